// The cells of the map, unpacked. PageCells.cs describes the format.
// A place is a row-major index into the page's axes, and has a row for each attractor, largest basin first.
import { about, hasRegimes } from "about.js";
import { byId } from "dom.js";
import { indices } from "numbers.js";

async function inflate(base64) {
  const text = atob(base64);
  const packed = new Uint8Array(text.length).map((_, i) => text.charCodeAt(i));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate-raw"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

const bytes = await inflate(byId("cells").textContent);
let offset = 0;

function readWords(count) {
  const planes = bytes.subarray(offset, (offset += 4 * count));
  return new Uint32Array(count).map((_, i) =>
    planes[i] | (planes[count + i] << 8) | (planes[2 * count + i] << 16) | (planes[3 * count + i] << 24));
}

function readNumbers(count) {
  const double = new DataView(new ArrayBuffer(8));
  const words = readWords(count);
  return new Float64Array(count).map((_, i) => {
    double.setUint32(0, words[i]);
    return double.getFloat64(0);
  });
}

export const sizes = about.axes.map((axis) => axis.values.length);
export const strides = sizes.map((_, k) => sizes.slice(k + 1).reduce((product, size) => product * size, 1));
export const places = sizes.reduce((product, size) => product * size, 1);

export const rowCounts = readWords(places);
/** Whether any cell that a place stands for has no verdict. */
export const undecided = readWords(places);
export const firstRows = new Uint32Array(places + 1);
rowCounts.forEach((count, place) => (firstRows[place + 1] = firstRows[place] + count));

const outcomes = readWords(firstRows[places]);
const reasons = readWords(firstRows[places]);
export const columns = new Map(about.columns.map(({ name }) => [name, readNumbers(firstRows[places])]));

export const placeAt = (position) => position.reduce((place, index, k) => place + index * strides[k], 0);
export const positionOf = (place) => sizes.map((size, k) => Math.floor(place / strides[k]) % size);
export const pointOf = (place) => positionOf(place).map((index, k) => about.axes[k].values[index]);
export const rowsAt = (place) => indices(rowCounts[place]).map((k) => firstRows[place] + k);

/** Undefined in a map with no regimes. */
export const outcomeOf = (row) => about.outcomes[outcomes[row]];
export const reasonOf = (row) => about.reasons[reasons[row]];
export const valueOf = (row, column) => columns.get(column)?.[row] ?? NaN;

/** A column's value for the largest basin. */
export const leadingValue = (place, column) => (rowCounts[place] > 0 ? valueOf(firstRows[place], column) : NaN);

export const isMultistable = (place) =>
  hasRegimes && rowCounts[place] > 1 && rowsAt(place).filter((row) => outcomeOf(row).regime !== "undecided").length > 1;
