// Estimates the view between two views that the server drew. `share` runs from 0 at `from` to 1 at `to`.
// Whatever cannot be blended is taken from the nearer view.

const nearer = (from, to, share) => (share < 0.5 ? from : to);
const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);
const numberIn = (numeral) => Number(numeral.replace("−", "-").replaceAll(",", ""));

/** Every number in a value moves in a straight line, however deeply it is nested. Strings never do. */
export function blend(from, to, share) {
  const fallback = nearer(from, to, share);
  if (from === to || from === null || to === null || typeof from !== typeof to) return fallback;
  if (typeof from === "number") return from + share * (to - from);
  if (typeof from !== "object") return fallback;
  if (Array.isArray(from)) {
    return from.length === to.length ? from.map((item, index) => blend(item, to[index], share)) : fallback;
  }
  return Object.fromEntries(Object.keys(fallback).map((key) => [key, blend(from[key], to[key], share)]));
}

/** A number between two written ones, with their decimals, commas and sign. */
function blendNumeral(from, to, share) {
  if (from === to) return from;
  const digits = nearer(from, to, share).split(".")[1]?.length ?? 0;
  const value = +blend(numberIn(from), numberIn(to), share).toFixed(digits);
  const grouped = `${from}${to}`.includes(",");
  const text = Math.abs(value).toLocaleString("en-US", { minimumFractionDigits: digits, useGrouping: grouped });
  if (value < 0) return `−${text}`;
  return value > 0 && `${from}${to}`.includes("+") ? `+${text}` : text;
}

/**
 * The text between two `Figures` (see presentation/view.py), each given as words and numbers in turn.
 * Gives undefined if either is missing or their words differ.
 */
export function blendFigures(from, to, share) {
  if (!from || from.length !== to?.length) return undefined;
  if (from.some((part, index) => index % 2 === 0 && part !== to[index])) return undefined;
  return from.map((part, index) => (index % 2 ? blendNumeral(part, to[index], share) : part)).join("");
}

/** What a chart's marks stand for. Where this differs, the same position means another asset. */
function namesIn({ data, layout }) {
  const categories = (values) => (typeof values?.[0] === "string" ? values : null);
  const traces = data.map((trace) => [trace.name, categories(trace.x), categories(trace.y)]);
  return [traces, layout?.xaxis?.ticktext, layout?.yaxis?.ticktext];
}

/** The nearer view, with its charts and its declared figures moved towards the other. */
export function blendView(from, to, share) {
  const view = nearer(from, to, share);
  // The server lists each declared text under its place, which includes the name of its row or stat.
  const text = (plain, ...place) => {
    const key = place.join("\n");
    return blendFigures(from.figures?.[key], to.figures?.[key], share) ?? plain;
  };
  const chart = (own, index) => {
    const [a, b] = [from.charts[index], to.charts[index]];
    return a && b && same(namesIn(a), namesIn(b)) ? blend(a, b, share) : own;
  };
  const stat = ({ label, value, detail }) => ({
    label,
    value: text(value, "value", label),
    detail: text(detail, "detail", label),
  });
  const table = (own, index) => ({
    ...own,
    rows: own.rows.map((row) => row.map((cell, column) => text(cell, "cell", index, column, row[0]))),
  });
  return {
    ...view,
    headline: text(view.headline, "headline"),
    note: text(view.note, "note"),
    charts: view.charts.map(chart),
    stats: view.stats.map(stat),
    tables: view.tables.map(table),
    offsets: blend(from.offsets, to.offsets, share),
  };
}
