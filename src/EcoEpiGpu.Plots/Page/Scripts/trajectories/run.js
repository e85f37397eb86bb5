// One trajectory, kept step by step. The steps themselves are taken by the engine's own program, which equations.js holds.
import { about } from "about.js";
import { coordinatesOf, isLog, stateOf } from "coordinates.js";
import { firstPulses, initial, programs, spans, Status } from "equations.js";
import { Past } from "past.js";

const { solver } = about;

/** About a second's work, and as many points as a chart can take. */
const MOST_STEPS = 150_000;
/** The page gets a turn after this many milliseconds. */
const TURN = 30;
/** Equations that hold t get at least this many steps to an end, so that a brief event is seen. */
const FORCED_STEPS = 1000;
/** A first look lasts this many of the start's time scales, delays or times between pulses, or else generations. */
const FIRST_LOOK = 10;
const FIRST_GENERATIONS = 50;
/** The program's first step is this share of the start's time scale. */
const FIRST_STEP = 0.01;

const REASONS = {
  [Status.Escaped]: "a state grows without limit",
  [Status.Stalled]: "the equations have no value here, or no step is short enough",
  [Status.Vanishing]: "the species in a ratio vanish",
  [Status.TooDeep]: "a species has crashed too far to be followed",
  [Status.Grazing]: "it grazes the threshold of a pulse",
  [Status.PilingUp]: "its pulses pile up",
  [Status.OutOfSteps]: "the page takes no more steps",
};

export class Run {
  /** Each accepted step: { t, y, slope }, in coordinates. A pulse adds one at the time of the one before. */
  steps = [];
  /** Why it can go no further, or null. */
  stopped = null;
  #point;
  #program;
  #slots;
  #past;

  /** From one of the map's starts, at a point of its sweep. */
  constructor(point, start) {
    [this.#point, this.start] = [point, start];
    this.#launch(programs[0]);
    const timeScale = this.#slots[this.#program.places.step] / FIRST_STEP;
    this.firstLook = Math.max(FIRST_LOOK * Math.max(timeScale, ...spans(point)), FIRST_GENERATIONS * about.time.grain);
  }

  get time() {
    return this.steps.at(-1).t;
  }

  get state() {
    return this.steps.at(-1).y.slice(0, about.states.length).map(stateOf);
  }

  get #status() {
    return this.#slots[this.#program.places.status];
  }

  /** The greatest size that a state has had. */
  largest(i) {
    return stateOf(this.#slots[this.#program.places.peak[i]], i);
  }

  /** Integrates on to a time. It throws the signal's reason once that is aborted. */
  async advance(until, signal) {
    if (this.time >= until || this.stopped) return this;
    this.#resume(until);
    for (let rested = performance.now(); this.#status !== Status.OutOfTime && !this.stopped; ) {
      this.#runPhase();
      if (this.#status === Status.Stiff) this.#changeMethod(until);
      this.#keep(until);
      if (performance.now() - rested < TURN) continue;
      await new Promise((resolve) => setTimeout(resolve));
      signal?.throwIfAborted();
      rested = performance.now();
    }
    return this;
  }

  #launch(program) {
    [this.#program, this.#slots, this.#past] = [program, new Float64Array(program.size), new Past()];
    const y = coordinatesOf(initial(this.#point, about.starts.points[this.start]), this.#point);
    const peak = y.map((coordinate, i) => (isLog[i] ? coordinate : Math.abs(coordinate)));
    const limits = { tolerance: solver.tolerance, maxStep: Number.MAX_VALUE, stepLimit: MOST_STEPS };
    this.#set({ parameters: this.#point, y, peak, firstPulses: firstPulses(this.#point), ...limits });
    this.#runPhase();
    this.steps = [{ t: 0, y, slope: this.#get("slope") }];
    if (![...y, ...this.#get("slope")].every(Number.isFinite)) this.stopped = "the equations have no value at the start";
  }

  #resume(until) {
    this.#set({ status: Status.Resumed, until, maxStep: Math.min(solver.maxStep, solver.forced ? until / FORCED_STEPS : Infinity) });
    this.#runPhase();
    this.steps.at(-1).slope = this.#get("slope");
  }

  // As in the engine, the stiff program starts again. A model too large to have one goes on as it was.
  #changeMethod(until) {
    if (programs.length > 1) this.#launch(programs[1]);
    else this.#set({ strain: 0 });
    this.#resume(until);
  }

  #runPhase() {
    const { history, run } = this.#program.phases[this.#status];
    if (history) this.#past.read(this.#slots, history);
    run(this.#slots);
  }

  #keep(until) {
    const [last, status, y] = [this.steps.at(-1), this.#status, this.#get("y")];
    if (status >= Status.Event) this.stopped = "a state would go below zero, where the page cannot follow";
    else this.stopped = REASONS[status] ?? null;
    const time = this.#slots[this.#program.places.time];
    // Steps add up to their end only to within rounding, and the two ends of a pulse must share a time.
    const isSame = (t) => Math.abs(time - t) <= 4 * Number.EPSILON * t;
    const t = isSame(last.t) ? last.t : isSame(until) ? until : time;
    const hasMoved = t > last.t || y.some((coordinate, i) => coordinate !== last.y[i]);
    if (hasMoved && status < Status.Event && !y.some(Number.isNaN)) this.steps.push({ t, y, slope: this.#get("slope") });
  }

  #get(name) {
    return this.#program.places[name].map((place) => this.#slots[place]);
  }

  #set(values) {
    for (const [name, value] of Object.entries(values)) {
      [this.#program.places[name]].flat().forEach((place, i) => (this.#slots[place] = [value].flat()[i]));
    }
  }
}
