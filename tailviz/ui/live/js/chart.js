// One chart of a live panel. Plotly draws it, and during a drag marks.js and cloud.js move its marks.

import { drawClouds } from "./cloud.js";
import { element, setText } from "./dom.js";
import { moveMarks } from "./marks.js";

let plotlyLoading;

/** Load Plotly once, from the first of `addresses` that has it. */
export function loadPlotly(addresses) {
  plotlyLoading ??= (async () => {
    for (const address of addresses) {
      if (!window.Plotly) await import(new URL(address, document.baseURI)).catch(() => {});
    }
    if (window.Plotly) return window.Plotly;
    plotlyLoading = undefined;
    throw new Error("The charts could not be loaded. Check that TailViz is running, and reload the page.");
  })();
  return plotlyLoading;
}

const isCloud = (trace) => trace.meta === "cloud";
// Plotly gets this in place of a cloud, so that the other traces keep their positions.
const NO_TRACE = { visible: false };

export class ChartSlot {
  /** `onClick` gets the place of a clicked point in its trace. */
  constructor(onClick) {
    this.onClick = onClick;
    this.title = element("figcaption");
    this.canvas = element("canvas", { hidden: true });
    this.plot = element("div", { className: "tv-plot" });
    this.node = element("figure", {}, this.title, element("div", { className: "tv-layers" }, this.canvas, this.plot));
    this.watcher = new ResizeObserver(([{ contentRect }]) => {
      const width = Math.round(contentRect.width);
      const changed = width && width !== this.width;
      if (changed) this.width = width;
      if (changed && this.figure) this.render();
    });
    this.watcher.observe(this.plot);
  }

  /** Show a chart. During a drag its marks are moved in place wherever that is enough. */
  draw(chart, look, dragging) {
    setText(this.title, chart.title);
    const shown = this.figure;
    const restyled = JSON.stringify(look) !== JSON.stringify(this.look);
    this.figure = { data: chart.data.map((trace) => (isCloud(trace) ? NO_TRACE : trace)), layout: chart.layout };
    this.clouds = chart.data.filter(isCloud);
    this.look = look;
    if (shown && !restyled) {
      const unchanged = JSON.stringify(shown) === JSON.stringify(this.figure);
      if (unchanged && (dragging || !this.moved)) return this.drawClouds();
      this.moved = dragging && moveMarks(this.plot, shown, this.figure);
      if (this.moved) return this.drawClouds();
    }
    return this.render();
  }

  drawClouds = () => drawClouds(this.canvas, this.plot._fullLayout, this.clouds);

  async render() {
    // Plotly writes into the figure that it is given, so each render gets a fresh copy.
    const { data, layout } = JSON.parse(JSON.stringify(this.figure));
    const { theme, height, config } = this.look;
    const touch = matchMedia("(pointer: coarse)").matches;
    const first = !this.plot.on;
    this.moved = false;
    this.width ??= this.plot.clientWidth;
    const styled = {
      // The user's zoom lasts while the axes mean the same.
      uirevision: `${layout.xaxis?.title?.text} ${layout.yaxis?.title?.text}`,
      // On a touch screen a swipe over a chart scrolls the page.
      dragmode: touch ? false : "zoom",
      ...layout,
      width: this.width,
      height,
      font: { size: 12, ...layout.font, family: theme.font, color: theme.text },
      hoverlabel: { bgcolor: theme.surface, font: { color: theme.text, family: theme.font } },
      modebar: { bgcolor: "rgba(0,0,0,0)", color: "#7d8794", activecolor: theme.text },
    };
    // A saved picture would lack the canvas.
    const modeBarButtonsToRemove = [...config.modeBarButtonsToRemove, ...(this.clouds.length ? ["toImage"] : [])];
    const displayModeBar = touch ? false : "hover";
    const drawn = window.Plotly.react(this.plot, data, styled, { ...config, modeBarButtonsToRemove, displayModeBar });
    if (first) {
      this.plot.on("plotly_afterplot", this.drawClouds);
      this.plot.on("plotly_relayouting", this.drawClouds);
      this.plot.on("plotly_click", ({ points: [point] }) =>
        this.onClick(point.curveNumber, [point.pointNumber].flat()),
      );
    }
    await drawn;
    if (this.plot._fullLayout) this.drawClouds();
  }

  remove() {
    this.watcher.disconnect();
    window.Plotly?.purge(this.plot);
    this.node.remove();
  }
}
