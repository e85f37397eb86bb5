// The legend of a colouring: on the page, where regimes can be hidden, and on a saved picture.
import { about } from "about.js";
import { element, refill, surface, swatch } from "dom.js";

const BAR_HEIGHT = 280;
const LINE_HEIGHT = 24;
/** No tick comes within this share of the bar of an end, which has its own label. */
const END_ROOM = 0.07;

function background({ color, stripes, line }) {
  if (line) return `linear-gradient(#fff 40%, ${about.colors.ink} 40% 60%, #fff 60%)`;
  return stripes ? `repeating-linear-gradient(135deg, ${stripes} 0 2px, ${color} 2px 6px)` : color;
}

function drawBar(context, { scale, shades, ends }) {
  const [top, height] = [30, BAR_HEIGHT - 44];
  shades.forEach((shade, k) => {
    context.fillStyle = shade;
    context.fillRect(0, top, 18, height * (1 - k / shades.length));
  });
  Object.assign(context, { fillStyle: about.colors.ink, textAlign: "left" });
  context.fillText(scale.title, 0, 10);
  for (const { at, label } of [...ends, ...scale.ticks(0, 1, 7).filter(({ at }) => at > END_ROOM && at < 1 - END_ROOM)]) {
    context.fillRect(18, top + height * (1 - at) - 0.5, 4, 1);
    context.fillText(label, 26, top + height * (1 - at));
  }
}

const inWords = ({ scale, ends }) => `${scale.title}, from ${ends[0].label} to ${ends[1].label}`;

export function showLegend(box, coloring, hidden, toggle) {
  const bar = coloring.bar ? [element("canvas", { className: "bar", role: "img", ariaLabel: inWords(coloring.bar) })] : [];
  const heading = about.heading && !coloring.bar ? [element("p", { className: "faint" }, about.heading)] : [];
  refill(box, ...bar, ...heading, ...coloring.entries.map((entry) => {
    const content = [swatch(background(entry)), entry.words];
    if (!entry.outcome) return element("div", { className: "entry" }, ...content);
    const button = element("button", { className: "entry", onclick: () => toggle(entry.outcome) }, ...content);
    button.setAttribute("aria-pressed", String(!hidden.has(entry.outcome)));
    return button;
  }));
  if (coloring.bar) drawBar(surface(bar[0]).context, coloring.bar);
}

/** A canvas with its caption and the legend beside it, as a PNG. */
export function picture(source, caption, { bar, entries }) {
  const canvas = element("canvas");
  const context = canvas.getContext("2d");
  const font = (context.font = getComputedStyle(source).font);
  const widthOf = (text) => context.measureText(text).width;
  const [top, barHeight] = [36, bar ? BAR_HEIGHT : 0];
  const width = Math.max(source.clientWidth + 50 + Math.max(140, ...entries.map((entry) => widthOf(entry.words))), widthOf(caption) + 32);
  const height = top + Math.max(source.clientHeight, barHeight + (entries.length + 1) * LINE_HEIGHT);
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  context.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(context, { font, textBaseline: "middle", fillStyle: "#ffffff" });
  context.fillRect(0, 0, width, height);
  context.drawImage(source, 0, top, source.clientWidth, source.clientHeight);
  context.fillStyle = about.colors.ink;
  context.fillText(caption, 16, top / 2);

  context.translate(source.clientWidth, top + 10);
  if (bar) drawBar(context, bar);
  entries.forEach(({ words, color, stripes, line }, k) => {
    const y = barHeight + k * LINE_HEIGHT;
    context.fillStyle = color ?? about.colors.ink;
    context.fillRect(0, line ? y + 6 : y, 22, line ? 2 : 14);
    if (!line) context.strokeRect(0, y, 22, 14);
    if (stripes) {
      context.fillStyle = stripes;
      context.fill(new Path2D([0, 6, 12].map((x) => `M${x} ${y + 14}l8 -14h2l-8 14z`).join("")));
    }
    context.fillStyle = about.colors.ink;
    context.fillText(words, 30, y + 7);
  });
  return new Promise((resolve) => canvas.toBlob(resolve));
}
