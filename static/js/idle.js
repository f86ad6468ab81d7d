// Warns when the tablet lies idle, then locks it. The server keeps its own clock as well.

import { post } from "./server.js";

const WARNING_MS = 30000;
const REPORT_EVERY_MS = 20000;

const dialog = document.getElementById("idle");
const limit = dialog.dataset.seconds * 1000;
// Tabs share one sign-in, so one that is left in the background must not lock the one in use.
const tabs = new BroadcastChannel("tablet");
let lastUsed = Date.now();
let lastReported = lastUsed;
let locking = false;

tabs.onmessage = () => {
  lastUsed = Date.now();
};
tabs.postMessage(null);

for (const type of ["pointerdown", "keydown", "input", "scroll"]) {
  addEventListener(type, () => {
    if (Date.now() - lastUsed >= limit) return;
    lastUsed = Date.now();
    tabs.postMessage(null);
  }, { capture: true, passive: true });
}

async function lock() {
  dialog.classList.add("opaque");
  dialog.querySelector("[data-warning]").hidden = true;
  dialog.querySelector("[data-locked]").hidden = false;
  dialog.querySelector("[data-signed-out]").hidden = document.getElementById("signed-out")?.hidden ?? true;
  if (!dialog.open) dialog.showModal();
  document.querySelector("main").hidden = true;
  // Leaving the page would lose whatever a dropped connection still holds back.
  if (locking || "unsaved" in document.body.dataset) return;
  locking = true;
  if (await post(dialog.dataset.lock)) {
    location.replace(`${dialog.dataset.unlock}?${new URLSearchParams({ next: location.pathname })}`);
  } else {
    locking = false;
  }
}

setInterval(() => {
  if (document.getElementById("other-turn").open) return;
  const idle = Date.now() - lastUsed;
  if (idle >= limit || dialog.classList.contains("opaque")) lock();
  else if (idle >= limit - WARNING_MS && !dialog.open) dialog.showModal();
  else if (lastUsed - lastReported >= REPORT_EVERY_MS) {
    lastReported = lastUsed;
    post(dialog.dataset.inUse);
  }
}, 1000);
