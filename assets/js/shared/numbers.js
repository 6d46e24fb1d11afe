// Finding numbers, and writing them for people.

const SUPERSCRIPTS = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹";

export function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

/** The position of the last of the rising `items` that is at most `value`, or -1. `sizeOf` measures an item. */
export function lastAtMost(items, value, sizeOf = (item) => item) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sizeOf(items[middle], middle) <= value) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** As the axes and Python's sentences have it: 0.25, 3×10⁻⁷. */
export function number(value, digits = 4) {
  if (Number.isNaN(value)) return "undefined";
  if (!Number.isFinite(value)) return "overflow";
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  if (size === 0 || (size >= 1e-3 && size < 10 ** Math.max(digits, 6))) return String(rounded).replace("-", "−");
  const [factor, power] = size.toExponential().split("e");
  const raised = power.replace(/./g, (sign) => SUPERSCRIPTS["-0123456789".indexOf(sign)] ?? "");
  return `${value < 0 ? "−" : ""}${factor === "1" ? "" : `${factor}×`}10${raised}`;
}

/** For a style. */
export const percent = (share) => `${(100 * share).toFixed(3)}%`;

export const count = new Intl.NumberFormat("en-US").format;

/** Enough digits to tell `a` from `b`, which late in a run differ only far down. */
export function digitsToTell(a, b) {
  const ratio = Math.max(Math.abs(a), Math.abs(b)) / Math.abs(a - b);
  return Number.isFinite(ratio) ? clamp(Math.ceil(Math.log10(ratio)) + 2, 4, 16) : 4;
}
