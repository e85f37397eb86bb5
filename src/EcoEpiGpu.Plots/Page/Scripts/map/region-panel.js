// The panel of a chosen cell of a comparison: how each model stands there, and the commands that show why.
import { about } from "about.js";
import { command, modelFile } from "commands.js";
import { byId, element } from "dom.js";
import { outcomeOf, placeAt, pointOf, positionOf, valueOf } from "map-data.js";
import { format } from "numbers.js";
import { describeRow, pointInWords } from "verdicts.js";

const { commands, of, states } = about.comparison;

function evidence(place, source) {
  const cell = pointOf(place).map((value, k) => `${about.axes[k].name}=${value}`).slice(1);
  const start = states.map((name) => [name, valueOf(place, `${name}_start`)]).filter(([, value]) => !Number.isNaN(value));
  const [remark, line] = start.length > 0
    ? ["For the other attractor:", command(source, "classify", [...cell, ...start.map(([name, value]) => `${name}=${format(value, 6)}`)])]
    : outcomeOf(place).isProvable ? ["For a Lyapunov function:", command(source, "prove", cell, ...(of ? ["--of", of] : []))]
    : ["For the equilibria:", command(source, "equilibria", cell)];
  return [element("p", { className: "faint" }, remark), line, modelFile(source)];
}

// Each place of a comparison has one row, with the same index.
export function showCell(chosen) {
  const sections = about.axes[0].names.map((name, model) => {
    const place = placeAt([model, ...positionOf(chosen).slice(1)]);
    return element("div", { className: "attractor" },
      element("h2", {}, name), describeRow(place, 0, [place]), ...(commands ? evidence(place, commands[model]) : []));
  });
  byId("cell").replaceChildren(element("div", {}, element("h2", {}, pointInWords(chosen, 1)), ...sections));
}
