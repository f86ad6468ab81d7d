// Leads through the disclosure. A part is shown once every line of it has been on the screen,
// whether by the main button or by scrolling. The server keeps the times and the place.

const LINES = "h2, h3, p, li, caption, tbody tr, .facts > div, summary";
const SETTLED_MS = 400;

const form = document.getElementById("wizard");
const [onward, toSign, stages, actions] = [".onward", ".to-sign", ".stages", ".actions"].map((each) => document.querySelector(each));
const paperTick = form.querySelector("[data-key=paper_received] input");
const seen = new Set(form.elements.seen.value.split(" ").filter(Boolean));

const parts = [...document.querySelectorAll("#disclosure > section")].map((section) => ({
  section,
  link: document.querySelector(`#contents [href="#${section.id}"]`),
  // A folded table is for looking up, so only its summary has to pass.
  lines: [...section.querySelectorAll(LINES)]
    .filter((element) => element.matches("summary") || !element.closest("details"))
    .map((element) => ({ element, top: seen.has(section.id), bottom: seen.has(section.id) })),
}));
const lines = parts.flatMap((part) => part.lines);
const isShown = (line) => line.top && line.bottom;
const box = (line) => line.element.getBoundingClientRect();

// What the two bars leave of the screen.
const opening = () => [Math.max(stages.getBoundingClientRect().bottom, 0), actions.getBoundingClientRect().top];

function look() {
  if (document.visibilityState !== "visible" || !form.offsetParent || document.querySelector("dialog[open]")) return;
  const [from, to] = opening();
  const within = (y) => y >= from - 2 && y <= to + 2;
  for (const line of lines.filter((each) => !isShown(each))) {
    const { top, bottom } = box(line);
    line.top ||= within(top);
    line.bottom ||= within(bottom);
  }
  const before = seen.size;
  for (const part of parts) if (part.lines.every(isShown)) seen.add(part.section.id);
  showProgress();
  if (seen.size > before) report();
}

function showProgress() {
  for (const { section, link } of parts) link.classList.toggle("seen", seen.has(section.id));
  document.querySelector("[data-read]").textContent = document.querySelector(".read progress").value = seen.size;
  const next = parts.find((part) => !seen.has(part.section.id));
  const [isDone, hadFocus] = [!next && paperTick?.checked !== false, document.activeElement === onward];
  onward.hidden = isDone;
  toSign.hidden = !isDone;
  if (isDone && hadFocus) toSign.focus();
  if (!next) return (onward.querySelector("[data-onward]").textContent = "紙の受け取りの確認へ");
  const isAbove = box(next.lines.find((line) => !isShown(line))).top < opening()[0] - innerHeight / 4;
  const words = isAbove ? "まだの項目へ" : next.lines.some(isShown) ? "続きを見る" : "次の項目へ";
  onward.querySelector("[data-onward]").textContent = words;
}

// The line at the top of the screen, and how many lines from the start have all been shown.
function report() {
  const [from] = opening();
  const atTop = scrollY ? Math.max(lines.findIndex((line) => box(line).bottom > from + 16), 0) : 0;
  const gap = lines.findIndex((line) => !isShown(line));
  form.elements.seen.value = [...seen].join(" ");
  form.elements.place.value = `${atTop} ${gap < 0 ? lines.length : gap}`;
  form.elements.seen.dispatchEvent(new Event("input", { bubbles: true }));
}

const bringToTop = (y) => scrollBy(0, y - stages.offsetHeight - 8);

function goOn() {
  const part = parts.find((each) => !seen.has(each.section.id));
  if (!part) {
    paperTick.scrollIntoView({ block: "center" });
    return paperTick.focus();
  }
  const [from, to] = opening();
  let index = part.lines.findIndex((line) => !isShown(line));
  const line = part.lines[index];
  const { top, bottom, height } = box(line);
  if (line.top && height > to - from - 16) {
    // One paragraph that is taller than the screen.
    return bringToTop(top > from + 16 || bottom < from ? top : to - 48);
  }
  // A heading comes along with what it heads, and a part's frame with its first line.
  while (index > 0 && part.lines[index - 1].element.matches("h2, h3, caption")) index -= 1;
  const start = index ? box(part.lines[index]).top : part.section.getBoundingClientRect().top;
  bringToTop(bottom - start < to - from - 16 ? start : top);
}

onward.addEventListener("click", () => {
  goOn();
  look();
});

// Enter in a tick box presses the hidden button.
form.addEventListener("submit", (event) => {
  if (event.submitter !== toSign || !toSign.hidden) return;
  event.preventDefault();
  event.stopImmediatePropagation();
}, { capture: true });

// Turning the tablet or larger text moves every line, and the one being read stays at the top.
let [reading, layout] = [null, null];
const layoutNow = () => `${innerWidth} ${document.documentElement.className}`;

function keepPlace() {
  if (layout === layoutNow()) {
    reading = scrollY ? lines.find((line) => box(line).bottom > opening()[0] + 16) : null;
  } else if (reading) {
    bringToTop(box(reading).top);
  }
  layout = layoutNow();
  look();
}

let settling;
addEventListener("scroll", () => {
  keepPlace();
  clearTimeout(settling);
  settling = setTimeout(() => form.offsetParent && report(), SETTLED_MS);
}, { passive: true });
for (const type of ["resize", "text-size", "visibilitychange", "close", "toggle"]) addEventListener(type, keepPlace, { capture: true });
paperTick?.addEventListener("change", showProgress);

history.scrollRestoration = "manual";
const [atTop, shown] = form.elements.place.value.split(" ").map(Number);
for (const line of lines.slice(0, shown || 0)) line.top = line.bottom = true;
// Once every script has run, the text has its size and saving has begun.
addEventListener("DOMContentLoaded", () => {
  if (atTop && lines[atTop] && !document.querySelector(".error-summary")) bringToTop(box(lines[atTop]).top);
  showProgress();
  keepPlace();
});
