// Finds a trajectory for each attractor of a cell. A map does not say which start reached which, so the starts are
// integrated, for longer and longer, until their ranges agree with a row's.
import { about, hasRegimes } from "about.js";
import { stateOf } from "coordinates.js";
import { outcomeOf, pointOf, rowsAt, valueOf } from "map-data.js";
import { extent, roundUp } from "numbers.js";
import { Run } from "run.js";
import { samplesOf } from "samples.js";

/** How near a run's extremes must come to a row's, as a share of the state's size. An aperiodic row is itself a sample. */
const SHARP = 0.005;
const SAMPLED = 0.15;
/** A state that settles at less than this share of its largest value settles at 0, give or take rounding. */
const NEGLIGIBLE = 1e-9;
/** The change in a settled run's range, as a share of its distance from a row: if that is slowing, and if it is not. */
const STEADY = 0.01;
const STILL = 1e-5;
/** Enough of a cycle to see that it repeats. */
const LEAST_PERIODS = 5;
/** Enough of an orbit that never repeats, or that the map has no numbers for. */
const TELLING_STEPS = 3000;
/** Each round runs two or two and a half times as long. This many span any sensible range of time scales. */
const MOST_ROUNDS = 45;
/** For all the starts of a cell together: several seconds. */
const MOST_STEPS = 1_000_000;

const hasRange = (row) => Number.isFinite(valueOf(row, `${about.states[0].name}_max`)) && outcomeOf(row).regime !== "heteroclinic";

/** When the part of a run that stands for its attractor begins. */
export const tailOf = (run, row) => Math.max(run.time / 2, run.time - 1.5 * valueOf(row, "period") || 0);

/** The least and the most of each state between two times. */
function rangesOf(run, from, to = Infinity) {
  const { times, coordinates } = samplesOf(run, from);
  return coordinates.map((values, i) => extent(values.filter((_, k) => times[k] <= to)).map((coordinate) => stateOf(coordinate, i)));
}

/** How far some ranges of a run are from the wanted ones, as a share of the states' sizes. */
const miss = (run, ranges, wanted) => Math.max(...ranges.map(([low, high], i) => {
  const size = Math.max(...wanted[i].map(Math.abs));
  const gap = Math.max(Math.abs(low - wanted[i][0]), Math.abs(high - wanted[i][1]));
  // A state that tends to 0 is measured against the most that it has been.
  return gap === 0 ? 0 : gap / (size > NEGLIGIBLE * run.largest(i) ? size : run.largest(i));
}));

const measured = (row, ...measures) => about.states.map(({ name }) => measures.map((measure) => valueOf(row, `${name}_${measure}`)));

/** How far the run's tail is from the row, in units of what is allowed. */
function distance(run, row) {
  const { regime } = outcomeOf(row);
  const sampled = ["chaos", "quasiperiodic", "stationary"].includes(regime);
  const tooShort = run.time < LEAST_PERIODS * valueOf(row, "period") || (sampled && run.steps.length < TELLING_STEPS);
  if (tooShort && !run.stopped) return Infinity;
  // A run that ends in a collapse has no tail but its end.
  const ranges = rangesOf(run, run.stopped && regime === "extinction" ? run.time : tailOf(run, row));
  if (regime !== "stationary") return miss(run, ranges, measured(row, "min", "max")) / (sampled ? SAMPLED : SHARP);
  // The extremes of a noisy path go on growing. It only has to cross the means, and to lose whoever dies.
  const means = measured(row, "mean", "mean").map((mean, i) => (Number.isNaN(mean[0]) ? ranges[i] : mean));
  return miss(run, ranges.map((range, i) => (range[0] < means[i][0] && means[i][0] < range[1] ? means[i] : range)), means) / SHARP;
}

/** Whether a run has settled away from a row. One that only creeps changes by more each time that its time doubles. */
function staysAway(run, row) {
  const [first, second, last] = [8, 4, 2].map((part) => rangesOf(run, run.time / part, (2 * run.time) / part));
  const [before, change, gap] = [miss(run, first, second), miss(run, second, last), miss(run, last, measured(row, "min", "max"))];
  return run.state.some((value) => value > about.solver.escape) || change < (change < before ? STEADY : STILL) * gap;
}

/** Follows one start until it reaches one of the rows, and gives the nearest of them. */
async function follow(run, rows, signal) {
  const known = rows.filter(hasRange);
  const giveUp = known.length > 0 ? Infinity : Math.max(...rows.map((row) => valueOf(row, "time"))) || Infinity;
  let nearest = { row: null, distance: Infinity };
  for (let round = 0, until = roundUp(run.firstLook); round < MOST_ROUNDS; round++, until = roundUp(1.5 * until)) {
    await run.advance(until, signal);
    nearest = known.map((row) => ({ row, distance: distance(run, row) })).sort((a, b) => a.distance - b.distance)[0] ?? nearest;
    const seenEnough = run.steps.length > (known.length === 0 ? 1 : known.length < rows.length ? 10 : Infinity) * TELLING_STEPS;
    if (nearest.distance <= 1 || run.stopped || seenEnough || until >= giveUp) break;
  }
  return { run, ...nearest };
}

/** For each row of a place: { run, caveat }. The run is null if no start was found for it. */
export async function trajectoriesOf(place, signal) {
  const [point, rows] = [pointOf(place), rowsAt(place)];
  if (!hasRegimes) {
    return Promise.all(rows.map(async (_, start) => ({ run: await new Run(point, start).advance(about.until, signal), caveat: null })));
  }

  const tried = [];
  const arrived = (row) => tried.find((trial) => trial.row === row && trial.distance <= 1);
  const strays = () => tried.filter((trial) => !(trial.distance <= 1));
  const vague = rows.filter((row) => !hasRange(row));
  for (let start = 0, steps = 0; start < about.starts.points.length && steps < MOST_STEPS; start++) {
    tried.push(await follow(new Run(point, start), rows, signal));
    steps += tried.at(-1).run.steps.length;
    if (rows.length === 1 || (rows.filter(hasRange).every(arrived) && strays().length >= vague.length)) break;
  }

  return rows.map((row) => {
    if (arrived(row)) return { run: arrived(row).run, caveat: null };
    const stray = hasRange(row) && rows.length > 1
      ? strays().find((trial) => trial.row === row)
      : strays()[Math.max(0, vague.indexOf(row))];
    const caveat = !stray ? "None of the starts that the page tried came here."
      : hasRange(row) && staysAway(stray.run, row) ? "This run goes to another attractor than the one that the map reports."
      : hasRange(row) ? "The run has not yet reached the attractor that the map reports."
      : rows.length > 1 ? "The map has no numbers to match this by. Shown is a start that reached none of the attractors that have them."
      : null;
    return { run: stray?.run ?? null, caveat };
  });
}
