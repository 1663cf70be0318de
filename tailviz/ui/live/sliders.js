// Arrow keys repeat, so a keyboard move counts as released only after this pause.
const KEY_PAUSE_MS = 350;

class SliderRow {
  constructor(spec, onMove) {
    this.spec = spec;
    this.digits = Math.max(0, Math.ceil(-Math.log10(spec.step) - 1e-9));
    // The track starts on a whole step, so that dragging gives round values.
    const min = +(Math.floor(spec.low / spec.step + 1e-9) * spec.step).toFixed(10);
    const max = +(Math.ceil(spec.high / spec.step - 1e-9) * spec.step).toFixed(10);
    this.place = (value) => (value - min) / (max - min || 1);
    const name = spec.group ? `${spec.label} (${spec.group})` : spec.label;
    this.range = element("input", { type: "range", min, max, step: spec.step, ariaLabel: name });
    this.box = element("input", { type: "text", inputMode: "decimal", ariaLabel: `Exact value of ${name}` });
    this.problem = element("div", { className: "tv-problem", role: "alert" });
    const label = element("span", { className: "tv-label", title: spec.help || spec.label }, spec.label);
    this.node = element("div", { className: "tv-slider" }, label, this.range, this.box, this.problem);
    if (spec.help) this.node.append(element("div", { className: "tv-help" }, spec.help));
    this.node.dataset.key = spec.key;
    this.node.style.setProperty("--rest", this.place(spec.value));
    this.listen(onMove);
    label.onclick = () => {
      this.range.focus();
      onMove(this, false);
    };
  }

  listen(onMove) {
    const { range, box, spec } = this;
    let held = false;
    let pause;
    const release = () => {
      clearTimeout(pause);
      held = false;
      onMove(this, false);
    };
    range.onpointerdown = () => {
      held = true;
      // The server can prepare for this slider before it moves.
      onMove(this, true);
      const ended = new AbortController();
      for (const type of ["pointerup", "pointercancel"]) {
        window.addEventListener(type, () => (ended.abort(), release()), { signal: ended.signal });
      }
    };
    range.oninput = () => {
      this.show(Math.min(spec.high, Math.max(spec.low, range.valueAsNumber)), true);
      onMove(this, true);
      clearTimeout(pause);
      if (!held) pause = setTimeout(release, KEY_PAUSE_MS);
    };
    range.ondblclick = () => {
      this.show(spec.value, true);
      release();
    };
    box.onfocus = () => box.select();
    box.onchange = () => {
      const text = box.value.trim().replace("−", "-").replace(",", ".");
      const typed = text === "" ? NaN : Number(text);
      const usable = typed >= spec.low && typed <= spec.high;
      this.show(usable ? typed : this.value, true);
      if (usable) release();
      else setText(this.problem, `Type a number from ${this.format(spec.low)} to ${this.format(spec.high)}.`);
    };
  }

  format(value) {
    const rounded = value.toFixed(this.digits);
    return rounded.replace(/^-(?=[0.]+$)/, "").replace("-", "−");
  }

  /** Put the slider at a value. A box that is being typed in is left alone, unless the user made the move. */
  show(value, byUser = false) {
    const { node, spec } = this;
    this.value = value;
    this.range.value = value;
    if (byUser) setText(this.problem, "");
    if (byUser || document.activeElement !== this.box) {
      const typedFiner = this.moved && Math.abs(value - value.toFixed(this.digits)) > 1e-9;
      this.box.value = typedFiner ? String(+value.toPrecision(10)).replace("-", "−") : this.format(value);
    }
    node.classList.toggle("tv-moved", this.moved);
    node.style.setProperty("--from", this.place(Math.min(value, spec.value)));
    node.style.setProperty("--to", this.place(Math.max(value, spec.value)));
  }

  get moved() {
    return this.value !== this.spec.value;
  }
}

class SliderList {
  /** `onMove(dragging)` is called after every change that the user makes. */
  constructor(onMove) {
    this.onMove = onMove;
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
    this.rows = specs.map((spec) => new SliderRow(spec, (row, dragging) => this.moved(row.spec.key, dragging)));
    this.list.replaceChildren(...this.rows.flatMap(({ spec, node }, index) =>
      spec.group && spec.group !== specs[index - 1]?.group
        ? [element("div", { className: "tv-group", title: spec.group }, spec.group), node]
        : [node]));
  }

  show(values, active) {
    for (const row of this.rows) row.show(values[row.spec.key]);
    this.mark(active);
  }

  /** Scroll the list, and not the page, to the slider that the charts follow. */
  revealActive() {
    const node = this.rows.find((row) => row.spec.key === this.active)?.node;
    if (node) this.list.scrollTop = node.offsetTop + 3 * node.offsetHeight - this.list.clientHeight;
  }

  mark(active) {
    this.active = active;
    for (const row of this.rows) row.node.classList.toggle("tv-active", row.spec.key === active);
    this.reset.ariaDisabled = !this.rows.some((row) => row.moved);
  }

  moved(key, dragging) {
    this.mark(key);
    this.onMove(dragging);
  }

  resetAll() {
    for (const row of this.rows) row.show(row.spec.value, true);
    this.moved(this.active, false);
  }

  get values() {
    return Object.fromEntries(this.rows.map((row) => [row.spec.key, row.value]));
  }
}
