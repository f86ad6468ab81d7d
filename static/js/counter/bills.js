// Values read from a bill are typed in on a tap, and never over what staff have typed.

import { fill, form, inputFor } from "./inputs.js";

const bare = (text) => text.normalize("NFKC").toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");

function take(values) {
  const pairs = Object.entries(values).map(([key, value]) => [inputFor(key), value]);
  // The button may have been drawn before the last keystroke.
  if (!pairs.every(([input, value]) => bare(value).startsWith(bare(input.value)))) return;
  for (const [input, value] of pairs) fill(input, value);
}

const rows = [...form.querySelectorAll(".past-bills tbody tr")];
const emptied = new Map();
const cellsOf = (row) => [...row.querySelectorAll("[data-column]")];
const isBlank = (row) => cellsOf(row).every((cell) => !cell.value);

// The rows in use, and one more.
function showRows() {
  const last = rows.findLastIndex((row) => !isBlank(row) || emptied.has(row));
  rows.forEach((row, at) => {
    row.hidden = at > last + 1 && !row.contains(document.activeElement);
    row.querySelector("[data-empties] span").textContent = isBlank(row) && emptied.has(row) ? "戻す" : "消す";
  });
}

function emptyOrRestore(row) {
  const values = isBlank(row) ? emptied.get(row) : [];
  if (!values) return;
  if (!isBlank(row)) emptied.set(row, cellsOf(row).map((cell) => cell.value));
  cellsOf(row).forEach((cell, at) => fill(cell, values[at] ?? ""));
}

function addBill(values) {
  const isSame = (row) => cellsOf(row).every((cell) => [undefined, cell.value].includes(values[cell.dataset.column]));
  if (rows.some(isSame)) return;
  const row = rows.find(isBlank);
  for (const cell of row ? cellsOf(row) : []) fill(cell, values[cell.dataset.column] ?? "");
}

form.addEventListener("click", ({ target }) => {
  const { takes, adds, empties } = target.closest("button")?.dataset ?? {};
  if (takes) take(JSON.parse(takes));
  if (adds) addBill(JSON.parse(adds));
  if (empties !== undefined) emptyOrRestore(target.closest("tr"));
});
form.addEventListener("input", showRows);
form.addEventListener("change", showRows);
showRows();
