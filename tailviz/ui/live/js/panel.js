// The browser's half of a live panel: it joins the sliders, the view and the server (see ../__init__.py for terms).
//
// Only one request is on its way at a time, and the next is chosen when its answer comes. So a fast drag builds
// no queue, a release is always sent, and frames are fetched only for the slider that has the pointer or the focus.

import { element, nextFrame } from "./dom.js";
import { Range } from "./range.js";
import { SliderList } from "./sliders.js";
import { ViewArea } from "./views.js";
import { readFrames, unpacked } from "./wire.js";

// If an answer is lost, as when the connection drops, the request is sent again after this long.
const RESEND_MS = 8000;
// How long the pointer must stay on a slider before its frames are fetched. A slow panel waits longer, since
// a batch under way would delay the answer to the first move.
const DWELL_MS = { quick: 80, slow: 700 };

/**
 * Besides `data`, the server's latest message, a panel keeps:
 * `near`, the key of the slider whose frames are being fetched; `awaited`, the request that has no answer yet;
 * `dragging`, whether a slider is held; and `released`, whether a release has yet to be sent.
 */
class Panel {
  constructor(parent) {
    this.sliders = new SliderList(this);
    this.view = new ViewArea((click) => this.clicked(click));
    this.node = element("div", { className: "tv-live" }, this.sliders.node, this.view.node);
    this.painting = Promise.resolve();
    this.ranges = new Map();
    parent.append(this.node);
    window.addEventListener("resize", this.repaint);
  }

  /** The pointer or the focus has come to the slider `key`, or with null has left the sliders. */
  approached(key) {
    if (this.dragging || key === this.near) return;
    clearTimeout(this.dwell);
    this.near = null;
    this.node.dataset.range = "";
    const fill = () => {
      this.near = key;
      this.ask();
      if (this.dragging) this.repaint();
    };
    if (key) this.dwell = setTimeout(fill, DWELL_MS[this.data.slow ? "slow" : "quick"]);
  }

  /** The slider `key` was pressed. Nothing is requested yet, so that the first move finds the server free. */
  grabbed(key) {
    this.approached(key);
    this.dragging = true;
    if (this.near) this.repaint();
  }

  /** The slider `key` has a new value. It is still held if `dragging`, and otherwise released. */
  moved(key, dragging) {
    if (dragging) {
      clearTimeout(this.dwell);
      this.near = key;
    }
    this.dragging = dragging;
    this.released ||= !dragging;
    this.ask();
    this.repaint();
  }

  clicked(click) {
    if (!this.data.clicks) return;
    this.click = click;
    this.moved(this.sliders.active, false);
  }

  /** The range of a slider, with the others where they are now. */
  rangeOf(key) {
    const others = (values) => JSON.stringify({ ...values, [key]: 0 });
    const basis = others(this.sliders.values);
    if (this.ranges.get(key)?.basis !== basis) {
      const range = Object.assign(new Range(this.sliders.row(key).steps, this.data.slow), { basis });
      const { values, active, slow, view } = this.data;
      if (view && (slow || active === key) && others(values) === basis) range.add(values[key], { view });
      this.ranges.set(key, range);
    }
    return this.ranges.get(key);
  }

  /** Send the most urgent request: a release, else the frame being shown, else other frames, else more detail. */
  ask() {
    if (this.awaited) return;
    const { values, active = null } = this.sliders;
    if (this.released && !this.dragging) {
      this.post({ wants: "release", values, active, click: this.click });
      Object.assign(this, { released: false, click: undefined });
    } else if (this.near) this.askForFrames(values);
    if (!this.awaited && this.settled && this.data.view?.draft) this.post({ wants: "detail" });
  }

  askForFrames(values) {
    const range = this.rangeOf(this.near);
    const here = values[this.near];
    const rest = range.wanted();
    const missing = !range.covers(here);
    this.node.dataset.range = rest ? "filling" : "arrived";
    if (!missing && !rest) return;
    const waitedFor = missing && this.dragging;
    // Early in a drag, ask for the one frame alone, so that it comes back quickly.
    const more = waitedFor && range.frames.size < 3 ? [] : (rest?.positions ?? []);
    const positions = missing ? [...new Set([here, ...more])] : more;
    const urgent = waitedFor || range.frames.size < 5;
    this.post({ wants: "frames", values, active: this.near, positions, clouds: rest?.clouds ?? true, urgent }, range);
  }

  post(request, range) {
    const move = { ...request, id: Math.random().toString(36).slice(2), edition: this.data.edition };
    this.awaited = { move, range };
    const send = () => {
      this.setStateValue("move", move);
      this.resend = setTimeout(send, RESEND_MS);
    };
    send();
  }

  /** Take in a message from the server: new sliders, a new view, a batch of frames, or several of these. */
  async receive(data, setStateValue) {
    const before = this.data;
    const fresh = data.stamp !== before?.stamp;
    this.setStateValue = setStateValue;
    if (fresh) this.data = unpacked(data);
    this.node.classList.toggle("tv-large", data.large);
    if (data.run !== before?.run) this.ranges.clear();
    if (data.edition !== before?.edition) {
      clearTimeout(this.resend);
      clearTimeout(this.dwell);
      Object.assign(this, { awaited: null, released: false, dragging: false, near: null });
      this.sliders.build(data.sliders);
      this.sliders.show(data.values, data.active);
      this.sliders.revealActive();
    }
    const { awaited } = this;
    if (awaited && !awaited.answered && data.answers === awaited.move.id) {
      awaited.answered = true;
      clearTimeout(this.resend);
      if (data.batch && awaited.range) await this.keep(data.batch, awaited);
      if (this.awaited === awaited) this.awaited = null;
    }
    if (fresh && this.settled) this.sliders.show(data.values, data.active);
    this.ask();
    this.repaint();
  }

  /** Add a batch of frames to the range that asked for it. */
  async keep(batch, { move, range }) {
    const { frames, bytes } = await readFrames(batch.frames);
    frames.forEach((frame, index) => {
      range.add(move.positions[index], frame, move.clouds);
    });
    range.bytes += bytes;
    range.seconds += batch.seconds;
  }

  /** Whether the server knows where the sliders are. */
  get settled() {
    return !this.dragging && !this.released && this.awaited?.move.wants !== "release";
  }

  /** Paint the newest state once the last painting is on screen. */
  repaint = () => {
    if (!this.settled) this.node.ariaBusy = true;
    if (this.queued) return;
    this.queued = true;
    this.painting = this.painting.then(() => {
      this.queued = false;
      return this.node.isConnected && this.paint();
    });
  };

  async paint() {
    const { data, settled } = this;
    const { values, active } = this.sliders;
    const range = settled || !active ? null : this.rangeOf(active);
    const frame = settled ? data : range?.at(values[active]);
    const final = settled || Boolean(range?.covers(values[active]));
    if (frame?.view) this.sliders.offset(frame.view.offsets);
    if (frame) await this.view.draw(frame, data, !settled).catch((error) => this.view.fail(error.message));
    await nextFrame();
    this.node.ariaBusy = this.queued || !final || !(this.dragging || (settled && !data.view?.draft));
    this.view.headline.ariaLive = this.dragging ? "off" : "polite";
    if (final) this.node.dispatchEvent(new CustomEvent("tv-painted", { bubbles: true, detail: values }));
  }

  remove() {
    clearTimeout(this.resend);
    clearTimeout(this.dwell);
    window.removeEventListener("resize", this.repaint);
    this.near = null;
    this.view.remove();
    this.node.remove();
  }
}

const panels = new WeakMap();

export default function ({ data, parentElement, setStateValue }) {
  if (!panels.has(parentElement)) panels.set(parentElement, new Panel(parentElement));
  const panel = panels.get(parentElement);
  panel.receive(JSON.parse(new TextDecoder().decode(data)), setStateValue);
  return () => {
    if (parentElement.isConnected) return;
    panel.remove();
    panels.delete(parentElement);
  };
}
