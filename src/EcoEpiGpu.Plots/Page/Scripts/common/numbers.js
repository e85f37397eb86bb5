// Numbers as text, and round numbers.

/** The page holds six digits of each value, so five are sure. No zero stands for a digit that was rounded away. */
export function format(value, digits = 5) {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "none" : String(value);
  const rounded = Number(value.toPrecision(digits));
  const isExact = Math.abs(rounded - value) <= 1e-12 * Math.abs(value);
  const plain = rounded === 0 || (Math.abs(rounded) >= 1e-4 && Math.abs(rounded) < 10 ** (isExact ? 6 : Math.min(digits, 6)));
  return plain ? String(rounded) : rounded.toExponential().replace("e+", "e");
}

/** Ten to a power that may be beyond the range of a number. */
export function formatPower(exponent, digits = 5) {
  if (Math.abs(exponent) < 300) return format(10 ** exponent, digits);
  const whole = Math.floor(exponent);
  return `${format(10 ** (exponent - whole), digits)}e${whole}`;
}

/** The least of 1, 2 or 5 times a power of ten that is at least the value. */
export function roundUp(value) {
  const exponent = Math.floor(Math.log10(value));
  return [1, 2, 5, 10].map((digit) => Number(`${digit}e${exponent}`)).find((round) => round >= value) ?? value;
}

export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

export const indices = (length) => Array.from({ length }, (_, i) => i);

/** The lowest and highest of the finite values. */
export function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  return low <= high ? [low, high] : [0, 1];
}
