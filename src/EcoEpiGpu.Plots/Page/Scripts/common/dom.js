// Small helpers for building the page. Strings always become text nodes, never markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children.filter((child) => child !== null));
  return node;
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

/** Calls back with each movement of a drag, and on a press that hardly moved. */
export function onDrag(canvas, drag, tap = () => {}) {
  const slop = 4;
  let last = null;
  let dragging = false;
  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    [last, dragging] = [event, false];
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    if (last?.pointerId !== event.pointerId) return;
    const [dx, dy] = [event.clientX - last.clientX, event.clientY - last.clientY];
    dragging ||= Math.hypot(dx, dy) > slop;
    if (!dragging) return;
    last = event;
    drag(dx, dy);
  });
  canvas.addEventListener("pointerup", (event) => {
    if (last && !dragging) tap(event);
    last = null;
  });
  canvas.addEventListener("pointercancel", () => (last = null));
}
