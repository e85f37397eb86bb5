// The slice of the map on its canvas: panning, zooming, and finding the cell under the pointer.
import { about, hasRegimes } from "about.js";
import { onDrag, surface } from "dom.js";
import { columns, outcomeOf, placeAt, positionOf, rowsAt, sizes, strides } from "map-data.js";
import { clamp } from "numbers.js";
import { cellBox, paint, rasterize } from "raster.js";
import { axisScale, drawFrame, fittedScale, frameIn } from "scales.js";

const UNMARKED = { title: "", ticks: () => [] };
const ZOOM_PER_WHEEL_PIXEL = 0.002;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };

/** The span of that width from that start, moved back inside the axis if need be. */
function within(from, span) {
  const start = clamp(from, 0, 1 - span);
  return [start, start + span];
}

export class MapView {
  #canvas;
  #state;
  #raster;
  #frame;
  /** The fractions of each axis that are in sight. */
  #window = { across: [0, 1], up: [0, 1] };

  constructor(canvas, state, { hover, select }) {
    [this.#canvas, this.#state] = [canvas, state];
    onDrag(canvas, (dx, dy) => this.#pan(dx, dy), (event) => {
      select(this.#placeUnder(event));
      hover(this.#placeUnder(event), event);
    });
    canvas.addEventListener("pointermove", (event) => hover(event.buttons ? null : this.#placeUnder(event), event));
    // A finger cannot hover, so what a tap shows stays until the next touch or scroll.
    canvas.addEventListener("pointerleave", (event) => event.pointerType === "touch" || hover(null, event));
    for (const type of ["pointerdown", "scroll"]) document.addEventListener(type, (event) => hover(null, event));
    canvas.addEventListener("wheel", (event) => {
      if (this.#placeUnder(event) === null) return;
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 40);
      this.zoom(Math.exp(ZOOM_PER_WHEEL_PIXEL * pixels), ...this.#fractionsOf(event));
      hover(this.#placeUnder(event), event);
    }, { passive: false });
    canvas.addEventListener("keydown", (event) => {
      if (!ARROWS[event.key]) return;
      event.preventDefault();
      const [i, j] = this.#selectedCell() ?? [this.#raster.columns >> 1, this.#raster.rows >> 1];
      const [di, dj] = ARROWS[event.key];
      select(this.#raster.placeAt(clamp(i + di, 0, this.#raster.columns - 1), clamp(j + dj, 0, this.#raster.rows - 1)));
    });
    new ResizeObserver(() => this.draw()).observe(canvas);
  }

  /** Takes up a new slice or colouring. */
  show(coloring) {
    const { across, up, position } = this.#state;
    const origin = placeAt(position.map((index, k) => (k === across || k === up ? 0 : index)));
    const slice = {
      columns: sizes[across] ?? 1,
      rows: sizes[up] ?? 1,
      placeAt: (i, j) => origin + i * (strides[across] ?? 0) + j * (strides[up] ?? 0),
    };
    this.#raster = rasterize(slice, coloring);
    this.draw();
  }

  /** Narrows the window by a factor, about a point given as fractions of the frame. */
  zoom(factor, x = 0.5, y = 0.5) {
    const narrow = ([from, to], at, cells) => {
      const span = clamp((to - from) * factor, Math.min(1, 2 / cells), 1);
      return within(from + at * (to - from - span), span);
    };
    this.#window = { across: narrow(this.#window.across, x, this.#raster.columns), up: narrow(this.#window.up, y, this.#raster.rows) };
    this.draw();
  }

  draw() {
    const { context, width, height } = surface(this.#canvas);
    const frame = (this.#frame = frameIn(width, height));
    const [x, y] = [this.#state.across, this.#state.up].map((k) => (k === null ? UNMARKED : axisScale(about.axes[k])));
    context.save();
    context.rect(frame.left, frame.top, frame.width, frame.height);
    context.clip();
    paint(context, frame, this.#raster, this.#window);
    const upwards = this.#state.up === null && !about.comparison ? this.#drawRanges(context) : y;
    const selected = this.#selectedCell();
    for (const [color, lineWidth] of selected ? [["#ffffff", 4], [about.colors.ink, 2]] : []) {
      Object.assign(context, { strokeStyle: color, lineWidth });
      context.strokeRect(...cellBox(frame, this.#raster, this.#window, ...selected, 10));
    }
    context.restore();
    drawFrame(context, frame, x, upwards, this.#window);
    // For tests and scripts: left, top, width and height of the cells' area.
    this.#canvas.dataset.frame = Object.values(frame).join(" ");
  }

  // With one axis the upward direction is free for a state: its extremes on each attractor, over a paler map.
  #drawRanges(context) {
    const { name, title } = about.states[this.#state.shownState];
    const extremes = (hasRegimes ? ["min", "max"] : ["final"]).map((measure) => columns.get(`${name}_${measure}`));
    const scale = fittedScale(title, extremes.flatMap((values) => [...values]));
    const frame = this.#frame;
    context.fillStyle = "#ffffffb0";
    context.fillRect(frame.left, frame.top + 16, frame.width, frame.height);
    for (let i = 0; i < this.#raster.columns; i++) {
      const [left, , width] = cellBox(frame, this.#raster, this.#window, i, 0, 2);
      for (const row of rowsAt(this.#raster.placeAt(i, 0)).filter((row) => !this.#state.hidden.has(outcomeOf(row)))) {
        context.fillStyle = about.colors.ink;
        for (const values of extremes) context.fillRect(left, frame.top + frame.height * (1 - scale.fraction(values[row])) - 1, width, 2);
      }
    }
    return scale;
  }

  #selectedCell() {
    if (this.#state.selected === null) return null;
    const position = positionOf(this.#state.selected);
    const cell = [position[this.#state.across] ?? 0, position[this.#state.up] ?? 0];
    return this.#raster.placeAt(...cell) === this.#state.selected ? cell : null;
  }

  #fractionsOf(event) {
    const { left, top } = this.#canvas.getBoundingClientRect();
    const frame = this.#frame;
    return [(event.clientX - left - frame.left) / frame.width, 1 - (event.clientY - top - frame.top) / frame.height];
  }

  #placeUnder(event) {
    const [x, y] = this.#fractionsOf(event);
    if (x < 0 || x >= 1 || y < 0 || y >= 1) return null;
    const cell = ([from, to], at, count) => Math.floor((from + at * (to - from)) * count);
    return this.#raster.placeAt(cell(this.#window.across, x, this.#raster.columns), cell(this.#window.up, y, this.#raster.rows));
  }

  #pan(dx, dy) {
    const shift = ([from, to], share) => within(from + share * (to - from), to - from);
    this.#window = { across: shift(this.#window.across, -dx / this.#frame.width), up: shift(this.#window.up, dy / this.#frame.height) };
    this.draw();
  }
}
