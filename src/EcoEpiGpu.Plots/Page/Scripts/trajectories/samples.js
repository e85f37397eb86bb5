// A run as points close enough together to draw and to measure.
import { about } from "about.js";
import { isLog, isSpecies } from "coordinates.js";
import { clamp } from "numbers.js";

const WANTED_POINTS = 40_000;

/**
 * The times from `from` on, and each state's coordinate at them. Between steps it follows the cubic through their ends and slopes.
 * The time of a pulse comes twice, and there is nothing between generations or noisy steps.
 */
export function samplesOf(run, from = 0) {
  const steps = run.steps.filter((step, k) => (run.steps[k + 1] ?? step).t >= from);
  const perStep = about.time.isDotted || about.isNoisy ? 1 : clamp(Math.floor(WANTED_POINTS / steps.length), 1, 8);
  const times = [];
  const coordinates = about.states.map(() => []);
  steps.forEach((a, k) => {
    const b = steps[k + 1] ?? a;
    const h = b.t - a.t;
    for (let n = 0; n < (h === 0 ? 1 : perStep); n++) {
      const s = n / perStep;
      if (a.t + s * h < from) continue;
      times.push(a.t + s * h);
      coordinates.forEach((values, i) => {
        const rise = b.y[i] - a.y[i];
        // A stiff step is far longer than its slopes' time scale, and they would throw the cubic wide.
        const limit = Math.max(3 * Math.abs(rise), 0.05 * (isLog[i] ? 1 : Math.abs(a.y[i])));
        const [first, last] = [clamp(h * a.slope[i], -limit, limit), clamp(h * b.slope[i], -limit, limit)];
        const value = a.y[i] + s * s * (3 - 2 * s) * rise + s * (1 - s) * ((1 - s) * first - s * last);
        values.push(isSpecies[i] && !isLog[i] ? Math.max(0, value) : value);
      });
    }
  });
  return { times, coordinates };
}
