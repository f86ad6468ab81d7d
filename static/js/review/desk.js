// The reviewer's pages. Each of them also works without scripts.

import { watchRows } from "./rows.js";
import { startShortcuts } from "./shortcuts.js";
import { watchViewer } from "./viewer.js";

startShortcuts({ ...watchRows(), ...watchViewer() });

// A second tap while the first is on its way would be answered as a stale page.
const PATIENCE_MS = 3000;
let sentAt = -Infinity;
document.addEventListener("submit", (event) => {
  if (event.target.method !== "post") return;
  if (event.timeStamp - sentAt < PATIENCE_MS) event.preventDefault();
  else sentAt = event.timeStamp;
});
