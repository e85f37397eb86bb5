// What a mouse, fingers and the arrow keys do on a canvas.

/** A press that moves no more than this many pixels is a tap. */
const SLOP = 4;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };
/** With Shift, an arrow goes this many times as far. */
const STRIDE = 10;

const apart = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);

/** `drag` gets each movement in pixels. `pinch` gets the factor by which two fingers have closed, and the one that stayed. */
export function onPointers(canvas, { drag, tap, pinch }) {
  const down = new Map();
  let hasMoved = false;
  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    hasMoved = down.size > 0;
    down.set(event.pointerId, event);
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    const last = down.get(event.pointerId);
    if (!last || !(hasMoved ||= apart(event, last) > SLOP)) return;
    down.set(event.pointerId, event);
    const other = [...down.values()].find((pointer) => pointer !== event);
    if (other) pinch?.((apart(last, other) + SLOP) / (apart(event, other) + SLOP), other);
    else drag(event.clientX - last.clientX, event.clientY - last.clientY);
  });
  canvas.addEventListener("pointerup", (event) => {
    if (down.delete(event.pointerId) && !hasMoved) tap?.(event);
  });
  canvas.addEventListener("pointercancel", (event) => down.delete(event.pointerId));
}

/** `step` gets how far to go right and up, and `others` has what other keys do. The browser keeps its own shortcuts. */
export function onKeys(canvas, step, others = {}) {
  canvas.addEventListener("keydown", (event) => {
    const { key, shiftKey, ctrlKey, metaKey, altKey } = event;
    if (ctrlKey || metaKey || altKey || !(ARROWS[key] || others[key])) return;
    event.preventDefault();
    if (ARROWS[key]) step(...ARROWS[key].map((way) => (shiftKey ? STRIDE * way : way)));
    else others[key]();
  });
}
