// One trajectory, integrated adaptively between its pulses and kept step by step. It follows the rules of the engine's ScalarInterval.
import { about } from "about.js";
import { coordinatesOf, isLog, isSpecies, stateOf } from "coordinates.js";
import { denominators, initial, jumpEvents, jumps, rates } from "equations.js";
import { clamp } from "numbers.js";
import { Past } from "past.js";
import { pulsesAt } from "pulses.js";
import { dormandPrince, rosenbrock } from "steppers.js";

const { solver } = about;

/** Tighter than a sweep needs, since a reader compares digits. */
const TOLERANCE = Math.min(solver.tolerance, 1e-8);
/** About a second's work, and as many points as a chart can take. */
const MOST_STEPS = 150_000;
/** The page gets a turn after this many milliseconds. */
const TURN = 30;
/** Every so many steps the other method gets a trial of a few, and stays if it goes further for its cost. */
const STEPS_PER_TRIAL = 500;
const TRIAL_STEPS = 25;
const ROSENBROCK_COST = 2;
/** Equations that hold t get at least this many steps to an end, so that a brief event is seen. */
const FORCED_STEPS = 1000;
/** A first look lasts this many of the start's time scales, delays or times between pulses: enough to see a pattern. */
const FIRST_LOOK = about.isDiscrete ? 50 : 10;

export class Run {
  /** Each accepted step: { t, y, slope }, in coordinates. A pulse adds one at the time of the one before. */
  steps = [];
  /** Why it can go no further, or null. */
  stopped = null;
  #point;
  #pulses;
  #past;
  #peak;
  #size;
  #method = dormandPrince;
  #incumbent = null;
  #flowSteps = 0;

  /** From one of the map's starts, at a point of its sweep. */
  constructor(point, start) {
    const y = coordinatesOf(initial(point, about.starts.points[start]), point);
    const slope = rates(y, 0, point);
    this.start = start;
    this.#point = point;
    this.#peak = y.map((coordinate, i) => (isLog[i] ? coordinate : Math.abs(coordinate)));
    const pace = Math.max(...slope.map((rate, i) => Math.abs(rate) / (isLog[i] ? 1 : this.#peak[i] || 1)));
    const timeScale = pace > 0 && Number.isFinite(pace) ? 1 / pace : 1;
    this.#size = 0.01 * timeScale;
    this.#pulses = pulsesAt(point);
    this.#past = solver.delayed.length > 0 ? new Past(this.steps, point) : null;
    this.firstLook = FIRST_LOOK * Math.max(timeScale, this.#past?.longestLag ?? 0, ...this.#pulses.map((pulse) => pulse.every));
    this.steps.push({ t: 0, y, slope });
    if (![...y, ...slope].every(Number.isFinite)) this.stopped = "the equations have no value at the start";
  }

  get time() {
    return this.steps.at(-1).t;
  }

  get state() {
    return this.steps.at(-1).y.slice(0, about.states.length).map(stateOf);
  }

  /** The greatest size that a state has had. */
  largest(i) {
    return stateOf(this.#peak[i], i);
  }

  /** Integrates on to a time. It throws the signal's reason once that is aborted. */
  async advance(until, signal) {
    const longest = Math.min(solver.maxStep, solver.forced ? until / FORCED_STEPS : Infinity);
    for (let rested = performance.now(); this.time < until && !this.stopped; ) {
      if (about.isDiscrete) this.#jump(this.#pulses, this.time + 1);
      else this.#flow(until, longest);
      if (performance.now() - rested < TURN) continue;
      await new Promise((resolve) => setTimeout(resolve));
      signal?.throwIfAborted();
      rested = performance.now();
    }
    return this;
  }

  // One step, and the pulses at its end. The state at the moment of a pulse is the one after it.
  #flow(until, longest) {
    const from = this.time;
    this.#step(this.#pulses.reduce((end, pulse) => pulse.until(from, end), until), Math.min(longest, this.#past?.longestStep ?? Infinity));
    if (!this.#past) this.#chooseMethod();
    const due = this.#pulses.filter((pulse) => pulse.comes(from, this.time));
    if (due.length > 0 && !this.stopped) this.#jump(due, this.time);
  }

  // Pulses that coincide make one jump: no time is spent in the states between them.
  #jump(pulses, t) {
    const before = this.steps.at(-1);
    let { y } = before;
    for (const { index } of pulses) {
      // The engine would start again in other coordinates, and the page has only these.
      if (jumpEvents[index](y, t, this.#point).some(Boolean)) this.stopped = "a state would go below zero, where the page cannot follow";
      y = jumps[index](y, t, this.#point);
    }
    if (y.some(Number.isNaN)) this.stopped ??= "the equations give the next state no value";
    if (!this.stopped) this.#keep(before, { t, y, slope: rates(y, t, this.#point) });
  }

  #step(until, longest) {
    const before = this.steps.at(-1);
    for (let rejections = 0; rejections <= solver.rejectionsInARow; rejections++) {
      const last = Math.min(this.#size, longest) >= until - before.t;
      const h = last ? until - before.t : Math.min(this.#size, longest);
      const { error: errors, ...next } = this.#method(before.y, before.slope, before.t, h, this.#point, this.#past);
      const error = Math.max(...errors.map((error, i) => Math.abs(error) / this.#scale(i, before.y[i], next.y[i]))) / TOLERANCE;
      const order = this.#method === dormandPrince ? 5 : 4;
      if (!last || !(error <= 1)) this.#size = h * (Number.isNaN(error) ? 0.2 : clamp(0.85 * error ** (-1 / order), 0.2, 5));
      if (error <= 1) return this.#accept(before, { t: last ? until : before.t + h, ...next });
    }
    this.stopped = "no step is short enough";
  }

  // An error in a logarithm is already relative. Anything else is measured against itself, down to a floor.
  #scale(i, before, after) {
    if (isLog[i]) return 1 + solver.slackPerDepth * Math.max(this.#peak[i] - before, 0);
    if (this.#peak[i] === 0) return Infinity;
    const mayBeAtZero = !isSpecies[i] || Math.abs(after) > solver.suddenGrowth * before;
    const floor = mayBeAtZero ? solver.freeFloor * this.#peak[i] : 0;
    return Math.max(floor, solver.traceMargin * solver.trace, Math.abs(before), Math.abs(after));
  }

  #accept(before, after) {
    after.y.forEach((_, i) => {
      if (isSpecies[i] && !isLog[i]) this.#absorb(i, before, after);
    });
    this.#keep(before, after);
  }

  #keep(before, after) {
    this.#peak = this.#peak.map((peak, i) => Math.max(peak, isLog[i] ? after.y[i] : Math.abs(after.y[i])));
    this.steps.push(after);
    const [earlier, later] = [before, after].map(({ y, t }) => denominators(y, t, this.#point).map(Math.abs));
    const vanishing = later.some((size, k) => size < Math.min(solver.vanishingDenominator, earlier[k]));
    if (after.y.some((coordinate, i) => Math.abs(stateOf(coordinate, i)) > solver.escape)) this.stopped = "a state grows without limit";
    else if (vanishing) this.stopped = "the species in a ratio vanish";
    else if (this.steps.length > MOST_STEPS) this.stopped = "the page takes no more steps";
  }

  // A species that reaches zero in finite time would take ever shorter steps to get there, so it is put there.
  #absorb(i, before, after) {
    const [left, leftBefore] = [after, before].map(({ y, slope }) => y[i] / -slope[i]);
    const collapsing = left > 0 && left < 0.99 * leftBefore
      && left < solver.collapseTime * after.t && after.y[i] < solver.collapseLevel * this.#peak[i];
    if (collapsing || after.y[i] <= 0) {
      after.y[i] = 0;
      after.slope[i] = Math.max(after.slope[i], 0);
    }
  }

  #chooseMethod() {
    const phase = ++this.#flowSteps % STEPS_PER_TRIAL;
    if (this.#flowSteps < STEPS_PER_TRIAL || (phase !== 0 && phase !== TRIAL_STEPS)) return;
    const steps = phase === 0 ? STEPS_PER_TRIAL / 2 : TRIAL_STEPS / 2;
    const stride = (this.time - this.steps.at(-Math.ceil(steps) - 1).t) / steps / (this.#method === rosenbrock ? ROSENBROCK_COST : 1);
    if (phase === 0) {
      this.#incumbent = { method: this.#method, stride };
      this.#method = this.#method === dormandPrince ? rosenbrock : dormandPrince;
    } else if (stride < this.#incumbent.stride) {
      this.#method = this.#incumbent.method;
    }
  }
}
