// Help with typing: readings, addresses and long numbers.

import { post } from "../server.js";

const form = document.getElementById("wizard");
const inputFor = (key) => form.querySelector(`[data-key="${key}"] input`);
const digitsOf = (text) => text.normalize("NFKC").replace(/[^0-9]/g, "");
const toKatakana = (text) => text.replace(/[ぁ-ゖ]/g, (kana) => String.fromCharCode(kana.charCodeAt(0) + 0x60));

function fill(input, value) {
  input.value = value;
  input.dispatchEvent(new Event("input", { bubbles: true }));
}

function noteUnder(input, className) {
  const note = Object.assign(document.createElement("div"), { className, ariaLive: "polite" });
  input.after(note);
  return note;
}

// The IME shows a name in kana before converting it; that reading is offered until it is edited by hand.
function offerReading(name) {
  const kana = inputFor(name.dataset.reading);
  let offered = name.value ? null : "";
  let reading = "";
  const offer = (text) => {
    if (kana.value === offered) fill(kana, (offered = text));
  };
  name.addEventListener("compositionupdate", ({ data }) => {
    // Letters at the end are a syllable half typed in romaji.
    const typed = data.match(/^([ぁ-ゖァ-ヺー\s]+)[a-zａ-ｚ]*$/)?.[1];
    if (typed) reading = typed + (/[^nｎ][nｎ]$/.test(data) ? "ん" : "");
  });
  name.addEventListener("compositionend", ({ data }) => {
    if (data) offer(offered + toKatakana(reading).replace(/\s/g, " "));
    reading = "";
  });
  name.addEventListener("input", ({ data, inputType, isComposing }) => {
    if (!name.value && !isComposing && inputType !== "deleteCompositionText") {
      if (!kana.value) offered = "";
      offer("");
    } else if (inputType === "insertText" && /^\s$/.test(data)) {
      offer(`${offered} `);
    }
  });
}

function fillAddress(code) {
  const address = inputFor(code.dataset.fills);
  const note = noteUnder(code, "addresses choices hint");
  let asked = digitsOf(code.value);
  let filled = "";
  const use = (text) => {
    fill(address, (filled = text));
    address.focus();
    address.setSelectionRange(text.length, text.length);
    note.replaceChildren();
  };
  const button = (text) =>
    Object.assign(document.createElement("button"), {
      type: "button",
      className: "button",
      textContent: text,
      onclick: () => use(text),
    });
  const lookUp = async ({ isComposing }) => {
    const digits = digitsOf(code.value);
    if (isComposing || digits === asked) return;
    asked = digits;
    note.replaceChildren();
    if (digits.length !== 7) return;
    const response = await post(form.dataset.addresses, new URLSearchParams({ code: digits }));
    const found = response?.ok ? (await response.json()).addresses : null;
    if (digits !== asked) return;
    if (!found) note.textContent = "今は住所を調べられません。そのまま入力してください。";
    else if (!found.length) note.textContent = "この番号の住所は見つかりません。住所はそのまま入力できます。";
    else if (found.length === 1 && address.value === filled) use(found[0]);
    else if (!found.some((each) => address.value.startsWith(each))) note.append(...found.map(button));
  };
  code.addEventListener("input", lookUp);
  code.addEventListener("compositionend", lookUp);
}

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
