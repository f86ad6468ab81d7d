// Saves the form to its draft as it changes, and holds it back while that cannot be done.
// Nothing is kept in the browser's storage: the page itself is the only copy until the server has it.

import { csrfToken, post } from "../server.js";
import { catchUp, countPost, isMerged } from "./revision.js";

const PAUSE_MS = 250;
const RETRY_MS = 2000;
const SLOW_MS = 2500;
const READING_MS = 1200;
const NEWS_MS = 5000;
const MOST_BYTES = 20 * 1024 * 1024;
const TOO_LARGE = "ファイルが大きすぎます。20MBまでの写真かPDFを選んでください。";
const UNREADABLE = "ファイルを読み込めませんでした。もう一度撮影するか、選び直してください。";

const form = document.getElementById("wizard");
const banners = Object.fromEntries(["offline", "signed-out", "slow", "closed", "merged"].map((id) => [id, document.getElementById(id)]));
const removalQuestion = document.getElementById("remove-photo");
// What buttons have asked for besides the typing, as [name, value], until a save gets through.
let requests = [];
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
  for (const each of ["offline", "signed-out", "slow", "closed"]) banners[each].hidden = each !== id;
}

const isWarning = () => !(banners.offline.hidden && banners["signed-out"].hidden && banners.slow.hidden);

function showMerged() {
  banners.merged.hidden = false;
  setTimeout(() => (banners.merged.hidden = true), NEWS_MS);
}

function showHints(hints) {
  for (const place of form.querySelectorAll("[data-hint]")) {
    const html = hints[place.dataset.hint] ?? "";
    const repeatsError = place.parentElement.querySelector(":scope > .field > .field-error");
    if (place.said === html || repeatsError) continue;
    const wasEmpty = !place.children.length;
    place.innerHTML = place.said = html;
    if (wasEmpty) place.querySelector(".disputes")?.scrollIntoView({ block: "nearest" });
  }
}

function refuseFile(input, why = TOO_LARGE) {
  const notice = Object.assign(document.createElement("div"), { className: "notice bad", textContent: why });
  const place = form.querySelector(`[data-hint="${input.name}"]`);
  place.querySelector(".notice")?.remove();
  place.prepend(notice);
}

// Resolves to "saved", "refused" (a photograph), "stale" (the draft has moved on) or "again".
async function send() {
  const photograph = photographs[0];
  const bytes = await photograph?.bytes;
  if (photograph && !bytes) {
    refuseFile(photographs.shift().input, UNREADABLE);
    return "refused";
  }
  countPost();
  const [body, asking] = [new FormData(form), [...requests]];
  // An empty file field is what some versions of Safari cannot send.
  for (const input of form.querySelectorAll("[type=file]")) body.delete(input.name);
  if (photograph) body.set(photograph.input.name, new Blob([bytes]), "photograph");
  for (const [name, value] of asking) body.append(name, value);
  body.delete("csrfmiddlewaretoken");
  // No prompt warns an iPad that is closing a page, so the page says it while it matters.
  const slow = setTimeout(() => isWarning() || showBanner("slow"), SLOW_MS);
  const response = await post(form.dataset.save, body, { upload: Boolean(photograph) });
  clearTimeout(slow);
  const reply = response?.ok && (await response.json().catch(() => null));
  if (reply && (!photograph || reply.received.includes(photograph.input.name))) {
    if (catchUp(reply.fields, body)) showMerged();
    requests = requests.filter((each) => !asking.includes(each));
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
  if ((await save()) !== "stale" || form.ariaBusy) return;
  // What staff typed stays in view, to be sent as a correction. A customer is led on.
  if (isMerged) showBanner("closed");
  else if (form.isConnected && form.checkVisibility?.() !== false) location.reload();
}

form.addEventListener("input", ({ target }) => {
  if (target.type !== "file") saveChange();
});

form.addEventListener("change", async ({ target }) => {
  if (target.type !== "file") return saveChange();
  const [picked] = target.files;
  target.value = "";
  if (!picked) return;
  if (picked.size > MOST_BYTES) return refuseFile(target);
  // Copied at once: Safari may lose its hold on a file that was picked a while ago.
  photographs.push({ input: target, bytes: picked.arrayBuffer().catch(() => null) });
  const label = target.parentElement.querySelector("[data-label]");
  label.dataset.label ||= label.textContent;
  label.textContent = "送信しています…";
  await saveChange();
  label.textContent = label.dataset.label;
});

form.addEventListener("click", ({ target }) => {
  if (target.dataset.posts) {
    requests.push([target.dataset.posts, target.value]);
    saveChange();
  }
  if (!target.dataset.removePhoto) return;
  removalQuestion.returnValue = "";
  removalQuestion.onclose = () => {
    if (removalQuestion.returnValue !== "remove") return;
    requests.push(["remove_photo", target.dataset.removePhoto]);
    saveChange();
  };
  removalQuestion.showModal();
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
  const changedHere = running !== null || !banners.closed.hidden;
  const outcome = await save();
  if (outcome === "stale" && isMerged && changedHere) {
    form.ariaBusy = null;
    return showBanner("closed");
  }
  if (outcome === "refused") {
    form.ariaBusy = null;
    form.querySelector(".photo .notice")?.scrollIntoView({ block: "center" });
    return;
  }
  leaving = true;
  form.elements.csrfmiddlewaretoken.value = csrfToken();
  const { submitter } = event;
  if (submitter && !submitter.isConnected) {
    // The reply drew a dispute afresh, and the button that was pressed went with it.
    submitter.hidden = true;
    form.append(submitter);
  }
  form.requestSubmit(submitter);
});

// The answer to a save brings the reading once there is one. The server says when to stop asking.
setInterval(() => {
  const isAwaited = form.querySelector("[data-awaits-reading]") && banners.closed.hidden;
  if (isAwaited && !running && !form.ariaBusy) saveChange();
}, READING_MS);

addEventListener("online", () => wake());

addEventListener("beforeunload", (event) => {
  if (running && isWarning()) event.preventDefault();
});

// The last keystrokes, when the page goes before their turn has come.
addEventListener("pagehide", () => {
  if (!running || leaving) return;
  countPost();
  const typed = [...new FormData(form)].filter(([, value]) => typeof value === "string");
  post(form.dataset.save, new URLSearchParams(typed), { keepalive: true });
});

// A link out of the wizard waits for the save.
document.addEventListener("click", async (event) => {
  const link = event.target.closest("a[href^='/']:not([target], #other-turn a)");
  if (!link || !running) return;
  event.preventDefault();
  await running;
  location.assign(link.href);
});
