// When the pulses come, by the rules of the engine's PulseTimes. Discrete time is one pulse every 1, with no flow between.
import { jumps, pulseTimes } from "equations.js";

/** Two times within this share of each other are one, since three tenths are not quite 0.3. */
const COINCIDENT = 1e-11;

class Pulse {
  #first;

  /** At offset + every, offset + 2·every and so on. The index is that of its jump in the equations. */
  constructor(index, every, offset) {
    this.index = index;
    this.every = every;
    this.#first = offset + every;
  }

  /** Where a stretch of time must end: at the next pulse, unless that is no sooner than its own end. */
  until(time, end) {
    const next = this.#first + this.every * this.#countBy(time);
    return next < end - this.#margin(next) ? next : end;
  }

  /** Whether it comes after one time, and by another. */
  comes(from, to) {
    return this.#countBy(from) < this.#countBy(to);
  }

  #countBy(time) {
    return Math.max(0, Math.floor((time + this.#margin(time) - this.#first) / this.every) + 1);
  }

  #margin(time) {
    return COINCIDENT * (time + this.every);
  }
}

/** The pulses at a point of the sweep, in the order in which they act when they coincide. */
export function pulsesAt(point) {
  const times = pulseTimes(point);
  return jumps.map((_, k) => new Pulse(k, times[2 * k], times[2 * k + 1]));
}
