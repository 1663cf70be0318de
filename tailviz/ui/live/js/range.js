// The views along one slider while the others hold still: which to ask for next, and which to show.

import { blend, blendView } from "./blend.js";

// Clouds are sent at this many positions and blended between them, and so is all of a slow panel's view.
export const KEY_FRAMES = 33;
// A blend is accurate enough if its two frames are at most this share of the track apart.
const NARROW = 1 / 14;
// Fetching in advance stops at these costs. Positions that are still missing are then fetched when reached.
const MAX_BYTES = 40e6;
const MAX_SECONDS = 60;

/** The two of `positions` around `value`, and how far it lies from the first to the second. */
function around(positions, value) {
  const below = Math.max(...positions.filter((position) => position <= value));
  const above = Math.min(...positions.filter((position) => position >= value));
  return { below, above, gap: above - below, share: (value - below) / (above - below) || 0 };
}

export class Range {
  constructor(steps, slow) {
    const { value, step, labels } = steps.spec;
    const all = steps.coarseToFine();
    this.blends = slow && !labels.length;
    this.span = steps.max - steps.min;
    // The wording changes as soon as a slider leaves its rest, so blending needs a frame on each side of it.
    const beside = this.blends ? [steps.snap(value + step), steps.snap(value - step)] : [];
    this.keyPositions = [...new Set([...all.slice(0, 3), ...beside, ...all.slice(3, KEY_FRAMES)])];
    this.finePositions = this.blends ? [] : all.slice(KEY_FRAMES);
    Object.assign(this, { frames: new Map(), clouded: [], steady: new Map(), bytes: 0, seconds: 0 });
  }

  /** Keep a frame: `{ view }` or `{ error }`. `clouds` says whether it came with them. */
  add(position, frame, clouds = true) {
    this.frames.set(position, frame);
    if (clouds && frame.view) this.clouded.push(position);
    frame.view?.charts.forEach((chart, place) => {
      chart.data.forEach((trace, index) => {
        if (trace.meta === "steady") this.steady.set(`${place} ${index}`, trace);
      });
    });
  }

  /** The next positions that are missing, or null once the range has arrived. */
  wanted() {
    if (this.bytes > MAX_BYTES || this.seconds > MAX_SECONDS) return null;
    for (const [all, clouds] of [
      [this.keyPositions, true],
      [this.finePositions, false],
    ]) {
      const positions = all.filter((position) => !this.frames.has(position));
      if (positions.length) return { positions, clouds };
    }
    return null;
  }

  /** Whether `at(value)` is final, so that no frame needs to be fetched for it. */
  covers(value) {
    return this.frames.has(value) || (this.blends && around([...this.frames.keys()], value).gap <= NARROW * this.span);
  }

  /** The frame for `value`, or the nearest one while that is on its way. */
  at(value) {
    if (this.frames.size === 0) return undefined;
    const { below, above, share } = around([...this.frames.keys()], value);
    const [from, to] = [this.frames.get(below), this.frames.get(above)];
    if (this.blends && from?.view && to?.view) return { view: blendView(from.view, to.view, share) };
    const position = value - below < above - value ? below : above;
    const frame = this.frames.get(position);
    return frame.view ? { view: { ...frame.view, charts: this.chartsAt(position) } } : frame;
  }

  /** A frame's charts, with the newest steady traces, and with interpolated clouds if it came without them. */
  chartsAt(position) {
    const { below, above, share } = around(this.clouded, position);
    return this.frames.get(position).view.charts.map((chart, place) => {
      const whole = (trace, index) => {
        if (trace.meta === "steady") return this.steady.get(`${place} ${index}`);
        if (trace.meta !== "cloud" || trace.x) return trace;
        const [from, to] = [below, above].map((key) => this.frames.get(key)?.view?.charts[place]?.data[index]);
        const { x = [], y = [] } = blend(from ?? to, to ?? from, share) ?? {};
        return { ...trace, x, y };
      };
      return { ...chart, data: chart.data.map(whole) };
    });
  }
}
