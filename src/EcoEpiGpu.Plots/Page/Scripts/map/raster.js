// Paints the cells of a slice pixel by pixel, so that their edges are crisp at any zoom.
import { about } from "about.js";
import { channels } from "coloring.js";
import { leadingValue, undecided } from "map-data.js";
import { indices } from "numbers.js";

/** In CSS pixels. */
const STRIPE_SPACING = 11;
const STRIPE_WIDTH = 3.5;
const LEAST_UNDECIDED = 3;

const words = new Map([[null, 0]]);

/** A colour as one word of an ImageData, in this machine's byte order. */
function wordOf(color) {
  if (!words.has(color)) words.set(color, new Uint32Array(Uint8Array.of(...channels(color), 255).buffer)[0]);
  return words.get(color);
}

/** The colours of every cell of a slice: { columns, rows, placeAt(i, j) }. Panning and zooming reuse them. */
export function rasterize(slice, coloring) {
  const places = new Uint32Array(slice.columns * slice.rows).map((_, k) => slice.placeAt(k % slice.columns, Math.floor(k / slice.columns)));
  return {
    ...slice,
    fills: places.map((place) => wordOf(coloring.fill(place))),
    stripes: places.map((place) => wordOf(coloring.stripes(place))),
    truths: about.conditions.map((name) => Float32Array.from(places, (place) => leadingValue(place, name))),
    undecidedCells: coloring.marksUndecided ? indices(places.length).filter((k) => undecided[places[k]]) : [],
  };
}

/** Paints the part of the raster that the window shows. */
export function paint(context, frame, raster, { across, up }) {
  const [width, height] = [frame.width, frame.height].map((length) => Math.round(length * devicePixelRatio));
  const cellAt = ([from, to], fraction, count) => Math.min(count - 1, Math.floor((from + fraction * (to - from)) * count));
  const columnAt = indices(width).map((x) => cellAt(across, (x + 0.5) / width, raster.columns));
  const rowAt = indices(height).map((y) => raster.columns * cellAt(up, 1 - (y + 0.5) / height, raster.rows));
  const [spacing, stripe] = [STRIPE_SPACING, STRIPE_WIDTH].map((length) => length * devicePixelRatio);

  const image = new ImageData(width, height);
  const pixels = new Uint32Array(image.data.buffer);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const cell = rowAt[y] + columnAt[x];
      pixels[y * width + x] = raster.stripes[cell] && (x + y) % spacing < stripe ? raster.stripes[cell] : raster.fills[cell];
    }
  }
  for (const truth of raster.truths) outline(pixels, columnAt, rowAt, truth);
  context.putImageData(image, Math.round(frame.left * devicePixelRatio), Math.round(frame.top * devicePixelRatio));

  context.fillStyle = about.colors.undecided;
  for (const cell of raster.undecidedCells) {
    const box = cellBox(frame, raster, { across, up }, cell % raster.columns, Math.floor(cell / raster.columns), LEAST_UNDECIDED);
    context.fillRect(...box);
  }
}

/** Where a cell is on the canvas, as [x, y, width, height], made at least that large. */
export function cellBox(frame, slice, { across, up }, i, j, least) {
  const [spanX, spanY] = [across[1] - across[0], up[1] - up[0]];
  const x = frame.left + (frame.width * ((i + 0.5) / slice.columns - across[0])) / spanX;
  const y = frame.top + (frame.height * (up[1] - (j + 0.5) / slice.rows)) / spanY;
  const width = Math.max(least, frame.width / slice.columns / spanX);
  const height = Math.max(least, frame.height / slice.rows / spanY);
  return [x - width / 2, y - height / 2, width, height];
}

// Dark on the side where the condition holds, and white on the other. A missing value is NaN, and gets no line.
function outline(pixels, columnAt, rowAt, truth) {
  const [width, height, reach] = [columnAt.length, rowAt.length, Math.ceil(1.5 * devicePixelRatio)];
  const sides = [wordOf("#ffffff"), wordOf(about.colors.ink)];
  const at = (x, y) => truth[rowAt[y] + columnAt[x]];
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const other = 1 - at(x, y);
      const onEdge = at(x + reach, y) === other || at(x - reach, y) === other || at(x, y + reach) === other || at(x, y - reach) === other;
      if (onEdge) pixels[y * width + x] = sides[1 - other];
    }
  }
}
