import assert from "node:assert/strict";
import { test } from "node:test";
import { deflateSync } from "node:zlib";
import { stamp } from "../../../tailviz/ui/live/js/cloud.js";
import { linePath, skeleton } from "../../../tailviz/ui/live/js/marks.js";
import { readFrames } from "../../../tailviz/ui/live/js/wire.js";

const differs = (figure) => skeleton(figure(1)) !== skeleton(figure(2));
const withTrace = (trace) => (value) => ({ data: [{ x: [0], y: [value], ...trace }], layout: {} });

test("places move without Plotly", () => {
  const fixedScale = { type: "heatmap", zmin: 0, zmax: 9 };
  assert.ok(!differs(withTrace({ mode: "lines+markers" })));
  assert.ok(!differs(withTrace({ type: "bar" })));
  assert.ok(!differs((z) => ({ data: [{ ...fixedScale, z: [[z]], text: [[`${z}%`]] }], layout: {} })));
  assert.ok(!differs((x0) => ({ data: [], layout: { shapes: [{ type: "line", x0 }] } })));
});

test("fills, splines, axes, bars' places and colours that follow the data are left to Plotly", () => {
  assert.ok(differs(withTrace({ mode: "lines", fill: "tozeroy" })));
  assert.ok(differs(withTrace({ mode: "lines", line: { shape: "spline" } })));
  assert.ok(differs(withTrace({ type: "bar", orientation: "h" })));
  assert.ok(differs((z) => ({ data: [{ type: "heatmap", z: [[z]] }], layout: {} })));
  assert.ok(differs((end) => ({ data: [], layout: { xaxis: { range: [0, end] } } })));
});

test("a line breaks at a missing point", () => {
  assert.equal(linePath([0, 1, 2, 3], [5, 6, NaN, 8]), "M0,5L1,6M3,8");
});

test("overlapping dots darken, and a dot at the edge does not wrap round", () => {
  const image = { data: new Uint8ClampedArray(4 * 25), width: 5, height: 5 };
  stamp(image, [0.5, 0.5, NaN, -99], [2.5, 2.5, 1, 1], { colour: [1, 2, 3], opacity: 0.4, radius: 1.5 });
  const pixel = (column, row) => [...image.data.subarray(4 * (5 * row + column)).subarray(0, 4)];
  assert.deepEqual(pixel(0, 2), [1, 2, 3, Math.round(255 * (1 - 0.6 ** 2))]);
  assert.deepEqual(pixel(4, 1), [0, 0, 0, 0]);
});

test("a batch is unzipped, and its packed arrays become rows", async () => {
  const bdata = Buffer.from(new Float32Array([1, 2, 3, 4]).buffer).toString("base64");
  const sent = [{ x: { dtype: "f4", bdata }, z: { dtype: "f4", bdata, shape: "2, 2" } }];
  const { frames } = await readFrames(deflateSync(JSON.stringify(sent)).toString("base64"));
  assert.equal(JSON.stringify(frames), '[{"x":[1,2,3,4],"z":[[1,2],[3,4]]}]');
});
