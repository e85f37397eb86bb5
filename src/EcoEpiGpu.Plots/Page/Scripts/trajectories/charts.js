// The time series of a run, drawn by uPlot, and its phase portrait.
import { about } from "about.js";
import { exponentOf, isSpecies, stateOf } from "coordinates.js";
import { surface } from "dom.js";
import { extent, format, formatPower, indices } from "numbers.js";
import { drawFrame, fittedScale, frameIn, logTicks } from "scales.js";

/** With no more generations than this in view, they are large dots, and a faint line shows their order. */
const FEW_GENERATIONS = 200;
/** The diameters of the dots, in pixels. */
const LARGE_DOT = 5;
const SMALL_DOT = 2;
/** A curve below this share of the chart's height lies on its axis. */
const RARE = 0.02;
/** A logarithmic chart follows a dying species for this many powers of ten. */
const LOST_DECADES = 4;

/** Each state as it is drawn: itself, or its exponent of ten. */
export const curvesOf = ({ coordinates }, log) =>
  coordinates.map((values, i) => values.map((coordinate) => (log ? exponentOf : stateOf)(coordinate, i)));

/** Whether a species falls far below an earlier value and then rises as far, which a linear scale would show as extinction. */
export function hasDeepTrough(samples) {
  const depth = -Math.log10(about.deepTrough);
  return curvesOf(samples, true).some((exponents, i) => {
    let [peak, trough] = [-Infinity, Infinity];
    return isSpecies[i] && exponents.some((exponent) => {
      if (exponent === null) return false;
      peak = Math.max(peak, exponent);
      if (exponent < peak - depth) trough = Math.min(trough, exponent);
      return exponent > trough + depth;
    });
  });
}

/** Whether a linear scale would hide a species: in the later half of the run, or throughout if it dies out. */
export function hasRareSpecies(samples, isLost) {
  const [curves, { times }] = [curvesOf(samples, false), samples];
  const [bottom, top] = extent(curves.flat());
  return bottom >= 0 && curves.some((values, i) => {
    const most = extent(values.filter((_, k) => isLost[i] || times[k] >= times.at(-1) / 2))[1];
    return isSpecies[i] && most > 0 && most < RARE * top;
  });
}

/** The exponents that a logarithmic chart spans. */
function logRange(curves, isLost) {
  const ends = curves.flatMap((exponents, i) => {
    const [low, high] = extent(exponents);
    return exponents.some(Number.isFinite) ? [isLost[i] ? Math.max(low, high - LOST_DECADES) : low, high] : [];
  });
  const [low, high] = extent(ends);
  const room = 0.05 * (high - low) || 1;
  return [low - room, high + room];
}

/** How uPlot is to draw a state in discrete time. */
function generationDots(color) {
  const areFew = ({ scales }) => scales.x.max - scales.x.min <= FEW_GENERATIONS;
  const { linear, points } = globalThis.uPlot.paths;
  const [line, dots] = [linear(), points()];
  const sizedDots = (chart, series, ...range) => {
    chart.series[series].points.size = areFew(chart) ? LARGE_DOT : SMALL_DOT;
    return dots(chart, series, ...range);
  };
  return {
    width: 0.3,
    paths: (chart, ...rest) => (areFew(chart) ? line(chart, ...rest) : null),
    points: { show: true, width: 0, fill: color, paths: sizedDots },
  };
}

/** Dragging across the chart zooms it, and its legend hides states and reads off values. */
export function timeSeries(box, times, curves, log, isLost) {
  const text = (value, digits) => (value === null ? "–" : log ? formatPower(value, digits) : format(value, digits));
  const font = getComputedStyle(box).font;
  const splits = (_chart, _axis, low, high) => logTicks(low, high, 6).map((tick) => tick.value);
  const options = {
    width: box.clientWidth,
    height: 220,
    scales: { x: { time: false }, y: log ? { range: logRange(curves, isLost) } : {} },
    axes: [
      { font, size: 34, values: (_chart, ticks) => ticks.map((tick) => format(tick, 8)) },
      { font, size: 70, values: (_chart, ticks) => ticks.map((tick) => text(tick, log ? 3 : 6)), ...(log ? { splits } : {}) },
    ],
    series: [
      { label: about.time.unit, value: (_chart, time) => (time === null ? "–" : format(time)) },
      ...about.states.map(({ title, color }) => ({
        label: title,
        stroke: color,
        value: (_chart, value) => text(value, 4),
        ...(about.time.isDotted ? generationDots(color) : { width: 1.5 }),
      })),
    ],
  };
  return new globalThis.uPlot(options, [times, ...curves], box);
}

/** One state against another: grey until the tail begins, from an open dot to a filled one. A pulse's jump is dashed. */
export function phasePortrait(canvas, times, curves, { pair, log, tail, color }) {
  const { context, width, height } = surface(canvas);
  const frame = frameIn(width, height);
  const [xs, ys] = pair.map((i) => curves[i]);
  const [x, y] = pair.map((i) => fittedScale(about.states[i].title, curves[i], log));
  const at = (k) => [frame.left + frame.width * x.fraction(xs[k]), frame.top + frame.height * (1 - y.fraction(ys[k]))];
  const isShown = (k) => Number.isFinite(xs[k]) && Number.isFinite(ys[k]);
  const split = Math.max(0, times.findIndex((time) => time >= tail));

  // A cycle is only a few dots, however long it is followed.
  function drawDots(from, to) {
    const places = indices(to + 1).slice(from).filter(isShown).map(at);
    const apart = new Map(places.map((place) => [String(place.map(Math.round)), place]));
    for (const place of apart.values()) {
      context.beginPath();
      context.arc(...place, (apart.size <= FEW_GENERATIONS ? LARGE_DOT : SMALL_DOT) / 2, 0, 2 * Math.PI);
      context.fill();
    }
  }

  function drawCurve(from, to) {
    const [flow, jumps] = [new Path2D(), new Path2D()];
    for (let k = from; k <= to; k++) {
      if (!isShown(k)) continue;
      const [joins, isJump] = [k > from && isShown(k - 1), times[k] === times[k - 1]];
      flow[joins && !isJump ? "lineTo" : "moveTo"](...at(k));
      if (!joins || !isJump) continue;
      jumps.moveTo(...at(k - 1));
      jumps.lineTo(...at(k));
    }
    context.stroke(flow);
    context.setLineDash([3, 3]);
    context.stroke(jumps);
    context.setLineDash([]);
  }

  for (const [from, to, style, lineWidth] of [[0, split, "#b5b5b5", 1], [split, times.length - 1, color, 1.5]]) {
    Object.assign(context, { strokeStyle: style, fillStyle: style, lineWidth, lineJoin: "round" });
    (about.time.isDotted ? drawDots : drawCurve)(from, to);
  }
  for (const [k, fillStyle] of [[0, "#ffffff"], [times.length - 1, color]].filter(([k]) => isShown(k))) {
    Object.assign(context, { fillStyle, strokeStyle: about.colors.ink, lineWidth: 1 });
    context.beginPath();
    context.arc(...at(k), 4, 0, 2 * Math.PI);
    context.fill();
    context.stroke();
  }
  drawFrame(context, frame, x, y);
}
