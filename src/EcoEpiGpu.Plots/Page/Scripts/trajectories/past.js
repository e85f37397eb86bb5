// The delayed states, which are the last of the coordinates, read from a run's own steps. It follows the engine's ScalarHistory.
import { about } from "about.js";
import { before, breakpoints, lags } from "equations.js";

const { delayed, extrapolationWeight, mostExtrapolation, rounding } = about.solver;

export class Past {
  #steps;
  #point;
  #lags;
  #breakpoints;

  /** Of the steps that a run keeps, at a point of the sweep. */
  constructor(steps, point) {
    [this.#steps, this.#point, this.#lags, this.#breakpoints] = [steps, point, lags(point), breakpoints(point)];
  }

  get longestLag() {
    return Math.max(0, ...this.#lags);
  }

  /** The longest next step: to a breakpoint, or as far as the last step can be carried on. */
  get longestStep() {
    const now = this.#steps.at(-1).t;
    const reach = mostExtrapolation * (now - (this.#steps.at(-2)?.t ?? now));
    const ahead = this.#breakpoints.filter((time) => time * (1 - rounding) > now).map((time) => time - now);
    return Math.min(...ahead, ...this.#lags.filter((lag) => lag > 0).map((lag) => Math.max(lag, reach)));
  }

  /** Writes the delayed states into a stage at time t of the next step, whose length is h. */
  complete(y, t, h) {
    const now = this.#steps.at(-1).t;
    delayed.forEach(({ source, isGiven }, k) => {
      const lag = this.#lags[k];
      const then = () => (isGiven && now + h / 2 < lag ? before(t - lag, this.#point)[k] : this.#at(source, t - lag));
      const read = () => (lag * (1 + rounding) < h ? y[source] - (this.#at(source, t) - then()) : then());
      y[y.length - delayed.length + k] = lag > 0 ? read() : y[source];
    });
    return y;
  }

  /** Gives the delayed states of a step to time t the errors of carrying the last step on. */
  addErrors({ y, error }, t, h) {
    delayed.forEach(({ source }, k) => {
      const weight = this.#lags[k] * (1 + rounding) < h ? Math.min(extrapolationWeight, this.#lags[k] / h) : 0;
      error[y.length - delayed.length + k] = weight > 0 ? weight * (y[source] - this.#at(source, t)) : 0;
    });
  }

  #at(i, t) {
    let [low, high] = [0, this.#steps.length - 1];
    if (t <= 0 || high === 0) return this.#steps[0].y[i];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      [low, high] = this.#steps[middle].t < t ? [middle, high] : [low, middle];
    }
    const [from, to] = [this.#steps[low], this.#steps[high]];
    const h = to.t - from.t;
    if (h === 0) return from.y[i];
    const [s, rise] = [(t - from.t) / h, to.y[i] - from.y[i]];
    const ends = (1 - s) * (h * to.firstSlope[i] - rise) - s * (h * to.slope[i] - rise);
    return from.y[i] + s * (rise + (1 - s) * (ends + s * (1 - s) * to.bulge[i]));
  }
}
