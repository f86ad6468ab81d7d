// The signature pad. Strokes are vectors in the SVG's own box, so turning the tablet only rescales them.

const SVG = "http://www.w3.org/2000/svg";
const LEAST_STEP = 2;
// A contact that travels no further than this, in the pad's units, has not moved.
const STILL = 25;
const RESTING_MS = 700;

// The first point is doubled so that a dot is drawn too.
const trace = (line, stroke) => line.setAttribute("points", [...stroke.slice(0, 2), ...stroke].join(" "));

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
  // What is on the glass now, by pointer. A hand may rest beside the finger or pen that writes.
  const contacts = new Map();
  let cleared = [];
  let penSeen = false;

  function line(stroke) {
    const drawn = document.createElementNS(SVG, "polyline");
    trace(drawn, stroke);
    return drawn;
  }

  function keep() {
    const writing = [...contacts.values()].filter((contact) => !contact.isHand);
    ink.replaceChildren(...strokes.map(line), ...writing.map((contact) => contact.line));
    const value = strokes.length ? JSON.stringify(strokes) : "";
    if (value === field.value) return;
    field.value = value;
    field.dispatchEvent(new Event("input", { bubbles: true }));
  }

  function extend(contact, event) {
    const box = surface.getBoundingClientRect();
    const within = (share, most) => Math.round(Math.min(Math.max(share, 0), 1) * most);
    const x = within((event.clientX - box.left) / box.width, width);
    const y = within((event.clientY - box.top) / box.height, height);
    const { stroke } = contact;
    const step = stroke.length ? Math.hypot(x - stroke.at(-2), y - stroke.at(-1)) : 0;
    if (stroke.length && step < LEAST_STEP) return;
    contact.travel += step;
    contact.travelInCompany += step;
    stroke.push(x, y);
    trace(contact.line, stroke);
  }

  surface.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    const isPen = event.pointerType === "pen";
    // Beside a pen, a touch is the hand: even one that landed first.
    if (penSeen && event.pointerType === "touch") return;
    penSeen ||= isPen;
    for (const other of contacts.values()) {
      other.isHand ||= isPen;
      other.travelInCompany = 0;
    }
    const contact = { stroke: [], line: line([]), began: event.timeStamp, travel: 0, travelInCompany: 0, isPen };
    contacts.set(event.pointerId, contact);
    surface.setPointerCapture(event.pointerId);
    extend(contact, event);
    keep();
  });

  surface.addEventListener("pointermove", (event) => {
    const contact = contacts.get(event.pointerId);
    if (!contact) return;
    const between = event.getCoalescedEvents?.() ?? [];
    for (const each of between.length ? between : [event]) extend(contact, each);
  });

  // Of two that touch together, the one that moves further writes; if neither moves, the later.
  function lift(event) {
    const contact = contacts.get(event.pointerId);
    if (!contact) return;
    contacts.delete(event.pointerId);
    const rivals = [...contacts.values()].filter((other) => !other.isHand);
    const outwrites = (one, other) =>
      Math.max(one.travelInCompany, other.travelInCompany) > STILL ? one.travelInCompany > other.travelInCompany : one.began > other.began;
    const rested = !contact.isPen && contact.travel <= STILL && event.timeStamp - contact.began > RESTING_MS;
    if (!contact.isHand && !rested && rivals.every((other) => outwrites(contact, other))) {
      for (const other of rivals) other.isHand = other.began < contact.began;
      strokes.push(contact.stroke);
      cleared = [];
    }
    keep();
  }
  surface.addEventListener("pointerup", lift);
  surface.addEventListener("pointercancel", lift);

  // Unless the touches are claimed, iPadOS Scribble takes quick Pencil strokes for itself.
  // A pen held still would open a menu.
  for (const type of ["touchstart", "touchmove", "contextmenu"]) {
    surface.addEventListener(type, (event) => event.preventDefault(), { passive: false });
  }

  // Straight after 書き直す, this brings the whole signature back.
  pad.querySelector("[data-undo]").addEventListener("click", () => {
    if (cleared.length) strokes.push(...cleared.splice(0));
    else strokes.pop();
    keep();
  });
  pad.querySelector("[data-clear]").addEventListener("click", () => {
    contacts.clear();
    if (strokes.length) cleared = strokes.splice(0);
    penSeen = false;
    keep();
  });
  ink.replaceChildren(...strokes.map(line));
}

document.querySelectorAll(".pad").forEach(setUp);
