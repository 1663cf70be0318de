// Where a slider can stand, and how its value is written and read.

const tidy = (value) => +value.toFixed(10);

export class Steps {
  constructor(spec) {
    this.spec = spec;
    this.digits = Math.max(0, Math.ceil(-Math.log10(spec.step) - 1e-9));
    // The track starts on a whole step, so that dragging gives round values.
    this.first = Math.floor(spec.low / spec.step + 1e-9);
    this.last = Math.ceil(spec.high / spec.step - 1e-9);
    this.min = tidy(this.first * spec.step);
    this.max = tidy(this.last * spec.step);
  }

  /** The position of a drag that is nearest to `value`. */
  snap(value) {
    const { low, high, step } = this.spec;
    return Math.min(high, Math.max(low, tidy(Math.round(value / step) * step) + 0));
  }

  /** Every position of a drag: the ends, and then the middle of each gap, level by level. */
  coarseToFine() {
    const order = [this.first, this.last];
    const gaps = [[this.first, this.last]];
    for (const [from, to] of gaps) {
      if (to - from < 2) continue;
      const middle = Math.floor((from + to) / 2);
      order.push(middle);
      gaps.push([from, middle], [middle, to]);
    }
    return [...new Set(order.map((index) => this.snap(index * this.spec.step)))];
  }

  /** A value as the text in its box. `exact` keeps digits that are finer than a step. */
  write(value, exact = false) {
    if (this.spec.labels.length) return this.spec.labels[Math.round(value)];
    const rounded = value.toFixed(this.digits);
    const text = exact && Math.abs(value - rounded) > 1e-9 ? String(+value.toPrecision(10)) : rounded;
    return text.replace(/^-(?=[0.]+$)/, "").replace("-", "−");
  }

  /** The value of typed text, or NaN. Text between two labels, such as "2020-03", means the later one. */
  read(typed) {
    const { labels } = this.spec;
    const text = typed.trim();
    if (text === "") return NaN;
    if (!labels.length) return Number(text.replace("−", "-").replace(",", "."));
    if (labels.includes(text)) return labels.indexOf(text);
    const index = labels.findIndex((label) => label >= text);
    return index > 0 || labels[0].startsWith(text) ? (index < 0 ? NaN : index) : NaN;
  }
}
