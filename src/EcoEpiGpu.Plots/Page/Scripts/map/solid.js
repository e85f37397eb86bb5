// The regions that can be shown in three dimensions, and the surface of one as the faces of small cubes.
import { about } from "about.js";
import { firstRows, isMultistable, leadingValue, outcomeOf, placeAt, rowCounts, rowsAt, sizes, strides } from "map-data.js";
import { clamp, indices } from "numbers.js";

/** Cubes along an edge. More would not turn smoothly. */
const MOST_CUBES = 56;

const leadingColor = (place) => outcomeOf(firstRows[place])?.color ?? about.states[0].color;

/** Each gives the colour of a place that is in it, and null for the rest. */
export const regions = [
  ...about.conditions.map((name) => ({ words: name, colorAt: (place) => (leadingValue(place, name) === 1 ? leadingColor(place) : null) })),
  ...(about.comparison?.regions.toReversed() ?? []).map(({ words, level }) => ({
    words,
    colorAt: (place) => (outcomeOf(firstRows[place]).level >= level ? leadingColor(place) : null),
  })),
  ...(about.comparison ? [] : about.outcomes).map((outcome) => ({
    words: outcome.words,
    colorAt: (place) => (rowsAt(place).some((row) => outcomeOf(row) === outcome) ? outcome.color : null),
  })),
  ...(rowCounts.some((_, place) => isMultistable(place))
    ? [{ words: "multistable", colorAt: (place) => (isMultistable(place) ? leadingColor(place) : null) }]
    : []),
];

/** The index of the innermost region or the first condition, or else of the region that shows its shape best: a quarter of the box. */
export function tellingRegion() {
  const probes = indices(2000).map((k) => Math.floor(((k * 0.6180339887) % 1) * rowCounts.length));
  const misses = regions.map(({ colorAt }) => Math.abs(probes.filter(colorAt).length / probes.length - 0.25));
  return about.comparison ? about.conditions.length : about.conditions.length > 0 ? 0 : misses.indexOf(Math.min(...misses));
}

/** Faces in the unit cube: { corners, centre, way, normal, color }. The other axes stay at their position. */
export function surfaceOf(region, axes, position) {
  const counts = axes.map((k) => Math.min(sizes[k], MOST_CUBES));
  const origin = placeAt(position.map((index, k) => (axes.includes(k) ? 0 : index)));
  const cubeOf = (n) => [n % counts[0], Math.floor(n / counts[0]) % counts[1], Math.floor(n / counts[0] / counts[1])];
  const placeOf = (cube) => axes.reduce((place, k, d) => place + Math.floor(((cube[d] + 0.5) * sizes[k]) / counts[d]) * strides[k], origin);
  const colors = indices(counts[0] * counts[1] * counts[2]).map((n) => region.colorAt(placeOf(cubeOf(n))));
  const inBox = (cube) => cube.every((index, d) => index >= 0 && index < counts[d]);
  const isSolid = (x, y, z) =>
    colors[clamp(x, 0, counts[0] - 1) + counts[0] * (clamp(y, 0, counts[1] - 1) + counts[1] * clamp(z, 0, counts[2] - 1))] !== null;

  // Towards the empty cubes nearby, which hides the staircase.
  function normalAt([x, y, z], way) {
    const sum = way.map((step) => 12 * step);
    for (let n = 0; n < 125; n++) {
      const offset = [(n % 5) - 2, (Math.floor(n / 5) % 5) - 2, Math.floor(n / 25) - 2];
      if (!isSolid(x + offset[0], y + offset[1], z + offset[2])) offset.forEach((step, d) => (sum[d] += step));
    }
    const scaled = sum.map((component, d) => component * counts[d]);
    return scaled.map((component) => component / (Math.hypot(...scaled) || 1));
  }

  const ways = [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1], [0, 0, -1]];
  return colors.flatMap((color, n) => (color === null ? [] : ways.flatMap((way) => {
    const cube = cubeOf(n);
    const next = cube.map((index, d) => index + way[d]);
    if (inBox(next) && isSolid(...next)) return [];
    const d = way.findIndex((step) => step !== 0);
    const corners = [[0, 0], [1, 0], [1, 1], [0, 1]].map((side) =>
      cube.map((index, e) => (index + (e === d ? Math.max(0, way[d]) : side[(e - d + 2) % 3])) / counts[e]));
    const centre = cube.map((index, e) => (index + 0.5) / counts[e]);
    return [{ corners, centre, way, normal: inBox(next) ? normalAt(cube, way) : way, color }];
  })));
}
