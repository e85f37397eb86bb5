// Holds what the reader has chosen, and ties the parts of the page together.
import { about, hasRegimes } from "about.js";
import { byRegime, byValue } from "coloring.js";
import { freeAxes, hasSolid, heldAxes, heldInWords, showControls } from "controls.js";
import { byId, download } from "dom.js";
import { picture, showLegend } from "legend.js";
import { placeAt, positionOf, sizes } from "map-data.js";
import { MapView } from "map-view.js";
import { regions, tellingRegion } from "solid.js";
import { SolidView } from "solid-view.js";
import { showTooltip } from "verdicts.js";

const { showCell } = await import(about.comparison ? "region-panel.js" : "cell-panel.js");

/** As in a figure, an axis with no more points than this makes a better slider than a side. */
const SHORT_AXIS = 6;

const [across = null, up = null, depth = null] = [...freeAxes].sort((a, b) => (sizes[a] <= SHORT_AXIS) - (sizes[b] <= SHORT_AXIS));
const state = {
  across,
  up,
  depth,
  position: sizes.map((size, k) => (about.axes[k].names ? 0 : (size - 1) >> 1)),
  column: hasRegimes ? null : about.columns[0],
  log: !hasRegimes && about.columns[0].suitsLog,
  hidden: new Set(),
  shownState: 0,
  region: hasSolid ? tellingRegion() : null,
  selected: null,
};

const coloring = () => (state.column ? byValue(state.column, state.log, state.hidden) : byRegime(state.hidden));

const hover = (place, event) => showTooltip(place, event, state.column);
const map = new MapView(byId("map"), state, {
  hover,
  select,
  tap(place, event) {
    if (place === null) return;
    select(place);
    const isBelow = byId("cell").offsetTop > byId("explorer").offsetTop;
    if (isBelow && event.pointerType === "touch") byId("cell").scrollIntoView();
    else hover(place, event);
  },
});
const solid = hasSolid ? new SolidView(byId("solid"), state) : null;

/** What the panel shows, so that it is integrated again only if that changes. */
let inPanel = {};

function select(place) {
  Object.assign(state, { selected: place, position: positionOf(place) });
  map.draw();
  if (inPanel.place !== place || inPanel.column !== state.column) showCell(place, state.column);
  inPanel = { place, column: state.column };
}

function refresh() {
  const chosen = coloring();
  showLegend(byId("legend"), chosen, state.hidden, (outcome) => {
    if (!state.hidden.delete(outcome)) state.hidden.add(outcome);
    refresh();
  });
  map.show(chosen);
  solid?.show();
  if (state.selected !== null) select(placeAt(state.position));
}

async function save(canvas, details, legend) {
  const caption = [about.title, ...details, ...(about.reduction ? [`from ${about.reduction}`] : [])].join(" · ");
  download(`${document.title}.png`, await picture(canvas, caption, legend));
}

function saveMap() {
  const { bar, entries } = coloring();
  const legend = { bar, entries: entries.filter((entry) => !state.hidden.has(entry.outcome)) };
  save(byId("map"), heldAxes(state).map((k) => heldInWords(state, k)), legend);
}

function saveSolid() {
  const held = heldAxes(state).filter((k) => k !== state.depth).map((k) => heldInWords(state, k));
  save(byId("solid"), [regions[state.region].words, ...held], { entries: about.outcomes });
}

byId("title").textContent = about.title;
byId("origin").textContent = about.origin;
byId("solid-box").hidden = !hasSolid;
if (about.comparison) byId("cell").firstChild.textContent = "Choose a cell to see how each model stands there.";
if (about.reduction) {
  byId("notice").hidden = false;
  byId("notice").textContent =
    `Reduced to keep the page small: it holds ${about.reduction}, evenly spread.`
    + (about.comparison ? "" : " A block with an undecided cell is black.");
}
showControls(state, { refresh, zoom: (factor) => map.zoom(factor), saveMap, saveSolid });
refresh();
