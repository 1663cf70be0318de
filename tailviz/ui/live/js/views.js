// Everything in a live panel but its sliders: the headline, stats, charts, tables and note.

import { ChartSlot, loadPlotly } from "./chart.js";
import { element, refill, setText } from "./dom.js";

/** Pages size their charts for a window 768 pixels high. In another, the charts give or take the difference. */
function fittedHeight(height, rows) {
  if (matchMedia("(max-width: 1000px)").matches) return Math.min(height, 270);
  const fitted = height + (window.innerHeight - 768) / rows;
  return Math.round(Math.min(1.5 * height, Math.max(0.7 * height, fitted)));
}

/** The answer with its percentages in bold, and under it whatever follows a line break. */
function headlineNodes(text) {
  const [sentence, ...rest] = text.split("\n");
  const parts = sentence.split(/([−+<>]?\d[\d,.]*%)/);
  const nodes = parts.map((part, index) => (index % 2 ? element("strong", {}, part) : part));
  return rest.length ? [...nodes, " ", element("span", { className: "tv-verdict" }, rest.join(" "))] : nodes;
}

function statNode({ label, value, detail }) {
  const parts = [element("span", {}, label), element("strong", {}, value), element("small", {}, detail)];
  return element("div", { className: "tv-stat" }, ...parts);
}

function tableNode({ columns, rows, caption, highlight }) {
  const head = element("tr", {}, ...columns.map((name) => element("th", { scope: "col" }, name)));
  const body = rows.map(([name, ...cells], index) =>
    element(
      "tr",
      { className: index === highlight ? "tv-highlight" : "" },
      element("th", { scope: "row" }, name),
      ...cells.map((cell) => element("td", {}, cell)),
    ),
  );
  const table = element("table", {}, element("thead", {}, head), element("tbody", {}, ...body));
  if (caption) table.prepend(element("caption", {}, caption));
  return element("div", { className: "tv-table" }, table);
}

export class ViewArea {
  constructor(onClick) {
    this.onClick = onClick;
    this.slots = [];
    this.headline = element("p", { className: "tv-answer" });
    this.error = element("p", { className: "tv-error", role: "alert" });
    this.stats = element("div", { className: "tv-stats" });
    this.charts = element("div", { className: "tv-charts" });
    this.tables = element("div", { className: "tv-tables" });
    this.tables.onclick = ({ target }) => {
      const row = target.closest("tbody tr");
      const table = [...this.tables.children].indexOf(target.closest(".tv-table"));
      if (row) onClick({ chart: -1, trace: table, point: [row.sectionRowIndex] });
    };
    this.note = element("p", { className: "tv-note" });
    const { headline, error, stats, charts, tables, note } = this;
    this.node = element("div", { className: "tv-view" }, error, headline, stats, charts, tables, note);
  }

  /** Show a frame. After an error the last good view stays, dimmed. */
  async draw({ view, error }, { plotly, config, chartHeight, columns }, dragging) {
    this.fail(error ?? "");
    if (!view) return;
    while (this.slots.length > view.charts.length) this.slots.pop().remove();
    while (this.slots.length < view.charts.length) {
      const chart = this.slots.length;
      this.slots.push(new ChartSlot((trace, point) => this.onClick({ chart, trace, point })));
      this.charts.append(this.slots.at(-1).node);
    }
    const height = fittedHeight(chartHeight, Math.ceil(view.charts.length / (columns ?? view.charts.length)) || 1);
    this.charts.style.setProperty("--columns", columns ?? view.charts.length);
    this.charts.style.setProperty("--height", `${height}px`);
    // Reading the theme makes the browser work out every style, so a drag keeps the one that it began with.
    if (!dragging || !this.look) this.look = { theme: this.theme(), config };
    refill(this.headline, view.headline, headlineNodes);
    refill(this.stats, view.stats, (stats) => stats.map(statNode));
    refill(this.tables, view.tables, (tables) => tables.map(tableNode));
    setText(this.note, view.note);
    if (!dragging) this.openToKeyboard();
    if (view.charts.length === 0) return;
    await loadPlotly(plotly);
    await Promise.all(
      this.slots.map((slot, index) => slot.draw(view.charts[index], { ...this.look, height }, dragging)),
    );
  }

  /** Let the keyboard focus any part that scrolls sideways, so that arrow keys can scroll it. */
  openToKeyboard() {
    for (const part of [this.charts, ...this.tables.children]) {
      if (part.scrollWidth > part.clientWidth + 1) part.tabIndex = 0;
      else part.removeAttribute("tabindex");
    }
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
