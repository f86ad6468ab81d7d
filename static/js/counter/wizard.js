// Everything that a page of the wizard runs.

import "./questions.js";
import "./typing.js";
import "./saving.js";

// Safari lays its keyboard over the page instead of shrinking it, which would hide Back and Next.
const actions = document.querySelector(".actions");
function stayAboveKeyboard() {
  const covered = document.documentElement.clientHeight - visualViewport.height - visualViewport.offsetTop;
  actions.style.bottom = visualViewport.scale === 1 ? `${Math.max(covered, 0)}px` : "";
}
visualViewport.addEventListener("resize", stayAboveKeyboard);
visualViewport.addEventListener("scroll", stayAboveKeyboard);

if (!document.querySelector(".error-summary")) {
  const fault = document.querySelector(".fault:not([hidden])");
  fault?.scrollIntoView({ block: "nearest" });
  fault?.querySelector("input")?.focus();
}

// An error is about what was there before: it goes when the answer changes.
document.getElementById("wizard").addEventListener("input", ({ target }) => {
  const field = target.closest(".field.invalid");
  if (!field) return;
  field.classList.remove("invalid");
  field.querySelector(".field-error").remove();
  target.removeAttribute("aria-invalid");
}, { capture: true });
