// Moves the marks of a chart that Plotly has drawn. Plotly's own redraw takes a frame or two for each chart.
// Only places and labels change here, so every mark keeps Plotly's styling. Each `move…` function gives false
// if it cannot make its change, and Plotly then redraws the chart.

import { hasFixedScale, moveCells } from "./cells.js";

const CORNERS = ["x0", "x1", "y0", "y1"];
const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);
const without = (item, keys) => Object.fromEntries(Object.entries(item).filter(([key]) => !keys.includes(key)));
const isPlain = (text) => !/[<&]/.test(text);

/** The fields of a trace that can change without Plotly. */
function movable(trace, layout) {
  const { type = "scatter", marker = {}, line = {} } = trace;
  if (hasFixedScale(trace)) return ["z", "text", "customdata"];
  if (!trace.x || !trace.y || trace.text || trace.texttemplate || trace.error_x || trace.error_y) return [];
  if (type === "bar") {
    const stacked = trace.base || ["stack", "relative"].includes(layout.barmode);
    return stacked ? [] : [trace.orientation === "h" ? "x" : "y"];
  }
  const filled = trace.fill || trace.stackgroup;
  const simple = !filled && (line.shape ?? "linear") === "linear" && !Object.values(marker).some(Array.isArray);
  return type === "scatter" && trace.mode && simple ? ["x", "y"] : [];
}

/** A figure without its movable fields, as text. Two figures with the same skeleton differ only in those. */
export function skeleton({ data, layout }) {
  const leansOnOthers = data.some((trace) => trace.fill?.startsWith("tonext"));
  const moving = (trace) => (leansOnOthers && trace.mode !== "markers" ? [] : movable(trace, layout));
  const shapes = layout.shapes?.map((shape) => without(shape, ["line", "rect"].includes(shape.type) ? CORNERS : []));
  const notes = layout.annotations?.map((note) => without(note, isPlain(note.text) ? ["text"] : []));
  // A cell that has no label now has no element for one.
  const blanks = data.map((trace) => hasFixedScale(trace) && trace.text?.flat().map((text) => text === ""));
  return JSON.stringify([
    blanks,
    data.map((trace) => without(trace, [...moving(trace), isPlain(trace.name) && "name"])),
    { ...layout, shapes, annotations: notes },
  ]);
}

/** A line through points, broken where one is missing. */
export function linePath(xs, ys) {
  const known = (index) => Number.isFinite(xs[index]) && Number.isFinite(ys[index]);
  return xs.map((x, index) => (known(index) ? `${known(index - 1) ? "L" : "M"}${x},${ys[index]}` : "")).join("");
}

const axisOf = (plot, id) => plot._fullLayout[`${id[0]}axis${id.slice(1)}`];

/** Pixels along an axis, or null where an axis that fits its data would have to grow. */
function pixels(values, axis) {
  const places = values.map((value) => (value === null ? NaN : axis.d2p(value)));
  return axis.autorange && places.some((place) => place < -1 || place > axis._length + 1) ? null : places;
}

function movePoints(group, xs, ys) {
  const places = xs.flatMap((x, index) => (Number.isFinite(x + ys[index]) ? `translate(${x},${ys[index]})` : []));
  group.sample = group.firstChild ?? group.sample;
  if (!group.sample) return places.length === 0;
  while (group.children.length > places.length) group.lastChild.remove();
  while (group.children.length < places.length) {
    group.append(Object.assign(group.sample.cloneNode(), { __data__: group.sample.__data__ }));
  }
  places.forEach((place, index) => {
    group.children[index].setAttribute("transform", place);
  });
  return true;
}

function moveScatter(node, { x, y, mode }, xaxis, yaxis) {
  const [xs, ys] = [pixels(x, xaxis), pixels(y, yaxis)];
  const lines = node.querySelectorAll(".js-line");
  if (!xs || !ys || (mode.includes("lines") && lines.length !== 1)) return false;
  lines[0]?.setAttribute("d", linePath(xs, ys));
  return !mode.includes("markers") || movePoints(node.querySelector(".points"), xs, ys);
}

function moveBars(node, trace, xaxis, yaxis) {
  const lying = trace.orientation === "h";
  const [along, across] = lying ? [xaxis, yaxis] : [yaxis, xaxis];
  const ends = pixels(lying ? trace.x : trace.y, along);
  const bars = node.querySelectorAll(".point");
  if (ends?.length !== bars.length || along.type !== "linear" || !ends.every(Number.isFinite)) return false;
  bars.forEach((bar, index) => {
    const [p0, p1, base, end] = [across.c2p(bar.__data__.p0), across.c2p(bar.__data__.p1), along.c2p(0), ends[index]];
    const path = lying ? `M${base},${p0}V${p1}H${end}V${p0}Z` : `M${p0},${base}V${end}H${p1}V${base}Z`;
    bar.firstChild.setAttribute("d", path);
  });
  return true;
}

/** Replace a label's text. False if it grows by more than `spare` letters, since Plotly must then make room. */
function reword(node, text, spare) {
  if (!(text?.length <= node?.dataset.unformatted.length + spare)) return false;
  node.textContent = text;
  return true;
}

function rename(plot, name, index) {
  const entry = [...plot.querySelectorAll(".legend .traces")].find((each) => each.__data__[0].trace.index === index);
  return !entry || reword(entry.querySelector("text"), name, 0);
}

function moveTrace(plot, trace, index, before) {
  if (trace.name !== before.name && !rename(plot, trace.name, index)) return false;
  if (same(without(trace, ["name"]), without(before, ["name"]))) return true;
  const node = [...plot.querySelectorAll(".cartesianlayer :is(.trace, .hm)")].find(
    (each) => each.__data__[0].trace.index === index,
  );
  const move = { bar: moveBars, heatmap: moveCells }[trace.type] ?? moveScatter;
  return Boolean(node) && move(node, trace, axisOf(plot, trace.xaxis ?? "x"), axisOf(plot, trace.yaxis ?? "y"));
}

function moveShape(plot, shape, index) {
  const { l, t, w, h } = plot._fullLayout._size;
  const [x0, x1, y0, y1] = CORNERS.map((corner) => {
    const [letter, value] = [corner[0], shape[corner]];
    const [id, domain] = (shape[`${letter}ref`] ?? letter).split(" ");
    if (id === "paper") return letter === "x" ? l + w * value : t + h * (1 - value);
    const axis = axisOf(plot, id);
    return axis._offset + (domain ? axis._length * (letter === "x" ? value : 1 - value) : axis.d2p(value));
  });
  const node = plot.querySelector(`.shapelayer path[data-index="${index}"]`);
  node?.setAttribute("d", shape.type === "line" ? `M${x0},${y0}L${x1},${y1}` : `M${x0},${y0}H${x1}V${y1}H${x0}Z`);
  return Boolean(node);
}

const moveNote = (plot, note, index) =>
  reword(plot.querySelector(`.annotation[data-index="${index}"] text`), note.text, 1);

/** Turn the figure `shown` into `next`. False where that takes Plotly, which must then redraw. */
export function moveMarks(plot, shown, next) {
  const each = (before, after, move) =>
    (after ?? []).every((item, index) => same(item, before[index]) || move(plot, item, index, before[index]));
  return (
    skeleton(shown) === skeleton(next) &&
    each(shown.data, next.data, moveTrace) &&
    each(shown.layout.shapes, next.layout.shapes, moveShape) &&
    each(shown.layout.annotations, next.layout.annotations, moveNote)
  );
}
