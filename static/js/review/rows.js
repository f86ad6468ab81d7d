// Moving through a list of applications, and ticking several to approve together.

const rows = [...document.querySelectorAll("[data-row]")];
const boxes = [...document.querySelectorAll("[data-row] [type=checkbox]")];
const all = document.querySelector("[data-selects-all]");

function current() {
  return document.activeElement.closest("[data-row]");
}

function move(by) {
  rows[Math.max(rows.indexOf(current()) + by, 0)]?.querySelector("a").focus();
}

function count() {
  const ticked = boxes.filter((box) => box.checked).length;
  all.checked = ticked > 0 && ticked === boxes.length;
  document.querySelector("[data-selected-count]").textContent = ticked ? `${ticked}件` : "申込";
  document.querySelector("[data-acts-on-selected]").disabled = !ticked;
}

// Returns the actions of its keys.
export function watchRows() {
  if (all) {
    all.form.addEventListener("change", (event) => {
      if (event.target === all) for (const box of boxes) box.checked = all.checked;
      count();
    });
    count();
  }
  if (!rows.length) return {};
  return {
    j: () => move(1),
    k: () => move(-1),
    x: () => current()?.querySelector("[type=checkbox]")?.click(),
  };
}
