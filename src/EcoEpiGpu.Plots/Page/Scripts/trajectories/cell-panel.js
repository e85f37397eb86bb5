// The panel of a chosen cell: for each attractor its verdict, its trajectory, and the command that gives the same one.
import { about } from "about.js";
import { tailOf, trajectoriesOf } from "attractors.js";
import { curvesOf, hasDeepTrough, hasRareSpecies, phasePortrait, timeSeries } from "charts.js";
import { mix } from "coloring.js";
import { command, modelFile } from "commands.js";
import { byId, checkbox, chooser, element, labelled, refill } from "dom.js";
import { outcomeOf, pointOf, rowsAt, valueOf } from "map-data.js";
import { format } from "numbers.js";
import { Run } from "run.js";
import { samplesOf } from "samples.js";
import { describeRow, pointInWords } from "verdicts.js";

/** Aborted when another cell is chosen, which stops the integration and frees the charts. */
let choice = new AbortController();

const commandFor = (verb, place, start, ...options) => command(about.command, verb, [
  ...pointOf(place).map((value, k) => `${about.axes[k].name}=${value}`),
  ...about.starts.points[start].map((value, k) => `${about.starts.names[k]}=${value}`),
], ...options);

function showRun(box, place, row, run, signal, view = {}) {
  const samples = samplesOf(run);
  const isLost = about.states.map(({ name }) => valueOf(row, `${name}_max`) === 0);
  view.log ??= hasDeepTrough(samples) || hasRareSpecies(samples, isLost) || run.state.some((value) => value > about.solver.escape);
  view.pair ??= [0, 1];
  const curves = curvesOf(samples, view.log);
  const series = element("div", { className: "series" });
  const phase = about.states.length > 1 ? element("canvas", { className: "phase" }) : null;
  const color = mix(outcomeOf(row)?.color ?? about.states[0].color, about.colors.ink, 0.15);
  const drawPhase = () => phase && phasePortrait(phase, samples.times, curves, { ...view, tail: tailOf(run, row), color });

  const until = element("input", { type: "number", name: "until", min: 0, step: about.time.grain || "any", value: run.time });
  const again = (next) => {
    release();
    showRun(box, place, row, next, signal, view);
  };
  until.onchange = async () => {
    if (!(until.valueAsNumber > 0) || until.readOnly) return;
    until.readOnly = true;
    await unlessAborted(signal, async () => again(await new Run(pointOf(place), run.start).advance(until.valueAsNumber, signal)));
  };
  const titles = about.states.map(({ title }) => title);
  const stateChooser = (text, side) => labelled(text, chooser(`phase ${text}`, titles, view.pair[side], (i) => {
    view.pair[side] = i;
    drawPhase();
  }));
  const final = run.state.map((value, i) => `${titles[i]} = ${format(value, about.isNoisy ? 3 : 6)}`).join(", ");
  const toggleLog = (log) => {
    view.log = log;
    again(run);
  };

  refill(box, element("div", {},
    element("div", { className: "row" }, labelled("Run until", until), checkbox("log scale", view.log, toggleLog)),
    series,
    phase && element("div", { className: "row" }, "Phase portrait:", stateChooser("across", 0), stateChooser("up", 1)),
    phase,
    element("p", { className: "final faint" }, `At t = ${format(run.time, 6)}: ${final}`),
    about.isNoisy ? element("p", { className: "faint" }, "This is one random path. The command draws many others.") : null,
    run.stopped && element("p", { className: "caveat" }, `It ends here: ${run.stopped}.`),
    commandFor("simulate", place, run.start, "--until", run.time, "-o", "run.csv")));
  const chart = timeSeries(series, samples.times, curves, view.log, isLost);
  addEventListener("resize", resize);
  signal.addEventListener("abort", release);
  drawPhase();

  function resize() {
    chart.setSize({ width: series.clientWidth, height: chart.height });
    drawPhase();
  }

  function release() {
    removeEventListener("resize", resize);
    signal.removeEventListener("abort", release);
    chart.destroy();
  }
}

async function unlessAborted(signal, work) {
  try {
    await work();
  } catch (error) {
    if (!signal.aborted) throw error;
  }
}

export function showCell(place, coloredBy) {
  choice.abort();
  const { signal } = (choice = new AbortController());
  const rows = rowsAt(place);
  const boxes = rows.map(() => element("div", {}, element("p", { className: "faint" }, "Integrating…")));
  const sections = rows.map((row, rank) =>
    element("div", { className: "attractor" }, describeRow(row, rank, rows, coloredBy), boxes[rank]));
  byId("cell").replaceChildren(element("div", {}, element("h2", {}, pointInWords(place)), modelFile(about.command), ...sections));
  return unlessAborted(signal, async () => {
    const found = await trajectoriesOf(place, signal);
    signal.throwIfAborted();
    found.forEach(({ run, caveat }, rank) => {
      boxes[rank].replaceChildren();
      if (caveat) boxes[rank].before(element("p", { className: "caveat" }, caveat));
      if (!run) return;
      showRun(boxes[rank], place, rows[rank], run, signal);
      boxes[rank].after(
        element("p", { className: "faint" }, "For the verdict and its evidence:"), commandFor("classify", place, run.start));
    });
  });
}
