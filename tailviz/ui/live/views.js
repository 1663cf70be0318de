let plotlyLoading;

function loadPlotly(addresses) {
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

/** Pages size their charts for a window 768 pixels high. In another, the charts give or take the difference. */
function fittedHeight(height, rows) {
  if (matchMedia("(max-width: 1000px)").matches) return Math.min(height, 300);
  const fitted = height + (window.innerHeight - 768) / rows;
  return Math.round(Math.min(1.5 * height, Math.max(0.7 * height, fitted)));
}

function headlineNodes(sentence) {
  return sentence.split(/([−+<>]?\d[\d,.]*%)/).map((part, index) => (index % 2 ? element("strong", {}, part) : part));
}

function statNode({ label, value, detail }) {
  const parts = [element("span", {}, label), element("strong", {}, value), element("small", {}, detail)];
  return element("div", { className: "tv-stat" }, ...parts);
}

function tableNode({ columns, rows, caption, highlight }) {
  const head = element("tr", {}, ...columns.map((name) => element("th", { scope: "col" }, name)));
  const body = rows.map(([name, ...cells], index) =>
    element("tr", { className: index === highlight ? "tv-highlight" : "" },
      element("th", { scope: "row" }, name), ...cells.map((cell) => element("td", {}, cell))));
  const table = element("table", {}, element("thead", {}, head), element("tbody", {}, ...body));
  if (caption) table.prepend(element("caption", {}, caption));
  return element("div", { className: "tv-table" }, table);
}

class ChartSlot {
  constructor() {
    this.title = element("figcaption");
    this.plot = element("div", { className: "tv-plot" });
    this.node = element("figure", {}, this.title, this.plot);
    this.watcher = new ResizeObserver(() => {
      if (this.Plotly && this.plot.clientWidth && this.plot.clientWidth !== this.width) this.render();
    });
    this.watcher.observe(this.plot);
  }

  draw(Plotly, chart, config, theme, height, width) {
    setText(this.title, chart.title);
    const signature = JSON.stringify([chart.data, chart.layout, theme, height]);
    if (signature === this.signature) return undefined;
    Object.assign(this, { Plotly, config, signature });
    return this.render(width);
  }

  render(width = this.plot.clientWidth) {
    // Plotly writes into the figure that it is given, so each render gets a fresh copy.
    const [data, layout, theme, height] = JSON.parse(this.signature);
    this.width = width;
    const { config } = this;
    // A cloud's dots come from this page's style sheet, which a saved picture would lack.
    const hasCloud = layout.shapes?.some((shape) => shape.name === "cloud");
    return this.Plotly.react(this.plot, data, {
      // The user's zoom lasts while the axes mean the same.
      uirevision: `${layout.xaxis?.title?.text} ${layout.yaxis?.title?.text}`,
      // On a touch screen a swipe over a chart scrolls the page.
      dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
      ...layout,
      width,
      height,
      font: { size: 12, ...layout.font, family: theme.font, color: theme.text },
      hoverlabel: { bgcolor: theme.surface, font: { color: theme.text, family: theme.font } },
      modebar: { bgcolor: "rgba(0,0,0,0)", color: "#7d8794", activecolor: theme.text },
    }, hasCloud ? { ...config, modeBarButtonsToRemove: [...config.modeBarButtonsToRemove, "toImage"] } : config);
  }

  remove() {
    this.watcher.disconnect();
    this.Plotly?.purge(this.plot);
    this.node.remove();
  }
}

class ViewArea {
  constructor() {
    this.slots = [];
    this.headline = element("p", { className: "tv-answer" });
    this.error = element("p", { className: "tv-error", role: "alert" });
    this.stats = element("div", { className: "tv-stats" });
    this.charts = element("div", { className: "tv-charts" });
    this.tables = element("div", { className: "tv-tables" });
    this.note = element("p", { className: "tv-note" });
    const { headline, error, stats, charts, tables, note } = this;
    this.node = element("div", { className: "tv-view" }, error, headline, stats, charts, tables, note);
  }

  /** Show an answer from the server. After an error the last good view stays, dimmed. */
  async draw({ view, error, plotly, config, chartHeight, columns }) {
    this.fail(error ?? "");
    if (!view) return;
    while (this.slots.length > view.charts.length) this.slots.pop().remove();
    while (this.slots.length < view.charts.length) {
      this.slots.push(new ChartSlot());
      this.charts.append(this.slots.at(-1).node);
    }
    const height = fittedHeight(chartHeight, Math.ceil(view.charts.length / (columns ?? view.charts.length)) || 1);
    this.charts.style.setProperty("--columns", columns ?? view.charts.length);
    this.charts.style.setProperty("--height", `${height}px`);
    // Measuring before any change spares the browser a layout for each chart.
    const theme = this.theme();
    const widths = this.slots.map((slot) => slot.plot.clientWidth);
    refill(this.headline, view.headline, headlineNodes);
    refill(this.stats, view.stats, (stats) => stats.map(statNode));
    refill(this.tables, view.tables, (tables) => tables.map(tableNode));
    setText(this.note, view.note);
    if (view.charts.length === 0) return;
    const Plotly = await loadPlotly(plotly);
    await Promise.all(this.slots.map((slot, index) =>
      slot.draw(Plotly, view.charts[index], config, theme, height, widths[index])));
  }

  fail(message) {
    setText(this.error, message);
    this.node.classList.toggle("tv-failed", message !== "");
  }

  theme() {
    const style = getComputedStyle(this.node);
    const read = (name) => style.getPropertyValue(`--st-${name}`).trim();
    return { font: read("font"), text: read("text-color"), surface: read("secondary-background-color") };
  }

  remove() {
    for (const slot of this.slots.splice(0)) slot.remove();
  }
}
