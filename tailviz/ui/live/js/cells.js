// Recolours and rewords the cells of a heatmap that Plotly has drawn.

const SHADES = 256;

/** Whether a heatmap's cells can change without Plotly: its colours must not follow its values. */
export function hasFixedScale({ type, zmin, zmax, zsmooth, texttemplate = "%{text}", text = [] }) {
  const plainText = texttemplate === "%{text}" && !/[<&]/.test(text);
  return type === "heatmap" && zmin < zmax && !zsmooth && plainText;
}

/** A function from a value to its [red, green, blue]. */
function colouring({ colorscale, reversescale, zmin, zmax }) {
  const pen = new OffscreenCanvas(SHADES, 1).getContext("2d", { willReadFrequently: true });
  pen.fillStyle = reversescale ? pen.createLinearGradient(SHADES, 0, 0, 0) : pen.createLinearGradient(0, 0, SHADES, 0);
  for (const [place, colour] of colorscale) pen.fillStyle.addColorStop(place, colour);
  pen.fillRect(0, 0, SHADES, 1);
  const { data } = pen.getImageData(0, 0, SHADES, 1);
  return (value) => {
    const shade = Math.max(0, Math.min(SHADES - 1, Math.floor((SHADES * (value - zmin)) / (zmax - zmin))));
    return data.subarray(4 * shade, 4 * shade + 4);
  };
}

/** Repaint the heatmap in `node` with new values and labels. False if only Plotly can do it. */
export function moveCells(node, { z, text }, xaxis, yaxis) {
  const [{ x, y, trace }] = node.__data__;
  const image = node.querySelector("image");
  if (!image || z.length + 1 !== y.length || z[0].length + 1 !== x.length) return false;
  const [xs, ys] = [x.map((edge) => Math.round(xaxis.c2p(edge))), y.map((edge) => Math.round(yaxis.c2p(edge)))];
  const [left, top, width, height] = ["x", "y", "width", "height"].map((name) => +image.getAttribute(name));
  const colour = colouring(trace);
  const css = ([red, green, blue, alpha]) => `rgba(${red},${green},${blue},${alpha / 255})`;
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const pen = canvas.getContext("2d", { willReadFrequently: true });
  const span = (edges, at, gap) => [
    Math.min(edges[at], edges[at + 1]) + Math.floor(gap / 2),
    Math.abs(edges[at + 1] - edges[at]) - gap,
  ];
  for (const [row, values] of z.entries()) {
    for (const [column, value] of values.entries()) {
      if (!Number.isFinite(value)) continue;
      const [[across, wide], [down, high]] = [span(xs, column, trace.xgap), span(ys, row, trace.ygap)];
      pen.fillStyle = css(colour(value));
      pen.fillRect(across - left, down - top, wide, high);
    }
  }
  image.setAttributeNS("http://www.w3.org/1999/xlink", "href", canvas.toDataURL());

  const cellAt = (edges, place) => edges.findIndex((edge, index) => (edge - place) * (edges[index + 1] - place) <= 0);
  for (const label of node.querySelectorAll(".heatmap-label text")) {
    const [row, column] = [cellAt(ys, label.__data__.y), cellAt(xs, label.__data__.x)];
    const [red, green, blue, alpha] = colour(z[row][column]);
    if (label.textContent !== text[row][column]) label.textContent = text[row][column];
    const darkness = ((255 - 0.299 * red - 0.587 * green - 0.114 * blue) * alpha) / 255;
    const ink = darkness > 127 ? "#fff" : "#444";
    if (!trace._input.textfont?.color && label.ink !== ink) label.style.fill = label.ink = ink;
  }
  return true;
}
