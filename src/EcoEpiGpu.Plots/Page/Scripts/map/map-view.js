// The slice of the map on its canvas: panning, zooming, and finding the cell under the pointer.
import { about, hasRegimes } from "about.js";
import { surface } from "dom.js";
import { onKeys, onPointers } from "gestures.js";
import { columns, outcomeOf, placeAt, positionOf, rowsAt, sizes, strides } from "map-data.js";
import { clamp } from "numbers.js";
import { cellBox, paint, rasterize } from "raster.js";
import { axisScale, drawFrame, fittedScale, frameIn } from "scales.js";

const UNMARKED = { title: "", ticks: () => [] };
const ZOOM_PER_WHEEL_PIXEL = 0.002;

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

  constructor(canvas, state, { hover, tap, select }) {
    [this.#canvas, this.#state] = [canvas, state];
    onPointers(canvas, {
      drag: (dx, dy) => this.#pan(dx, dy),
      pinch: (factor, finger) => this.#zoomAbout(factor, ...this.#fractionsOf(finger)),
      tap: (event) => tap(this.#placeUnder(event), event),
    });
    canvas.addEventListener("pointermove", (event) => hover(event.buttons ? null : this.#placeUnder(event), event));
    // A finger cannot hover, so what a tap shows stays until the next touch or scroll.
    canvas.addEventListener("pointerleave", (event) => event.pointerType === "touch" || hover(null, event));
    for (const type of ["pointerdown", "scroll"]) document.addEventListener(type, (event) => hover(null, event));
    canvas.addEventListener("wheel", (event) => {
      if (this.#placeUnder(event) === null) return;
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 40);
      this.#zoomAbout(Math.exp(ZOOM_PER_WHEEL_PIXEL * pixels), ...this.#fractionsOf(event));
      hover(this.#placeUnder(event), event);
    }, { passive: false });
    const [zoomIn, zoomOut, reset] = [0.5, 2, Infinity].map((factor) => () => this.zoom(factor));
    onKeys(canvas, (right, up) => select(this.#step(right, up)), { "+": zoomIn, "=": zoomIn, "-": zoomOut, 0: reset });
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

  /** Narrows the window by a factor, and centres it on the chosen cell. */
  zoom(factor) {
    const cell = this.#selectedCell();
    this.#zoomAbout(factor, 0.5, 0.5);
    if (cell) this.#move(([from, to], side, cells) => [(cell[side] + 0.5) / cells - (to - from) / 2, to - from]);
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

  // The first key chooses the cell in the middle of the window, which then keeps each later one in sight.
  #step(...way) {
    const { columns, rows } = this.#raster;
    const middle = Object.values(this.#window).map(([from, to], side) => Math.floor(((from + to) / 2) * [columns, rows][side]));
    const cell = this.#selectedCell()?.map((index, side) => clamp(index + way[side], 0, [columns, rows][side] - 1)) ?? middle;
    this.#move(([from, to], side, cells) => [clamp(from, (cell[side] + 1) / cells - (to - from), cell[side] / cells), to - from]);
    return this.#raster.placeAt(...cell);
  }

  // About a point given as fractions of the frame.
  #zoomAbout(factor, ...at) {
    this.#move(([from, to], side, cells) => {
      const span = clamp((to - from) * factor, Math.min(1, 2 / cells), 1);
      return [from + at[side] * (to - from - span), span];
    });
  }

  #pan(dx, dy) {
    const shares = [-dx / this.#frame.width, dy / this.#frame.height];
    this.#move(([from, to], side) => [from + shares[side] * (to - from), to - from]);
  }

  // `place` gives the new start and span of a side: 0 across and 1 up.
  #move(place) {
    const [{ across, up }, { columns, rows }] = [this.#window, this.#raster];
    this.#window = { across: within(...place(across, 0, columns)), up: within(...place(up, 1, rows)) };
    this.draw();
  }
}
