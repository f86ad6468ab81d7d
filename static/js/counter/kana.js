// Offers a name's kana from what was typed into the IME, and takes it back when it may be wrong.

import { fill, inputFor, noteUnder } from "./inputs.js";
import { loadReadings, spell, toKatakana } from "./spelling.js";

const READS_ITSELF = /^[ぁ-ゖァ-ヺー・\s]$/;
// Letters at the end are a syllable half typed in romaji.
const KANA_STAGE = /^([ぁ-ゖァ-ヺー・\s]+)[a-zａ-ｚ]*$/;

// Each character of the name remembers the conversion that it came from, and its place in that.
const lettersOf = (text, typed = "") => {
  const conversion = { letters: [...text], typed };
  return conversion.letters.map((letter, at) => ({ letter, at, conversion }));
};

// `caret` is where the edit ended, which tells apart edits among equal characters.
function edited(letters, text, caret, inserted, typed) {
  const now = [...text];
  const same = (from, to) => from >= 0 && from < letters.length && letters[from].letter === now[to];
  const head = [...text.slice(0, caret)].length;
  let [start, end] = [0, 0];
  while (end < now.length - head && same(letters.length - 1 - end, now.length - 1 - end)) end++;
  const limit = Math.min(letters.length - end, head - [...inserted].length);
  while (start < limit && same(start, start)) start++;
  const middle = now.slice(start, now.length - end).join("");
  const added = lettersOf(middle, middle === inserted ? typed : "");
  return [...letters.slice(0, start), ...added, ...letters.slice(letters.length - end)];
}

// Null unless every part of the name has a reading that can be trusted.
function readingOf(letters) {
  const sounds = letters.map(({ letter, at, conversion }, index) => {
    const remains = letters.filter((each) => each.conversion === conversion).length;
    if (READS_ITSELF.test(letter)) return toKatakana(letter);
    // 正 is read one way in 正子 and another alone, and a kanji is often called up by any reading it has.
    const isCut = remains !== conversion.letters.length;
    const isJoined = remains === 1 && [index - 1, index + 1].some((near) => /\S/.test(letters[near]?.letter ?? ""));
    return isCut || isJoined ? null : (spell(conversion.letters, conversion.typed)?.[at] ?? null);
  });
  return sounds.includes(null) ? null : sounds.join("").replace(/\s+/g, " ").trimStart();
}

export function offerReading(name) {
  const kana = inputFor(name.dataset.reading);
  const note = noteUnder(kana, "hint");
  let letters = lettersOf(name.value);
  let offered = "";
  // While the IME is at work: the kana that it last showed.
  let typed = null;
  let hasConverted = false;

  const offer = () => {
    if (kana.value && kana.value !== offered) return;
    const reading = readingOf(letters);
    const isMissed = reading === null && (hasConverted || offered);
    note.textContent = isMissed ? "読みを確かめられないため、フリガナを入力してください。" : "";
    offered = reading ?? "";
    if (kana.value !== offered) fill(kana, offered);
  };
  const follow = (inserted, reading) => {
    letters = edited(letters, name.value, name.selectionEnd, inserted, reading);
    if (kana.value && kana.value !== offered) note.textContent = "お名前を変えたときは、フリガナもお確かめください。";
    offer();
  };

  name.addEventListener("compositionstart", () => {
    typed = "";
    loadReadings().then((isNew) => isNew && typed === null && offer());
  });
  name.addEventListener("compositionupdate", ({ data }) => {
    const stage = data.match(KANA_STAGE)?.[1];
    if (stage) typed = stage + (/(^|[^nｎ])[nｎ]$/.test(data) ? "ん" : "");
  });
  name.addEventListener("compositionend", ({ data }) => {
    const reading = typed ?? "";
    [typed, hasConverted] = [null, true];
    follow(data, reading);
  });
  name.addEventListener("input", ({ data, inputType }) => {
    if (typed === null) follow(inputType === "insertText" ? (data ?? "") : "", "");
  });
  kana.addEventListener("input", () => {
    if (kana.value !== offered) note.textContent = "";
  });
}
