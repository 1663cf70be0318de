// A live panel's sliders, each with a box for its exact value.

import { element, setText } from "./dom.js";
import { Steps } from "./steps.js";

// Arrow keys repeat, so a keyboard move counts as released only after this pause.
const KEY_PAUSE_MS = 350;

/** `value` is the slider's own position. It shows that plus `offset`, which other sliders have added. */
class SliderRow {
  constructor(spec, list) {
    Object.assign(this, { spec, steps: new Steps(spec), offset: 0 });
    const { min, max } = this.steps;
    const name = spec.group ? `${spec.label} (${spec.group})` : spec.label;
    const inputMode = spec.labels.length ? "text" : "decimal";
    this.range = element("input", { type: "range", min, max, step: spec.step, ariaLabel: name });
    this.box = element("input", { type: "text", inputMode, ariaLabel: `Exact value of ${name}` });
    this.problem = element("div", { className: "tv-problem", role: "alert" });
    const label = element("span", { className: "tv-label", title: spec.help || spec.label }, spec.label);
    this.node = element("div", { className: "tv-slider" }, label, this.range, this.box, this.problem);
    if (spec.help) this.node.append(element("div", { className: "tv-help" }, spec.help));
    if (spec.note) this.node.append(element("div", { className: "tv-remark" }, spec.note));
    this.node.dataset.key = spec.key;
    this.node.classList.toggle("tv-labelled", spec.labels.length > 0);
    this.listen(list);
    label.onclick = () => {
      this.range.focus();
      list.moved(spec.key, false);
    };
  }

  listen(list) {
    const { range, box, spec, steps } = this;
    let held = false;
    let pause;
    const release = () => {
      clearTimeout(pause);
      held = false;
      list.moved(spec.key, false);
    };
    range.onpointerenter = range.onfocus = () => list.panel.approached(spec.key);
    range.onpointerleave = range.onblur = () =>
      list.panel.approached(document.activeElement === range ? spec.key : null);
    range.onpointerdown = () => {
      held = true;
      clearTimeout(pause);
      list.mark(spec.key);
      list.panel.grabbed(spec.key);
      const ended = new AbortController();
      const before = this.value;
      const end = ({ type }) => {
        ended.abort();
        // A swipe that began on the track has turned into a scroll.
        if (type === "pointercancel") this.show(before, true);
        release();
      };
      for (const type of ["pointerup", "pointercancel"]) window.addEventListener(type, end, { signal: ended.signal });
    };
    range.oninput = () => {
      this.show(steps.snap(range.valueAsNumber - this.offset), true);
      list.moved(spec.key, true);
      clearTimeout(pause);
      if (!held) pause = setTimeout(release, KEY_PAUSE_MS);
    };
    range.ondblclick = () => {
      this.show(spec.value, true);
      release();
    };
    box.onfocus = () => box.select();
    box.onchange = () => {
      const typed = +(steps.read(box.value) - this.offset).toPrecision(12);
      const usable = typed >= spec.low && typed <= spec.high;
      const [low, high] = [spec.low, spec.high].map((end) => steps.write(end + this.offset));
      this.show(usable ? typed : this.value, true);
      if (usable) release();
      else setText(this.problem, `Type ${spec.labels.length ? "a value" : "a number"} from ${low} to ${high}.`);
    };
  }

  /** Put the slider at a value. A box that is being typed in is left alone, unless the user made the move. */
  show(value, byUser = false) {
    const { node, spec, steps, range } = this;
    const inUse = value + this.offset;
    this.value = value;
    // The track grows if another slider has pushed the value past its end, but never while it is being dragged.
    if (!byUser) range.max = Math.max(steps.max, Math.ceil(inUse - 1e-9) * (inUse > steps.max));
    range.value = inUse;
    range.ariaValueText = steps.write(inUse, this.moved);
    if (byUser) setText(this.problem, "");
    if (byUser || document.activeElement !== this.box) this.box.value = range.ariaValueText;
    node.classList.toggle("tv-moved", this.moved || this.offset !== 0);
    const places = { rest: spec.value, from: Math.min(inUse, spec.value), to: Math.max(inUse, spec.value) };
    for (const [name, place] of Object.entries(places)) {
      range.style.setProperty(`--${name}`, (place - steps.min) / (range.max - steps.min || 1));
    }
  }

  get moved() {
    return this.value !== this.spec.value;
  }
}

export class SliderList {
  /** The panel is told when a slider is `approached`, `grabbed` or `moved`. */
  constructor(panel) {
    this.panel = panel;
    this.rows = [];
    this.list = element("div", { className: "tv-list" });
    this.reset = element("button", { type: "button", onclick: () => this.resetAll() }, "Reset");
    const head = element("div", { className: "tv-head" }, element("span", {}, "Drag, or type a value"), this.reset);
    this.node = element("div", { className: "tv-sliders", role: "group", ariaLabel: "Sliders" }, head, this.list);
  }

  build(specs) {
    this.node.hidden = specs.length === 0;
    // A short list has room for each label above its track, and a very short one for its help.
    this.node.classList.toggle("tv-roomy", specs.length <= 7);
    this.node.classList.toggle("tv-few", specs.length <= 3);
    this.rows = specs.map((spec) => new SliderRow(spec, this));
    const headed = ({ spec, node }, index) =>
      spec.group && spec.group !== specs[index - 1]?.group
        ? [element("div", { className: "tv-group", title: spec.group }, spec.group), node]
        : [node];
    this.list.replaceChildren(...this.rows.flatMap(headed));
  }

  row(key) {
    return this.rows.find((row) => row.spec.key === key);
  }

  show(values, active) {
    for (const row of this.rows) row.show(values[row.spec.key]);
    this.mark(active);
  }

  /** Show the values in use, where one slider moves others. */
  offset(offsets) {
    for (const row of this.rows) {
      const offset = offsets[row.spec.key] ?? 0;
      if (offset !== row.offset) Object.assign(row, { offset }).show(row.value);
    }
  }

  /** Scroll the list, and not the page, to the slider that the charts follow. */
  revealActive() {
    const node = this.row(this.active)?.node;
    if (node) this.list.scrollTop = node.offsetTop + 3 * node.offsetHeight - this.list.clientHeight;
  }

  /** Highlight the slider that the charts follow. */
  mark(active) {
    this.active = active;
    for (const row of this.rows) row.node.classList.toggle("tv-active", row.spec.key === active);
    this.reset.ariaDisabled = !this.rows.some((row) => row.moved);
  }

  moved(key, dragging) {
    this.mark(key);
    this.panel.moved(key, dragging);
  }

  resetAll() {
    for (const row of this.rows) row.show(row.spec.value, true);
    this.moved(this.active, false);
  }

  get values() {
    return Object.fromEntries(this.rows.map((row) => [row.spec.key, row.value]));
  }
}
