"""Rebuilds the two kanji tables from their published sources. See docs/typing.md."""

import argparse
import bz2
import json
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from denki_site.japanese.text import VARIANTS_FILE, to_katakana

READINGS_FILE = Path(__file__).parents[2] / "static" / "js" / "counter" / "readings.json"
VARIANTS_CREDIT = """\
# Forms of one kanji, a group a line. Made by make_tables.py from:
# JPShinjitaiCharacters.txt of OpenCC (github.com/BYVoid/OpenCC), Apache License 2.0;
# kJinmeiyoKanji of the Unihan database, (c) Unicode, Inc. (unicode.org/license.txt);
# and NAME_FORMS in that script.
"""
READINGS_CREDIT = (
    "Readings from KANJIDIC, (c) James William Breen and the Electronic Dictionary Research and "
    "Development Group, under CC BY-SA (edrdg.org/edrdg/licence.html), as is this extract."
)
# OpenCC pairs these with kanji that stand in for them in words. In a name they are other kanji.
SUBSTITUTES = "庄禦纔菸聯暨濾辨辯瓣"
# Forms met in names that neither table has, with the pairs that a bill often confuses.
NAME_FORMS = """
    高髙 崎﨑嵜碕㟢 吉𠮷 辺邉 斉斎 浜濵 峰嶺 国圀 徳悳 島嶌 宝寳 清淸 青靑 柳栁 桑桒 館舘 杉杦
    松枩 渕淵渊 剣劔劒 薮藪籔 鶴靏 尚尙 土𡈽圡 橋𣘺槗 脇𦚰 丈𠀋 座坐 船舩 籠篭 翠翆 舗舖 裕𥙿
    秋穐龝 宜冝 饒𩜙 鉄鐡銕 村邨 函凾 迪廸 教敎 昂昻 柏栢 熙熈煕 沖冲 刃刄 峨峩 稟禀 雁鴈
    曳曵 功㓛
"""
FIRST_RARE_JIS_CODE = 0x5021


def variant_groups(opencc: Path, unihan: Path) -> list[str]:
    """Each group starts with its usual form."""
    group_of: dict[str, str] = {}
    for forms in (*NAME_FORMS.split(), *_old_forms(opencc), *_jinmeiyo_forms(unihan)):
        # The search key is made from NFKC text, in which compatibility ideographs are folded.
        forms = unicodedata.normalize("NFKC", forms)
        merged = "".join(dict.fromkeys("".join(group_of.get(form, form) for form in forms)))
        group_of |= dict.fromkeys(merged, merged)
    return sorted({group for group in group_of.values() if len(group) > 1})


def _old_forms(opencc: Path) -> Iterator[str]:
    for line in opencc.read_text("utf-8").splitlines():
        if line and not line.startswith("#") and line[0].encode("cp932", "ignore"):
            yield "".join(form for form in line.split() if form not in SUBSTITUTES)


def _jinmeiyo_forms(unihan: Path) -> Iterator[str]:
    text = bz2.decompress(unihan.read_bytes()).decode()
    for variant, usual in re.findall(r"U\+(\w+)\tkJinmeiyoKanji\t\d+:U\+(\w+)", text):
        yield chr(int(usual, 16)) + chr(int(variant, 16))


def readings(kanjidic: Path, groups: list[str]) -> dict[str, str]:
    """For each kanji in common use or allowed in names: its whole readings, `/`, then the rest.

    The rest are stems and readings found only in names, which may be a longer one cut short.
    """
    table = {}
    for line in kanjidic.read_text("euc_jis_2004").splitlines()[1:]:
        kanji, code, *words = line.partition("{")[0].split()
        if int(code, 16) >= FIRST_RARE_JIS_CODE and not any(w[0] == "G" for w in words):
            continue
        whole, rest, in_names = list[str](), list[str](), False
        for word in words:
            in_names |= word == "T1"
            if not word.isascii():
                stem, dot, ending = to_katakana(word).replace("-", "").partition(".")
                (rest if dot or in_names else whole).append(stem)
                whole += [stem + ending] if dot else []
        others = [each for each in dict.fromkeys(rest) if each not in whole]
        table[kanji] = f"{' '.join(dict.fromkeys(whole))}/{' '.join(others)}"
    for group in groups:
        if known := next((table[form] for form in group if form in table), None):
            table |= {form: known for form in group if form not in table}
    return table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("JPShinjitaiCharacters.txt", "Unihan_OtherMappings.txt.bz2", "kanjidic"):
        parser.add_argument(name, type=Path)
    opencc, unihan, kanjidic = vars(parser.parse_args()).values()
    groups = variant_groups(opencc, unihan)
    VARIANTS_FILE.write_text(VARIANTS_CREDIT + "\n".join(groups) + "\n", "utf-8")
    table = {"credit": READINGS_CREDIT, **readings(kanjidic, groups)}
    text = json.dumps(table, ensure_ascii=False, separators=(",", ":"))
    READINGS_FILE.write_text(text + "\n", "utf-8")


if __name__ == "__main__":
    main()
