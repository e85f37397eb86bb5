// The coordinates that the engine integrates: the logarithm of a species that can only approach zero, else the state itself.
import { about } from "about.js";
import { naturalDiagonal, naturalRates } from "equations.js";

/** A species that starts at zero and is fed gets what it would gain in this share of the fastest time scale. */
const SEED_TIME = 1e-9;

// There may be more coordinates than states: hidden ones, such as 1 - x, come last.
const { absentLog, kinds, seeded, sources } = about.solver;

export const isLog = kinds.map((kind) => kind === "logarithmic");
export const isSpecies = kinds.map((kind) => kind !== "free");

export const stateOf = (coordinate, i) => (isLog[i] ? Math.exp(coordinate) : coordinate);

/** The exponent of ten, which is right even where the state itself would underflow. Null at zero or below. */
export function exponentOf(coordinate, i) {
  if (isLog[i]) return coordinate > absentLog / 10 ? coordinate / Math.LN10 : null;
  return coordinate > 0 ? Math.log10(coordinate) : null;
}

/** Zero has no logarithm, so a few tiny Euler steps first give a value to each species that is fed. */
export function coordinatesOf(start, point) {
  let x = start;
  const mayBeSeeded = (i) => start[i] === 0 && seeded[i];
  const waiting = () => x.some((value, i) => value === 0 && isLog[i] && mayBeSeeded(i));
  const paces = [...naturalRates(x, 0, point).map((rate, i) => rate / x[i]), ...naturalDiagonal(x, 0, point)];
  const h = SEED_TIME / (Math.max(0, ...paces.map(Math.abs).filter(Number.isFinite)) || 1);
  for (let step = 1; step <= start.length && waiting(); step++) {
    const rates = naturalRates(x, step * h, point);
    x = x.map((value, i) => value + (mayBeSeeded(i) && (rates[i] > 0 || !isSpecies[i]) ? h * rates[i] : 0));
  }
  x = [...x.slice(0, x.length - sources.length), ...sources.map((source) => x[source])];
  return x.map((value, i) => (!isLog[i] ? value : value === 0 ? absentLog : Math.log(value)));
}
