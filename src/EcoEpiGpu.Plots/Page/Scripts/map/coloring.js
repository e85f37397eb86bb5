// A colouring gives each place a fill and perhaps stripes, as CSS colours, and lists its legend.
import { about } from "about.js";
import { columns, firstRows, isMultistable, leadingValue, outcomeOf, rowCounts, rowsAt, undecided } from "map-data.js";
import { clamp, format, indices } from "numbers.js";
import { rangeScale } from "scales.js";

const WHITE = "#ffffff";
const anyUndecided = undecided.includes(1);
const anyMultistable = rowCounts.some((_, place) => isMultistable(place));
const noVerdict = about.outcomes.find((outcome) => outcome.regime === "undecided") ?? { words: "undecided or stopped early" };
const conditionEntries = about.conditions.map((name) => ({ words: `${name}, on the dark side of the line`, line: true }));
const undecidedEntries = anyUndecided ? [{ words: noVerdict.words, color: about.colors.undecided, outcome: noVerdict }] : [];

export const channels = (color) => [1, 3, 5].map((at) => parseInt(color.slice(at, at + 2), 16));

export function mix(from, to, share) {
  const ends = channels(to);
  return `#${channels(from).map((start, k) => Math.round(start + (ends[k] - start) * share).toString(16).padStart(2, "0")).join("")}`;
}

/** By the largest basin that is not hidden, with stripes for the next. */
export function byRegime(hidden) {
  const shownAt = (place) => rowsAt(place).map(outcomeOf).filter((outcome) => !hidden.has(outcome));
  return {
    fill(place) {
      const outcome = rowCounts[place] === 1 ? outcomeOf(firstRows[place]) : shownAt(place)[0];
      return outcome && !hidden.has(outcome) ? outcome.color : WHITE;
    },
    stripes(place) {
      if (rowCounts[place] < 2) return null;
      const [first, ...others] = shownAt(place);
      const second = others.find((outcome) => outcome !== first && outcome !== noVerdict) ?? others[0];
      return !second ? null : second === first ? mix(first.color, about.colors.ink, 0.6) : second.color;
    },
    marksUndecided: !hidden.has(noVerdict),
    entries: [
      ...about.outcomes.filter((outcome) => outcome !== noVerdict).map((outcome) => ({ ...outcome, outcome })),
      ...(anyMultistable ? [{ words: "multistable: stripes show the second attractor", color: WHITE, stripes: "#888888" }] : []),
      ...undecidedEntries,
      ...conditionEntries,
    ],
  };
}

/** By a number of the attractor with the largest basin. */
export function byValue(column, log, hidden) {
  const range = log ? column.log : column.linear;
  const scale = range && rangeScale(column.title, range);
  const shades = range && indices(256).map((k) => {
    const at = (k / 256) * (range.ramp.length - 1);
    return mix(range.ramp[Math.floor(at)], range.ramp[Math.floor(at) + 1], at % 1);
  });
  return {
    fill(place) {
      const value = leadingValue(place, column.name);
      if (log && value <= 0) return WHITE;
      if (!range || !Number.isFinite(value)) return about.colors.blank;
      return shades[clamp(Math.floor(256 * scale.fraction(log ? Math.log10(value) : value)), 0, 255)];
    },
    stripes: (place) => (isMultistable(place) ? WHITE : null),
    marksUndecided: !hidden.has(noVerdict),
    bar: range && { scale, shades, ends: [range.low, range.high].map((value, at) => ({ at, label: format(value, 3) })) },
    entries: [
      ...(log && column.linear?.low <= 0 ? [{ words: "0 or less", color: WHITE }] : []),
      ...(columns.get(column.name).some(Number.isNaN) ? [{ words: "no value", color: about.colors.blank }] : []),
      ...(anyMultistable ? [{ words: "multistable: the value is for the largest basin", color: about.colors.blank, stripes: WHITE }] : []),
      ...undecidedEntries,
      ...conditionEntries,
    ],
  };
}
