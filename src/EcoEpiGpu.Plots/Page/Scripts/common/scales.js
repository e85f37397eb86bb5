// A scale has a title, and gives the ticks between two fractions of its length: { at: fraction, label }.
import { about } from "about.js";
import { extent, format, formatPower, indices, roundUp } from "numbers.js";

function roundValues(low, high, most, leastStep = 0) {
  const step = Math.max(leastStep, roundUp((high - low) / most));
  const digits = Math.ceil(Math.log10(Math.max(Math.abs(low), Math.abs(high), step) / step)) + 2;
  return indices(most + 1)
    .map((k) => (Math.ceil(low / step) + k) * step)
    .filter((value) => value <= high)
    .map((value) => ({ value, label: format(value, Math.min(digits, 15)) }));
}

/** Ticks between two powers of ten, each at its exponent. */
export function logTicks(low, high, most) {
  if (high - low < 1 && Math.abs(low) < 300) {
    return roundValues(10 ** low, 10 ** high, most).map(({ value, label }) => ({ value: Math.log10(value), label }));
  }
  const exponents = 3 * (high - low) > most + 1
    ? roundValues(low, high, most, 1).map((tick) => tick.value)
    : indices(Math.ceil(high - low) + 1).flatMap((k) => [1, 2, 5].map((digit) => Math.floor(low) + k + Math.log10(digit)));
  return exponents.filter((value) => value >= low && value <= high).map((value) => ({ value, label: formatPower(value, 2) }));
}

/** On a logarithmic scale the ends, and the values given to `fraction`, are exponents of ten. */
function evenScale(title, low, high, log) {
  const fraction = (value) => (value - low) / (high - low);
  const ticks = (from, to, most) =>
    (log ? logTicks : roundValues)(low + from * (high - low), low + to * (high - low), most)
      .map(({ value, label }) => ({ at: fraction(value), label }));
  return { title, fraction, ticks };
}

export const rangeScale = (title, { low, high, log }) =>
  log ? evenScale(title, Math.log10(low), Math.log10(high), true) : evenScale(title, low, high, false);

export function fittedScale(title, values, log = false) {
  const [low, high] = extent(values);
  const room = high - low > 1e-9 * Math.abs(high) ? 0.05 * (high - low) : 0.1 * Math.abs(high) || 1;
  return evenScale(title, low - room, high + room, log);
}

export function axisScale({ title, values, range }) {
  if (range) return rangeScale(title, range);
  const ticks = (from, to, most) => {
    const stride = Math.ceil(((to - from) * values.length) / most);
    return values
      .map((value, i) => ({ at: (i + 0.5) / values.length, label: format(value, 6) }))
      .filter(({ at }, i) => i % stride === 0 && at >= from && at <= to);
  };
  return { title, ticks };
}

/** Below this width in pixels, as on a phone, the margins are no wider than their labels need. */
const NARROW = 480;

/** The frame of a plot on a canvas of that size, with room for the labels. */
export function frameIn(width, height) {
  const [left, right] = width < NARROW ? [62, 12] : [84, 20];
  return { left, top: 10, width: Math.max(1, width - left - right), height: Math.max(1, height - 60) };
}

/** As many ticks across as leave their labels clear of one another. */
function ticksAcross(context, scale, [from, to], width) {
  for (let most = Math.max(6, Math.floor(width / 65)); ; most--) {
    const ticks = scale.ticks(from, to, most);
    const collides = (tick, k) =>
      k > 0 && (width * (tick.at - ticks[k - 1].at)) / (to - from) < 8 + context.measureText(tick.label + ticks[k - 1].label).width / 2;
    if (most === 2 || !ticks.some(collides)) return ticks;
  }
}

/** Draws a frame and its two scales, of which the window shows a part. */
export function drawFrame(context, frame, x, y, { across, up } = { across: [0, 1], up: [0, 1] }) {
  const { left, top, width, height } = frame;
  const bottom = top + height;
  context.strokeStyle = context.fillStyle = about.colors.ink;
  context.lineWidth = 1;
  context.strokeRect(left - 0.5, top - 0.5, width + 1, height + 1);
  context.textAlign = "center";
  context.fillText(x.title, left + width / 2, bottom + 38);
  for (const { at, label } of ticksAcross(context, x, across, width)) {
    const position = left + (width * (at - across[0])) / (across[1] - across[0]);
    context.fillRect(position - 0.5, bottom, 1, 5);
    context.fillText(label, Math.min(position, context.canvas.clientWidth - context.measureText(label).width / 2), bottom + 16);
  }
  context.save();
  context.translate(10, top + height / 2);
  if (y.title.length > 2) context.rotate(-Math.PI / 2);
  context.fillText(y.title, 0, 0);
  context.restore();
  context.textAlign = "right";
  for (const { at, label } of y.ticks(...up, Math.max(2, Math.floor(height / 40)))) {
    const position = bottom - (height * (at - up[0])) / (up[1] - up[0]);
    context.fillRect(left - 5, position - 0.5, 5, 1);
    context.fillText(label, left - 8, position, left - 26);
  }
}
