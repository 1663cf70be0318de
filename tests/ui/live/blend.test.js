import assert from "node:assert/strict";
import { test } from "node:test";
import { blend, blendText } from "../../../tailviz/ui/live/js/blend.js";

test("figures in text keep their style, and names keep their digits", () => {
  assert.equal(blendText("SP500 loses 900 (−100)", "SP500 loses 1,300 (+300)", 0.5), "SP500 loses 1,100 (+100)");
  assert.equal(blendText("−0.10 in 2020, 4.0%", "0.10 in 2020, 12%", 0.25), "−0.05 in 2020, 6.0%");
  assert.equal(blendText("−1", "+1", 0.5), "0");
});

test("other words, lengths and gaps come from the nearer view", () => {
  assert.equal(blendText("Passes at 3", "Too bold at 9", 0.4), "Passes at 3");
  assert.deepEqual(blend({ x: [0, 0], y: [0, null] }, { x: [1], y: [4, 4] }, 0.75), { x: [1], y: [3, 4] });
});

test("a view's sentence is blended, and its charts' colours are not", () => {
  const view = (figure, colour) => ({ headline: `${figure}%`, charts: [{ colour, y: [figure] }] });
  assert.deepEqual(blend(view(10, "#100"), view(50, "#900"), 0.25, true), view(20, "#100"));
});
