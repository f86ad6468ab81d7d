// The photograph: tap to zoom on a spot, drag or use the arrow keys to move, and turn it upright.

const ZOOMS = [1, 2, 4];
const ARROWS = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const ARROW_STEP = 60;
const TAP_SLACK = 6;

const stage = document.querySelector("[data-viewer] .stage:not(.none)");
const images = [...document.querySelectorAll("[data-viewer] img")];
const choosers = [...document.querySelectorAll("[data-shows]")];
const view = { shown: 0, zoom: 1, turns: 0, x: 0, y: 0 };

function clamp(offset, reach) {
  return Math.max(-reach, Math.min(reach, offset));
}

function draw() {
  const image = images[view.shown];
  const { clientWidth: width, clientHeight: height } = stage;
  const upright = [image.naturalWidth || width, image.naturalHeight || height];
  const turned = view.turns % 2 ? upright.toReversed() : upright;
  const fit = ([across, down]) => Math.min(width / across, height / down);
  const scale = fit(turned) * view.zoom;
  view.x = clamp(view.x, Math.max(turned[0] * scale - width, 0) / 2);
  view.y = clamp(view.y, Math.max(turned[1] * scale - height, 0) / 2);
  image.style.transform =
    `translate(${view.x}px, ${view.y}px) rotate(${view.turns * 90}deg) scale(${scale / fit(upright)})`;
  stage.classList.toggle("zoomed", view.zoom > 1);
}

function change(changes) {
  Object.assign(view, changes);
  draw();
}

// The point, measured from the middle of the stage, stays where it is.
function zoomOn(x, y) {
  const zoom = ZOOMS[(ZOOMS.indexOf(view.zoom) + 1) % ZOOMS.length];
  const growth = zoom / view.zoom;
  change({ zoom, x: x - (x - view.x) * growth, y: y - (y - view.y) * growth });
}

function show(shown) {
  images.forEach((image, index) => (image.hidden = index !== shown));
  choosers.forEach((chooser, index) => (chooser.ariaPressed = index === shown));
  change({ shown, zoom: 1, turns: 0 });
}

function followPointer() {
  let grip = null;
  stage.addEventListener("pointerdown", (event) => {
    if (!event.isPrimary || event.button) return;
    grip = { x: event.clientX, y: event.clientY, from: { ...view } };
    stage.setPointerCapture(event.pointerId);
  });
  stage.addEventListener("pointermove", (event) => {
    if (!grip || !event.isPrimary) return;
    change({ x: grip.from.x + event.clientX - grip.x, y: grip.from.y + event.clientY - grip.y });
  });
  stage.addEventListener("pointerup", ({ clientX, clientY }) => {
    if (grip && Math.hypot(clientX - grip.x, clientY - grip.y) < TAP_SLACK) {
      const box = stage.getBoundingClientRect();
      zoomOn(clientX - box.left - box.width / 2, clientY - box.top - box.height / 2);
    }
    grip = null;
  });
  stage.addEventListener("pointercancel", () => (grip = null));
}

// Returns the actions of its keys.
export function watchViewer() {
  if (!stage) return {};
  const onClick = (selector, action) => document.querySelector(selector).addEventListener("click", action);
  onClick("[data-zooms]", () => {
    zoomOn(0, 0);
    stage.focus({ preventScroll: true });
  });
  onClick("[data-turns]", () => change({ turns: view.turns + 1 }));
  onClick("[data-resets]", () => change({ zoom: 1 }));
  choosers.forEach((chooser, index) => chooser.addEventListener("click", () => show(index)));
  stage.addEventListener("keydown", (event) => {
    const arrow = ARROWS[event.key];
    if (!arrow || view.zoom === 1) return;
    event.preventDefault();
    change({ x: view.x + arrow[0] * ARROW_STEP, y: view.y + arrow[1] * ARROW_STEP });
  });
  followPointer();
  addEventListener("resize", draw);
  return { p: () => show((view.shown + 1) % images.length) };
}
