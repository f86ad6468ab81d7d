// Saves the form to its draft as it changes, and holds it back while that cannot be done.
// Nothing is kept in the browser's storage: the page itself is the only copy until the server has it.

import { csrfToken, post } from "../server.js";

const PAUSE_MS = 250;
const RETRY_MS = 2000;
const MOST_BYTES = 20 * 1024 * 1024;
const TOO_LARGE = "ファイルが大きすぎます。20MBまでの写真かPDFを選んでください。";

const form = document.getElementById("wizard");
const removals = new Set();
// Photographs not yet sent, oldest first. A file input would keep only the last.
const photographs = [];
let changed = false;
let running = null;
let leaving = false;
let wake = () => {};

function pause(milliseconds) {
  return new Promise((resolve) => {
    wake = resolve;
    setTimeout(resolve, milliseconds);
  });
}

function showBanner(id) {
  for (const each of ["offline", "signed-out"]) document.getElementById(each).hidden = each !== id;
}

function showHints(hints) {
  for (const place of form.querySelectorAll("[data-hint]")) {
    const html = hints[place.dataset.hint] ?? "";
    const repeatsError = place.parentElement.querySelector(":scope > .field > .field-error");
    if (place.said !== html && !repeatsError) place.innerHTML = place.said = html;
  }
}

function refuseFile(input) {
  const notice = Object.assign(document.createElement("div"), { className: "notice bad", textContent: TOO_LARGE });
  const place = form.querySelector(`[data-hint="${input.name}"]`);
  place.querySelector(".notice")?.remove();
  place.prepend(notice);
}

// Resolves to "saved", "refused" (a photograph), "stale" (the draft has moved on) or "again".
async function send() {
  const [body, photograph, removing] = [new FormData(form), photographs[0], [...removals]];
  if (photograph) body.set(photograph.input.name, photograph.file);
  for (const id of removing) body.append("remove_photo", id);
  body.delete("csrfmiddlewaretoken");
  const response = await post(form.dataset.save, body, { upload: Boolean(photograph) });
  const reply = response?.ok && (await response.json().catch(() => null));
  if (reply) {
    for (const id of removing) removals.delete(id);
    if (photograph) photographs.shift();
    showHints(reply.hints);
    return reply.refused ? "refused" : "saved";
  }
  if (response?.status === 413 && photograph) {
    refuseFile(photographs.shift().input);
    return "refused";
  }
  if ([400, 404, 409].includes(response?.status)) return "stale";
  showBanner(response?.type === "opaqueredirect" || response?.status === 403 ? "signed-out" : "offline");
  return "again";
}

async function run() {
  let outcome = "saved";
  while (changed && outcome !== "stale") {
    changed = false;
    const result = await send();
    if (result === "again") {
      changed = true;
      await pause(RETRY_MS);
      continue;
    }
    showBanner(null);
    changed ||= photographs.length > 0;
    if (result !== "saved") outcome = result;
    if (changed) await pause(PAUSE_MS);
  }
  running = null;
  delete document.body.dataset.unsaved;
  return outcome;
}

function save() {
  changed = true;
  document.body.dataset.unsaved = "";
  running ??= run();
  return running;
}

async function saveChange() {
  if (leaving) return;
  if ((await save()) === "stale" && !form.ariaBusy) location.reload();
}

form.addEventListener("input", ({ target }) => {
  if (target.type !== "file") saveChange();
});

form.addEventListener("change", async ({ target }) => {
  if (target.type !== "file") return saveChange();
  const [file] = target.files;
  target.value = "";
  if (!file) return;
  if (file.size > MOST_BYTES) return refuseFile(target);
  photographs.push({ input: target, file });
  const label = target.parentElement.querySelector("[data-label]");
  label.dataset.label ||= label.textContent;
  label.textContent = "送信しています…";
  await saveChange();
  label.textContent = label.dataset.label;
});

form.addEventListener("click", ({ target }) => {
  if (!target.dataset.removePhoto) return;
  removals.add(target.dataset.removePhoto);
  saveChange();
});

// A save that gets through shows that the page can be left without landing on a browser error.
form.addEventListener("submit", async (event) => {
  if (leaving && !form.dataset.sent) {
    form.dataset.sent = "yes";
    return;
  }
  event.preventDefault();
  if (form.ariaBusy) return;
  form.ariaBusy = "true";
  wake();
  if ((await save()) === "refused") {
    form.ariaBusy = null;
    form.querySelector(".photo .notice")?.scrollIntoView({ block: "center" });
    return;
  }
  leaving = true;
  form.elements.csrfmiddlewaretoken.value = csrfToken();
  form.requestSubmit(event.submitter);
});

addEventListener("online", () => wake());

addEventListener("beforeunload", (event) => {
  if (running && document.querySelector(".banner:not([hidden])")) event.preventDefault();
});

// The last keystrokes, when the page goes before their turn has come.
addEventListener("pagehide", () => {
  if (!running || leaving) return;
  const typed = [...new FormData(form)].filter(([, value]) => typeof value === "string");
  post(form.dataset.save, new URLSearchParams(typed), { keepalive: true });
});

// A link out of the wizard waits for the save.
document.addEventListener("click", async (event) => {
  const link = event.target.closest("a[href^='/']:not([target])");
  if (!link || !running) return;
  event.preventDefault();
  await running;
  location.assign(link.href);
});
