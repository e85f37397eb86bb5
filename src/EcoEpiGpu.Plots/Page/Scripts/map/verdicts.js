// What the map says of a cell, in words and a table: for the tooltip and for the panel of a chosen cell.
import { about, hasRegimes } from "about.js";
import { byId, element, swatch } from "dom.js";
import { outcomeOf, positionOf, reasonOf, rowsAt, undecided, valueOf } from "map-data.js";
import { format } from "numbers.js";

/** More attractors than this would not fit on the screen; the panel has them all. */
const MOST_IN_TOOLTIP = 3;
/** Between the pointer and the tooltip, in pixels. */
const GAP = 16;

export function settingInWords(k, index) {
  const { title, names, values } = about.axes[k];
  return names?.[index] ?? `${title} = ${format(values[index], 6)}`;
}

/** From an axis on. */
export const pointInWords = (place, from = 0) =>
  positionOf(place).map((index, k) => settingInWords(k, index)).slice(from).join(", ") || "The one cell";

function heading(row, rank, count) {
  if (!hasRegimes) return element("h3", {}, `${count > 1 ? `Start ${rank + 1}, at` : "At"} t = ${format(about.until)}`);
  const share = count > 1 ? ` (${format(100 * valueOf(row, "basin_fraction"), 3)}% of starts)` : "";
  return element("h3", {}, swatch(outcomeOf(row).color), outcomeOf(row).words + share);
}

/** A cycle is closed to 1e-5, and its rate found to a few percent. Any other motion, and any noise, is only sampled. */
function digitsOf(row, name) {
  const regime = outcomeOf(row)?.regime;
  if (about.exactColumns.includes(name) || !(about.isNoisy || regime) || (regime === "equilibrium" && !about.isNoisy)) return 5;
  return /^rate$|_(sd|error)$/.test(name) ? 2 : regime === "limit-cycle" && !about.isNoisy ? 4 : 3;
}

function table(row, coloredBy) {
  const moves = about.states.some(({ name }) => valueOf(row, `${name}_min`) < valueOf(row, `${name}_max`));
  const measures = [...(!hasRegimes ? ["final"] : moves ? ["mean", "min", "max"] : ["mean"]), ...(about.isNoisy ? ["sd"] : [])];
  const lines = [
    ...about.states.map(({ name, title }) => [title, measures.map((measure) => `${name}_${measure}`)]),
    ...["period", "rate", ...about.outputs].map((name) => [name, [name]]),
  ].filter(([, names]) => !Number.isNaN(valueOf(row, names[0])));
  if (coloredBy && !lines.some(([, names]) => names.includes(coloredBy.name))) lines.push([coloredBy.title, [coloredBy.name]]);
  const entry = (name) => {
    const value = valueOf(row, name);
    const isTruth = about.conditions.includes(name) && !Number.isNaN(value);
    const cell = element("td", {}, isTruth ? (value ? "yes" : "no") : format(value, digitsOf(row, name)));
    cell.dataset.column = name;
    return cell;
  };
  return element("table", {},
    measures.length > 1 ? element("tr", {}, ...["", ...measures].map((text) => element("th", {}, text))) : null,
    ...lines.map(([title, names]) => element("tr", {}, element("th", {}, title), ...names.map(entry))));
}

/** `coloredBy` is the column that colours the map, if one does. */
export function describeRow(row, rank, rows, coloredBy = null) {
  const remark = valueOf(row, "computed") === 0 ? "Inferred from the cells around it, so it has no numbers." : reasonOf(row);
  return element("div", { className: "verdict" },
    heading(row, rank, rows.length), remark && element("p", {}, remark), table(row, coloredBy));
}

/** Shows a place beside the pointer, or hides the tooltip if the place is null. */
export function showTooltip(place, { clientX, clientY }, coloredBy) {
  const tooltip = byId("tooltip");
  tooltip.hidden = place === null;
  if (place === null) return;
  const rows = rowsAt(place);
  const remarks = [
    rows.length === 0 && "The map lacks this cell.",
    rows.length > MOST_IN_TOOLTIP && `And ${rows.length - MOST_IN_TOOLTIP} more.`,
    undecided[place] === 1 && !reasonOf(rows[0]) && "A cell beside it, which the page leaves out, is undecided.",
  ];
  tooltip.replaceChildren(
    element("p", { className: "point" }, pointInWords(place)),
    ...rows.slice(0, MOST_IN_TOOLTIP).map((row, rank) => describeRow(row, rank, rows, coloredBy)),
    ...remarks.filter(Boolean).map((remark) => element("p", { className: "faint" }, remark)));
  const [width, height] = [tooltip.offsetWidth, tooltip.offsetHeight];
  const { clientWidth, clientHeight } = document.documentElement;
  const beside = (at, size, room) => (at + GAP + size < room ? at + GAP : at - GAP - size);
  const inSight = (at, size, room) => `${Math.max(0, Math.min(at, room - size))}px`;
  tooltip.style.left = inSight(beside(clientX, width, clientWidth), width, clientWidth);
  tooltip.style.top = inSight(beside(clientY, height, clientHeight), height, clientHeight);
}
