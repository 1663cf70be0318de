// A view between two others. Whatever the two do not have in common comes from the nearer one.

const NUMERAL = /([−+]?\d+(?:,\d{3})*(?:\.\d+)?)/;

const numberIn = (numeral) => Number(numeral.replace("−", "-").replaceAll(",", ""));

function blendNumeral(from, to, share) {
  if (from === to) return from;
  const digits = (share < 0.5 ? from : to).split(".")[1]?.length ?? 0;
  const value = +blend(numberIn(from), numberIn(to), share).toFixed(digits);
  const grouped = `${from}${to}`.includes(",");
  const text = Math.abs(value).toLocaleString("en-US", { minimumFractionDigits: digits, useGrouping: grouped });
  if (value < 0) return `−${text}`;
  return value > 0 && `${from}${to}`.includes("+") ? `+${text}` : text;
}

/** Text whose figures lie between those of two texts with the same words. */
export function blendText(from, to, share) {
  const [a, b] = [from.split(NUMERAL), to.split(NUMERAL)];
  const sameWords = a.length === b.length && a.every((part, index) => index % 2 || part === b[index]);
  if (!sameWords) return share < 0.5 ? from : to;
  return a.map((part, index) => (index % 2 ? blendNumeral(part, b[index], share) : part)).join("");
}

/** Numbers move in a straight line. Text does so only with `words`: a chart's strings are colours and names. */
export function blend(from, to, share, words = false) {
  const nearer = share < 0.5 ? from : to;
  if (from === to || from === null || to === null || typeof from !== typeof to) return nearer;
  if (typeof from === "number") return from + share * (to - from);
  if (typeof from === "string") return words ? blendText(from, to, share) : nearer;
  if (typeof from !== "object") return nearer;
  if (Array.isArray(from)) {
    return from.length === to.length ? from.map((item, index) => blend(item, to[index], share, words)) : nearer;
  }
  const part = (key) => blend(from[key], to[key], share, words && key !== "charts");
  return Object.fromEntries(Object.keys(nearer).map((key) => [key, part(key)]));
}
