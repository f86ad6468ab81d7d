// The signature pad. Strokes are vectors in the SVG's own box, so turning the tablet only rescales them.

const SVG = "http://www.w3.org/2000/svg";
const LEAST_STEP = 2;

function readStrokes(text) {
  try {
    const strokes = JSON.parse(text);
    return strokes.every(Array.isArray) ? strokes : [];
  } catch {
    return [];
  }
}

function setUp(pad) {
  const [surface, ink, field] = ["svg", "g", "input"].map((selector) => pad.querySelector(selector));
  const { width, height } = surface.viewBox.baseVal;
  const strokes = readStrokes(field.value);
  let pointer = null;
  let penSeen = false;

  // The first point is doubled so that a dot is drawn too.
  const trace = (line, stroke) => line.setAttribute("points", [...stroke.slice(0, 2), ...stroke].join(" "));

  function redraw() {
    ink.replaceChildren(...strokes.map(() => document.createElementNS(SVG, "polyline")));
    strokes.forEach((stroke, index) => trace(ink.children[index], stroke));
  }

  function keep() {
    redraw();
    field.value = strokes.length ? JSON.stringify(strokes) : "";
    field.dispatchEvent(new Event("input", { bubbles: true }));
  }

  function extend(event) {
    const box = surface.getBoundingClientRect();
    const within = (share, most) => Math.round(Math.min(Math.max(share, 0), 1) * most);
    const x = within((event.clientX - box.left) / box.width, width);
    const y = within((event.clientY - box.top) / box.height, height);
    const stroke = strokes.at(-1);
    if (stroke.length && Math.hypot(x - stroke.at(-2), y - stroke.at(-1)) < LEAST_STEP) return;
    stroke.push(x, y);
    trace(ink.lastChild, stroke);
  }

  surface.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    const isPen = event.pointerType === "pen";
    // Beside a pen, a touch is the hand resting on the glass: even one that landed first.
    if (isPen && pointer?.pointerType === "touch") strokes.pop();
    else if (pointer || (penSeen && event.pointerType === "touch")) return;
    penSeen ||= isPen;
    pointer = event;
    surface.setPointerCapture(event.pointerId);
    strokes.push([]);
    redraw();
    extend(event);
  });

  surface.addEventListener("pointermove", (event) => {
    if (event.pointerId !== pointer?.pointerId) return;
    const between = event.getCoalescedEvents?.() ?? [];
    (between.length ? between : [event]).forEach(extend);
  });

  for (const type of ["pointerup", "pointercancel"]) {
    surface.addEventListener(type, (event) => {
      if (event.pointerId !== pointer?.pointerId) return;
      pointer = null;
      keep();
    });
  }

  // Unless the touches are claimed, iPadOS Scribble takes quick Pencil strokes for itself.
  // A pen held still would open a menu.
  for (const type of ["touchstart", "touchmove", "contextmenu"]) {
    surface.addEventListener(type, (event) => event.preventDefault(), { passive: false });
  }

  pad.querySelector("[data-undo]").addEventListener("click", () => {
    pointer = null;
    strokes.pop();
    keep();
  });
  pad.querySelector("[data-clear]").addEventListener("click", () => {
    pointer = null;
    strokes.length = 0;
    penSeen = false;
    keep();
  });
  redraw();
}

document.querySelectorAll(".pad").forEach(setUp);
