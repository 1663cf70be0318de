import assert from "node:assert/strict";
import { test } from "node:test";
import { Range } from "../../../tailviz/ui/live/js/range.js";
import { Steps } from "../../../tailviz/ui/live/js/steps.js";

function frame(position, clouds, curve = []) {
  const cloud = { meta: "cloud", x: clouds ? [2 * position] : null, y: clouds ? [0] : null };
  const charts = [{ data: [cloud, { meta: "steady", y: curve }] }];
  const figures = { headline: ["At ", `${3 * position}`, ""] };
  return { view: { headline: `At ${3 * position}`, charts, stats: [], tables: [], figures } };
}

const empty = (slow, labels = []) => new Range(new Steps({ low: 0, high: 200, step: 1, value: 7, labels }), slow);

function filled(range) {
  for (let wanted = range.wanted(); wanted; wanted = range.wanted()) {
    range.add(wanted.positions[0], frame(wanted.positions[0], wanted.clouds), wanted.clouds);
  }
  return range;
}

test("a quick panel gets the words of every position, and clouds between 33 of them", () => {
  const range = filled(empty(false));
  assert.deepEqual([range.frames.size, range.clouded.length], [201, 33]);
  for (let position = 0; position <= 200; position++) {
    const { headline, charts } = range.at(position).view;
    assert.equal(headline, `At ${3 * position}`);
    assert.ok(Math.abs(charts[0].data[0].x[0] - 2 * position) < 1e-9);
  }
});

test("a slow panel covers every position with few frames, and those beside its rest are among them", () => {
  const range = filled(empty(true));
  assert.ok(range.frames.size <= 35 && range.frames.has(8));
  for (let position = 0; position <= 200; position++) {
    assert.ok(range.covers(position));
    assert.equal(range.at(position).view.headline, `At ${3 * position}`);
  }
});

test("dates are never blended", () => {
  assert.equal(filled(empty(true, ["2020-03-16"])).frames.size, 201);
});

test("the nearest frame stands in for a missing one, with the newest steady trace", () => {
  const range = empty(false);
  assert.equal(range.at(5), undefined);
  range.add(0, frame(0, true, [1]));
  range.add(100, frame(100, true, [1, 2]));
  range.add(200, { error: "Too rare." });
  assert.ok(!range.covers(5));
  assert.equal(range.at(5).view.headline, "At 0");
  assert.deepEqual(range.at(5).view.charts[0].data[1].y, [1, 2]);
  assert.deepEqual(range.at(190), { error: "Too rare." });
});

test("a range that grows too large stops", () => {
  assert.equal(Object.assign(empty(false), { bytes: 1e9 }).wanted(), null);
});
