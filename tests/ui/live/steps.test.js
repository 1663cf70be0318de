import assert from "node:assert/strict";
import { test } from "node:test";
import { Steps } from "../../../tailviz/ui/live/js/steps.js";

const steps = (spec) => new Steps({ low: 1, high: 4, step: 0.01, labels: [], ...spec });

test("a range holds each position of a drag once, and its first 33 are evenly spread", () => {
  const order = steps().coarseToFine();
  const sorted = (positions) => [...positions].sort((a, b) => a - b);
  assert.deepEqual(
    sorted(order),
    Array.from({ length: 301 }, (_, index) => (100 + index) / 100),
  );
  const first = sorted(order.slice(0, 33));
  assert.ok(first.slice(1).every((position, index) => position - first[index] < 0.101));
});

test("an end between two steps is a position, and nothing lies beyond it", () => {
  const uneven = steps({ low: -0.123, high: 0.057 });
  assert.deepEqual(uneven.coarseToFine().slice(0, 2), [-0.123, 0.057]);
  assert.deepEqual(
    [-9, -0.001, 0.1 + 0.2 - 0.27].map((value) => uneven.snap(value)),
    [-0.123, 0, 0.03],
  );
});

test("numbers are written with a true minus and read with either decimal mark", () => {
  assert.deepEqual(
    [steps().write(-0.001), steps().write(-1.5), steps().write(2.345, true)],
    ["0.00", "−1.50", "2.345"],
  );
  assert.deepEqual(
    ["2,345", " −1 ", "", "two"].map((text) => steps().read(text)),
    [2.345, -1, NaN, NaN],
  );
});

test("a typed date finds the next one on the slider", () => {
  const dates = steps({ low: 0, high: 2, step: 1, labels: ["2020-02-28", "2020-03-16", "2020-04-01"] });
  assert.equal(dates.write(1), "2020-03-16");
  assert.deepEqual(
    ["2020-03-16", "2020-03", "2020", "2019", "2021", "soon"].map((text) => dates.read(text)),
    [1, 1, 0, NaN, NaN, NaN],
  );
});
