// Single keys that work the control marked with data-shortcut. They can be turned off (WCAG 2.1.4).

const SETTING = "review.shortcuts";
const LAST_DECISION = "review.decided-at";
// A key that bounces must not approve the next application unseen.
const LEAST_LOOK_MS = 700;
const TYPED_IN = "input:not([type=checkbox]), textarea, select";

function isComposing(event) {
  return event.isComposing || event.keyCode === 229;
}

function unsent() {
  const written = document.querySelectorAll("textarea, [name=outcome]");
  return [...written].find((field) => field.value.trim());
}

function work(control) {
  if (control.matches(TYPED_IN)) return control.focus();
  // One key must not throw away a half-written note: show it instead.
  if (control.matches("a, form button") && unsent()) return unsent().focus();
  if (control.matches("[data-deliberate]:enabled")) {
    if (Math.abs(Date.now() - sessionStorage.getItem(LAST_DECISION)) < LEAST_LOOK_MS) return;
    sessionStorage.setItem(LAST_DECISION, Date.now());
  }
  control.click();
}

function whileTyping(event) {
  if (event.key === "Escape") event.target.blur();
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.target.form?.querySelector("button")?.click();
  }
}

// `actions` maps a key that has no control of its own to a function.
export function startShortcuts(actions) {
  const dialog = document.getElementById("shortcuts");
  const toggle = document.getElementById("shortcuts-on");
  const opener = document.querySelector("[data-opens=shortcuts]");
  const show = () => {
    toggle.checked = localStorage.getItem(SETTING) !== "off";
    document.body.classList.toggle("shortcuts-on", toggle.checked);
    for (const control of document.querySelectorAll("[data-shortcut]")) {
      control.ariaKeyShortcuts = toggle.checked ? control.dataset.shortcut : null;
    }
  };

  opener.hidden = false;
  opener.addEventListener("click", () => dialog.showModal());
  toggle.addEventListener("change", () => {
    localStorage.setItem(SETTING, toggle.checked ? "on" : "off");
    show();
  });
  addEventListener("storage", show);

  document.addEventListener("keydown", (event) => {
    if (isComposing(event) || document.querySelector("dialog[open]")) return;
    if (event.target.matches(TYPED_IN)) return whileTyping(event);
    if (!toggle.checked || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key?.length !== 1) return;
    const key = event.key.toLowerCase();
    const control = document.querySelector(`[data-shortcut="${CSS.escape(key)}"]`);
    if (!control && !actions[key]) return;
    event.preventDefault();
    if (actions[key]) actions[key]();
    else if (!event.repeat) work(control);
  });
  show();
}
