// Thousands of dots, written straight into pixels. As page elements they would take several frames to move.

/** Add a dot at each of `xs`, `ys` to `image`. Where dots overlap, they darken. */
export function stamp({ data, width, height }, xs, ys, { colour, opacity, radius }) {
  const [red, green, blue] = colour;
  const reach = Math.ceil(radius);
  for (let index = 0; index < xs.length; index++) {
    const [x, y] = [xs[index], ys[index]];
    const [left, right] = [Math.max(0, Math.floor(x) - reach), Math.min(width - 1, Math.floor(x) + reach)];
    const [top, bottom] = [Math.max(0, Math.floor(y) - reach), Math.min(height - 1, Math.floor(y) + reach)];
    for (let row = top; row <= bottom; row++) {
      for (let column = left; column <= right; column++) {
        const cover = radius + 0.5 - Math.sqrt((column + 0.5 - x) ** 2 + (row + 0.5 - y) ** 2);
        if (!(cover > 0)) continue;
        const at = 4 * (row * width + column);
        data[at] = red;
        data[at + 1] = green;
        data[at + 2] = blue;
        data[at + 3] += (255 - data[at + 3]) * opacity * Math.min(1, cover);
      }
    }
  }
}

/** Draw the cloud traces on a canvas that lies under a chart's plotting area. */
export function drawClouds(canvas, { xaxis, yaxis }, clouds) {
  canvas.hidden = clouds.length === 0;
  if (canvas.hidden) return;
  const scale = Math.min(2, devicePixelRatio);
  const [width, height] = [xaxis, yaxis].map((axis) => Math.max(1, Math.round(axis._length * scale)));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const [left, top] = [xaxis._offset, yaxis._offset];
  canvas.style.cssText = `left:${left}px;top:${top}px;width:${xaxis._length}px;height:${yaxis._length}px`;
  const image = new ImageData(width, height);
  const pixels = (values, axis) => values.map((value) => axis.c2p(value) * scale);
  for (const { x, y, marker } of clouds) {
    const colour = marker.color.match(/\w\w/g).map((part) => Number.parseInt(part, 16));
    const dot = { colour, opacity: marker.opacity, radius: (scale * marker.size) / 2 };
    stamp(image, pixels(x, xaxis), pixels(y, yaxis), dot);
  }
  canvas.getContext("2d", { willReadFrequently: true }).putImageData(image, 0, 0);
}
