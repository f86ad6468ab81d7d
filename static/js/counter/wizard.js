// Everything that a page of the wizard runs.

import "./questions.js";
import "./typing.js";
import "./bills.js";
import "./saving.js";

// Safari lays its keyboard over the page instead of shrinking it, which would hide Back and Next.
const actions = document.querySelector(".actions");
function stayAboveKeyboard() {
  const covered = document.documentElement.clientHeight - visualViewport.height - visualViewport.offsetTop;
  actions.style.bottom = visualViewport.scale === 1 ? `${Math.max(covered, 0)}px` : "";
}
visualViewport.addEventListener("resize", stayAboveKeyboard);
visualViewport.addEventListener("scroll", stayAboveKeyboard);

if (!document.querySelector(".error-summary, .disputes")) {
  const fault = document.querySelector(".fault:not([hidden])");
  fault?.scrollIntoView({ block: "nearest" });
  fault?.querySelector("input")?.focus();
}

// An error is about what was there before, so it goes when the answer changes. The pad's stays,
// or the page would shift between two strokes.
document.getElementById("wizard").addEventListener("input", ({ target }) => {
  const field = target.type === "file"
    ? target.closest(".card").querySelector(".invalid:is([data-key^=paper_], :has([type=checkbox]:checked)):not(.after-hint *)")
    : target.closest(".invalid:not(.pad)");
  field?.classList.remove("invalid");
  field?.querySelector(".field-error").remove();
  field?.querySelector("[aria-invalid]")?.removeAttribute("aria-invalid");
}, { capture: true });

// Enter on an answer presses a form's first button, and that must not be one that settles a dispute.
document.getElementById("wizard").addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target.matches("input") && document.querySelector(".disputes")) event.preventDefault();
});
