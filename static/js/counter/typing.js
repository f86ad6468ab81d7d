// Help with typing: readings, addresses, long numbers and confirmations.

import { fillAddress } from "./addresses.js";
import { digitsOf, fill, form, inputFor, noteUnder } from "./inputs.js";
import { offerReading } from "./kana.js";

function groupDigits(input) {
  const sizes = input.dataset.groups.split(" ").map(Number);
  const wanted = sizes.reduce((sum, size) => sum + size);
  const note = noteUnder(input, "hint");
  const regroup = ({ isComposing } = {}) => {
    const digits = digitsOf(input.value);
    const gas = digits.length === 17 ? "（ここで終わる番号は、ガスのものです）" : "";
    note.textContent = digits && `${digits.length} / ${wanted}桁${gas}`;
    // Anything but digits and separators is left as typed, for the server to explain.
    if (isComposing || /[^0-9\s\p{Pd}ー−]/u.test(input.value.normalize("NFKC"))) return;
    let at = 0;
    const groups = [...sizes.map((size) => digits.slice(at, (at += size))), digits.slice(at)];
    const grouped = groups.filter(Boolean).join("-");
    if (grouped === input.value) return;
    const before = digitsOf(input.value.slice(0, input.selectionStart)).length;
    input.value = grouped;
    const caret = grouped.match(new RegExp(`^(-?[0-9]){${before}}`))[0].length;
    if (document.activeElement === input) input.setSelectionRange(caret, caret);
  };
  input.addEventListener("input", regroup);
  input.addEventListener("compositionend", regroup);
  regroup();
}

// A tick vouches for what was typed when it was given. The server offers a new box if one is needed.
function letLapse(confirmation) {
  const lapse = () => {
    confirmation.querySelector("input").checked = false;
    confirmation.hidden = "once" in confirmation.dataset;
  };
  for (const key of confirmation.dataset.lapses.split(" ")) inputFor(key).addEventListener("input", lapse);
}

form.querySelectorAll("[data-lapses]").forEach(letLapse);
form.querySelectorAll("[data-reading]").forEach(offerReading);
form.querySelectorAll("[data-fills]").forEach(fillAddress);
form.querySelectorAll("[data-groups]").forEach(groupDigits);

form.addEventListener("click", ({ target }) => {
  if (target.dataset.into) fill(document.getElementById(target.dataset.into), target.dataset.copy);
});

// Enter moves on to the next field, as a pen would; only the Next button sends the page.
form.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.isComposing || event.keyCode === 229 || event.target.type !== "text") return;
  event.preventDefault();
  const stops = [...form.querySelectorAll("input:not([type=file]), .next")].filter((each) => each.offsetParent);
  stops[stops.indexOf(event.target) + 1]?.focus();
});
