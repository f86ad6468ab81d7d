// Whether typed kana really spell some kanji. An IME also converts a mere beginning: たろ to 太郎.

let readings = null;
let loading = null;

export const toKatakana = (text) => text.replace(/[ぁ-ゖ]/g, (kana) => String.fromCharCode(kana.charCodeAt(0) + 0x60));

// Resolves to whether the table has just come. Only a page on which a name is converted needs it.
export async function loadReadings() {
  if (readings) return false;
  loading ??= fetch(new URL("readings.json", import.meta.url)).then((response) => response.json());
  readings = await loading.catch(() => (loading = null));
  return Boolean(readings);
}

const unvoiced = (sound) => sound.normalize("NFD").replace(/\p{M}/gu, "");

// Inside a word a sound may be voiced (田 as ダ), doubled, or followed by an unwritten ノ.
function inAWord(sound, isFirst, isLast) {
  const starts = isFirst ? [] : ["\u3099", "\u309a"].map((mark) => (sound[0] + mark).normalize() + sound.slice(1));
  const forms = [sound, ...starts, ...starts.map((each) => each.replace(/^ヅ/, "ズ").replace(/^ヂ/, "ジ"))];
  return isLast ? forms : forms.flatMap((each) => [each, each.replace(/(?<=.)[ツチクキ]$/, "ッ"), `${each}ノ`]);
}

function soundsOf(letters, at) {
  const [letter, isLast] = [letters[at], at === letters.length - 1];
  if (/[ヶケヵノ]/.test(letter)) return [letter, "ガ", "カ"];
  if (/[ぁ-ゖァ-ヺー・\s]/.test(letter)) return [toKatakana(letter)];
  const entry = readings?.[(letter === "々" ? (letters[at - 1] ?? "") : letter).normalize()];
  if (!entry) return [];
  const [whole, rest] = entry.split("/").map((list) => list.split(" ").filter(Boolean));
  const all = [...whole, ...rest];
  // At the end, a reading that is the start of a longer one may be that one unfinished (やまぐ for 山口).
  const mayBeCut = (sound) => {
    const longer = all.map(unvoiced).filter((each) => each.length > sound.length && each.startsWith(unvoiced(sound)));
    const endings = longer.map((each) => each.slice(sound.length));
    if (letters.length === 1 || rest.includes(sound)) return endings.some((ending) => !(sound.endsWith("シ") && ending === "イ"));
    return whole.some((each) => longer.includes(unvoiced(each)) && /^[^イウン]$/.test(each.slice(sound.length)));
  };
  return all.filter((sound) => !(isLast && mayBeCut(sound))).flatMap((sound) => inAWord(sound, at === 0, isLast));
}

// The kana of each letter in turn, or null.
export function spell(letters, typed, at = 0) {
  const kana = toKatakana(typed);
  if (at === letters.length) return kana ? null : [];
  for (const sound of new Set(soundsOf(letters, at))) {
    const others = kana.startsWith(sound) && spell(letters, kana.slice(sound.length), at + 1);
    if (others) return [sound, ...others];
  }
  return null;
}
