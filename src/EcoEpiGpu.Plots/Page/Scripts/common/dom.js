// Small helpers for building the page. Strings always become text nodes, never markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter((child) => child !== null));
  return node;
}

/** Gives a box new children. If one of its controls had the focus, that which takes its place gets it. */
export function refill(box, ...children) {
  const controls = () => [...box.querySelectorAll("button, input, select")];
  const focused = controls().indexOf(document.activeElement);
  box.replaceChildren(...children);
  controls()[focused]?.focus({ preventScroll: true });
}

export const labelled = (text, control) => element("label", {}, `${text} `, control);

export const swatch = (background) => element("span", { className: "swatch", style: `background: ${background}` });

/** A drop-down list that reports the index of the choice. */
export function chooser(name, texts, selectedIndex, choose) {
  const select = element("select", { name }, ...texts.map((text) => element("option", {}, text)));
  return Object.assign(select, { selectedIndex, onchange: () => choose(select.selectedIndex) });
}

export function checkbox(text, checked, toggle) {
  const box = element("input", { type: "checkbox", checked, onchange: () => toggle(box.checked) });
  return element("label", {}, box, ` ${text}`);
}

export function download(name, blob) {
  const link = element("a", { download: name, href: URL.createObjectURL(blob) });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** Clears a canvas and matches it to the screen's resolution. Drawing is then in CSS pixels. */
export function surface(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  context.font = getComputedStyle(canvas).font;
  context.textBaseline = "middle";
  return { context, width, height };
}
