// The lists, buttons and sliders that change what the map shows.
import { about, hasRegimes } from "about.js";
import { byId, checkbox, chooser, element, labelled, refill } from "dom.js";
import { sizes } from "map-data.js";
import { indices } from "numbers.js";
import { regions } from "solid.js";
import { settingInWords } from "verdicts.js";

/** The axes that have more than one point. The models of a comparison, which have names, are never a side. */
export const freeAxes = indices(sizes.length).filter((k) => sizes[k] > 1 && !about.axes[k].names);

export const hasSolid = freeAxes.length > 2 && regions.length > 0;

/** Those that the map does not show, as in "K = 500". */
export const heldAxes = ({ across, up }) => indices(sizes.length).filter((k) => k !== across && k !== up);

export const heldInWords = (state, k) => settingInWords(k, state.position[k]);

const button = (text, onclick, title = "") => element("button", { onclick, title }, text);

/** Builds the controls. Each changes the state and then calls one of the actions. */
export function showControls(state, actions) {
  const rebuild = () => {
    showControls(state, actions);
    actions.refresh();
  };

  const colorings = [...(hasRegimes ? [null] : []), ...about.columns];
  const coloring = chooser("color", colorings.map((column) => column?.title ?? "regime"), colorings.indexOf(state.column), (k) => {
    Object.assign(state, { column: colorings[k], log: colorings[k]?.suitsLog });
    rebuild();
  });

  const axisTitles = freeAxes.map((k) => about.axes[k].title);
  // An axis that already has another part takes the one that this list gives up.
  const axisChooser = (part) => labelled(part, chooser(part, axisTitles, freeAxes.indexOf(state[part]), (n) => {
    const displaced = ["across", "up", "depth"].find((other) => state[other] === freeAxes[n]);
    if (displaced) state[displaced] = state[part];
    state[part] = freeAxes[n];
    actions.zoom(Infinity);
    rebuild();
  }));

  const set = (key) => (value) => {
    state[key] = value;
    actions.refresh();
  };
  refill(byId("controls"),
    about.comparison
      ? labelled("Model", chooser("model", about.axes[0].names, state.position[0], (k) => set("position")(state.position.with(0, k))))
      : labelled("Colour by", coloring),
    ...(state.column?.log ? [checkbox("log scale", state.log, set("log"))] : []),
    ...(state.up !== null ? [axisChooser("across"), axisChooser("up")]
      : about.comparison ? []
      : [labelled("up", chooser("state", about.states.map(({ title }) => title), state.shownState, set("shownState")))]),
    element("span", {}, button("+", () => actions.zoom(0.5), "Zoom in"), " ", button("−", () => actions.zoom(2), "Zoom out"), " ",
      button("Reset view", () => actions.zoom(Infinity))),
    button("Save PNG", actions.saveMap));

  byId("sliders").replaceChildren(...heldAxes(state).filter((k) => !about.axes[k].names).map((k) => {
    const text = element("span", {}, heldInWords(state, k));
    const slider = element("input", { type: "range", name: `slice ${about.axes[k].name}`, max: sizes[k] - 1, value: state.position[k] });
    slider.oninput = () => {
      state.position[k] = slider.valueAsNumber;
      text.textContent = heldInWords(state, k);
      actions.refresh();
    };
    return element("label", {}, text, sizes[k] > 1 ? slider : null);
  }));

  if (!hasSolid) return;
  refill(byId("solid-controls"),
    labelled("Region", chooser("region", regions.map(({ words }) => words), state.region, set("region"))),
    ...(freeAxes.length > 3 ? [axisChooser("depth")] : []),
    button("Save 3-D view", actions.saveSolid),
    element("span", { className: "faint" }, "Drag, or use the arrow keys, to turn it. The dashed line is the slice above."));
}
