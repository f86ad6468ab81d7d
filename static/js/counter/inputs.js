// What the helps with typing share.

export const form = document.getElementById("wizard");
export const inputFor = (key) => form.querySelector(`[data-key="${key}"] input`);
export const digitsOf = (text) => text.normalize("NFKC").replace(/[^0-9]/g, "");

export function fill(input, value) {
  input.value = value;
  input.dispatchEvent(new Event("input", { bubbles: true }));
}

export function noteUnder(input, className) {
  const note = Object.assign(document.createElement("div"), { className, ariaLive: "polite" });
  input.after(note);
  return note;
}
