// Fills in a town from its postal code, without losing or moving anything that was typed.

import { post } from "../server.js";
import { digitsOf, fill, form, inputFor, noteUnder } from "./inputs.js";

const FROM_FIRST_NUMBER = /([0-9０-９]|[〇一二三四五六七八九十百千]+(丁目|番(?!町)|[のノ][一-十百千])).*/;

export function fillAddress(code) {
  const [address, building] = [code.dataset.fills, code.dataset.building].map(inputFor);
  const note = noteUnder(code, "addresses choices hint");
  let asked = digitsOf(code.value);
  let previous = asked;
  let filled = { town: "", tower: "" };
  let typedTown = "";
  let composing = false;

  const houseNumber = () => {
    const towns = [filled.town, typedTown].filter((town) => town && address.value.startsWith(town));
    if (!towns.length) return address.value.match(FROM_FIRST_NUMBER)?.[0] ?? "";
    return address.value.slice(Math.max(...towns.map((town) => town.length)));
  };
  const use = (place, { focus }) => {
    fill(address, place.town + houseNumber());
    if (["", filled.tower].includes(building.value) && building.value !== place.tower) fill(building, place.tower);
    [filled, previous] = [place, asked];
    note.replaceChildren();
    if (focus) address.focus();
    if (document.activeElement === address) address.setSelectionRange(address.value.length, address.value.length);
  };
  const button = (place) =>
    Object.assign(document.createElement("button"), {
      type: "button",
      className: "button",
      textContent: place.town,
      onclick: () => use(place, { focus: true }),
    });

  const lookUp = async ({ isComposing }) => {
    const digits = digitsOf(code.value);
    if (isComposing || digits === asked) return;
    asked = digits;
    note.replaceChildren();
    if (digits.length !== 7) return;
    const question = new URLSearchParams({ code: digits, previous_code: previous, address: address.value });
    const response = await post(form.dataset.addresses, question);
    const reply = response?.ok && (await response.json().catch(() => null));
    if (digits !== asked) return;
    const found = reply ? reply.addresses.map((town, at) => ({ town, tower: reply.buildings[at] })) : [];
    typedTown = reply?.town ?? "";
    if (!reply) note.textContent = "今は住所を調べられません。そのまま入力してください。";
    else if (!found.length) note.textContent = "この番号の住所は見つかりません。住所はそのまま入力できます。";
    else if (found.length === 1 && ["", filled.town].includes(address.value) && !composing) {
      // By the time a slow answer comes, staff may be typing somewhere else.
      use(found[0], { focus: document.activeElement === code });
    } else if (!found.some(({ town }) => address.value.startsWith(town) && town.length >= typedTown.length)) {
      note.append(...found.map(button));
    }
  };
  code.addEventListener("input", lookUp);
  code.addEventListener("compositionend", lookUp);
  address.addEventListener("compositionstart", () => (composing = true));
  address.addEventListener("compositionend", () => (composing = false));
}
