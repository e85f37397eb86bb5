// A region in a box that can be turned, with the slice that the map shows marked on it.
import { about } from "about.js";
import { mix } from "coloring.js";
import { surface } from "dom.js";
import { onKeys, onPointers } from "gestures.js";
import { sizes } from "map-data.js";
import { clamp } from "numbers.js";
import { axisScale } from "scales.js";
import { regions, surfaceOf } from "solid.js";

const RADIANS_PER_PIXEL = 0.01;
const PIXELS_PER_KEY = 10;
/** The cosine of the light's angle at which a face has the legend's colour. */
const TRUE_COLOR = 0.5;

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const withAt = (point, d, value) => point.map((old, e) => (e === d ? value : old));

const shades = new Map();

function lit(color, light) {
  const level = Math.round((light - TRUE_COLOR) * 40) / 40;
  const key = `${color} ${level}`;
  if (!shades.has(key)) shades.set(key, level > 0 ? mix(color, "#ffffff", 0.7 * level) : mix(color, "#000000", -0.5 * level));
  return shades.get(key);
}

export class SolidView {
  #canvas;
  #state;
  #faces = [];
  #built = null;
  #turn = 0.6;
  #tilt = 0.42;
  #pending = false;

  constructor(canvas, state) {
    [this.#canvas, this.#state] = [canvas, state];
    const drag = (dx, dy) => {
      this.#turn -= RADIANS_PER_PIXEL * dx;
      this.#tilt = clamp(this.#tilt + RADIANS_PER_PIXEL * dy, -1.5, 1.5);
      this.#drawSoon();
    };
    onPointers(canvas, { drag });
    onKeys(canvas, (right, up) => drag(PIXELS_PER_KEY * right, -PIXELS_PER_KEY * up));
    new ResizeObserver(() => this.#drawSoon()).observe(canvas);
  }

  get #axes() {
    return [this.#state.across, this.#state.up, this.#state.depth];
  }

  show() {
    const { region, position } = this.#state;
    const key = String([region, ...this.#axes, ...position.filter((_, k) => !this.#axes.includes(k))]);
    if (key !== this.#built) [this.#faces, this.#built] = [surfaceOf(regions[region], this.#axes, position), key];
    this.#drawSoon();
  }

  #drawSoon() {
    if (this.#pending) return;
    this.#pending = true;
    requestAnimationFrame(() => {
      this.#pending = false;
      this.#draw();
    });
  }

  #draw() {
    const { context, width, height } = surface(this.#canvas);
    const [sin, cos, rise, level] = [Math.sin(this.#turn), Math.cos(this.#turn), Math.sin(this.#tilt), Math.cos(this.#tilt)];
    const [right, up, eye] = [[cos, sin, 0], [-sin * rise, cos * rise, level], [sin * level, -cos * level, rise]];
    const side = Math.min(width - 100, height) / 1.85;
    const middle = [0.5, 0.5, 0.5];
    const at = (point) =>
      [width / 2 + side * (dot(point, right) - dot(middle, right)), height / 2 - side * (dot(point, up) - dot(middle, up))];
    const trace = (points, color) => {
      context.strokeStyle = context.fillStyle = color;
      context.beginPath();
      for (const point of points) context.lineTo(...at(point));
      context.closePath();
      context.stroke();
    };

    const near = eye.map((component) => (component > 0 ? 1 : 0));
    const scales = this.#axes.map((k) => axisScale(about.axes[k]));
    scales.forEach((scale, d) => {
      for (const [fraction, color] of [...scale.ticks(0, 1, 5).map((tick) => [tick.at, "#dddddd"]), [0, "#777777"], [1, "#777777"]]) {
        const foot = withAt(near.map((end) => 1 - end), d, fraction);
        for (const e of [(d + 1) % 3, (d + 2) % 3]) trace([foot, withAt(foot, e, near[e])], color);
      }
    });

    const light = eye.map((component, d) => (component + 0.9 * up[d] - 0.6 * right[d]) / Math.hypot(1, 0.9, 0.6));
    context.lineJoin = "round";
    const facing = this.#faces.filter((face) => dot(face.way, eye) > 0);
    for (const face of facing.sort((a, b) => dot(a.centre, eye) - dot(b.centre, eye))) {
      trace(face.corners, lit(face.color, dot(face.normal, light)));
      context.fill();
    }

    const slice = (this.#state.position[this.#state.depth] + 0.5) / sizes[this.#state.depth];
    context.setLineDash([5, 4]);
    trace([[0, 0, slice], [1, 0, slice], [1, 1, slice], [0, 1, slice]], about.colors.ink);
    this.#label(context, scales, near, at);
  }

  // Along the two near edges of the floor, and the upright edge on the left.
  #label(context, scales, near, at) {
    const floor = withAt(near, 2, 1 - near[2]);
    const upright = [0, 1].map((d) => withAt(floor, d, 1 - floor[d])).sort((a, b) => at(a)[0] - at(b)[0])[0];
    context.textAlign = "center";
    [floor, floor, upright].forEach((corner, d) => {
      const [from, to, inside] = [withAt(corner, d, 0), withAt(corner, d, 1), [0.5, 0.5, 0.5]].map(at);
      const length = Math.hypot(to[0] - from[0], to[1] - from[1]);
      if (length < 40) return;
      const across = [(from[1] - to[1]) / length, (to[0] - from[0]) / length];
      const sign = Math.sign(across[0] * (from[0] - inside[0]) + across[1] * (from[1] - inside[1]));
      const write = (text, fraction, distance) => {
        const [x, y] = at(withAt(corner, d, fraction));
        context.fillText(text, x + sign * across[0] * distance * 1.6, y + sign * across[1] * distance);
      };
      for (const tick of scales[d].ticks(0, 1, clamp(Math.floor(length / 40), 2, 5))) write(tick.label, tick.at, 15);
      write(scales[d].title, 0.5, 38);
    });
  }
}
