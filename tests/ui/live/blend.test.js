import assert from "node:assert/strict";
import { test } from "node:test";
import { blend, blendFigures, blendView } from "../../../tailviz/ui/live/js/blend.js";

const between = (from, to, share) => blendFigures(from.split("|"), to.split("|"), share);
const view = (parts) => ({ headline: "", note: "", charts: [], stats: [], tables: [], offsets: {}, ...parts });

test("declared figures keep their style", () => {
  assert.equal(between("loses |900| (|−100|)", "loses |1,300| (|+300|)", 0.5), "loses 1,100 (+100)");
  assert.equal(between("|−0.10|, |4.0|%", "|0.10|, |12|%", 0.25), "−0.05, 6.0%");
  assert.equal(between("|−1|", "|+1|", 0.5), "0");
});

test("other words, lengths and gaps are not blended", () => {
  assert.equal(between("Passes at |3|", "Too bold at |9|", 0.4), undefined);
  assert.deepEqual(blend({ x: [0, 0], y: [0, null] }, { x: [1], y: [4, 4] }, 0.75), { x: [1], y: [3, 4] });
});

test("digits that were not declared stay as they are", () => {
  const [from, to] = ["7203.T", "6758.T"].map((name) => view({ headline: `${name} leads`, note: name }));
  assert.equal(blendView(from, to, 0.4).headline, "7203.T leads");
  assert.equal(blendView(from, to, 0.6).note, "6758.T");
});

test("a row is blended with the row of the same name, wherever that stands", () => {
  const ranking = (rows, highlight) =>
    view({
      tables: [{ rows, highlight }],
      figures: Object.fromEntries(rows.map(([name, loss]) => [`cell\n0\n1\n${name}`, ["", loss, ""]])),
    });
  const rows = (text) => text.split(", ").map((row) => row.split(" "));
  const [from, to] = [ranking(rows("7203.T 50, 6758.T 40"), 0), ranking(rows("6758.T 60, 7203.T 10"), 1)];
  assert.deepEqual(blendView(from, to, 0.25).tables, [{ rows: rows("7203.T 40, 6758.T 45"), highlight: 0 }]);
});

test("a chart's marks move while they stand for the same assets, and its colours never do", () => {
  const bars = (length, colour, name) =>
    view({ charts: [{ data: [{ colour, x: [length] }], layout: { yaxis: { ticktext: [name] } } }] });
  const from = bars(10, "#100", "7203.T");
  assert.deepEqual(blendView(from, bars(50, "#900", "7203.T"), 0.25), bars(20, "#100", "7203.T"));
  assert.deepEqual(blendView(from, bars(50, "#900", "6758.T"), 0.25), from);
});
