"""The numbers in an address, however they are written."""

import re
import unicodedata

from denki_site.japanese.text import fold_dashes, fold_width, place_key

_KANJI = "[〇一二三四五六七八九十百千]"
# These count a block, a street or a part of a building, and none of them finds a house.
_NOT_A_HOUSE = "丁|条|線|地割|番[町丁]|区|階|F|号[室棟館]|棟|-$"
_HOUSE_NUMBER = re.compile(
    rf"\d+(?!\d| ?(?:{_NOT_A_HOUSE}))"
    rf"|{_KANJI}(?:(?!{_NOT_A_HOUSE})[番号]|[-のノ]{_KANJI}|$| )"
    "|無番|番外地|官有"
)
_BUILDING = re.compile("ハイツ|マンション|アパート|コーポ|メゾン|レジデンス|タワー|ビル(?![ァ-ヶ])")
_COUNTED = re.compile(
    rf"(\d+|{_KANJI}+) ?(丁目|番(?!町)|号)?(?:(?<=番)地)?(?:[-のノ ]+(?=\d|{_KANJI}))?"
)


def has_house_number(after_town: str) -> bool:
    return bool(_HOUSE_NUMBER.search(_BUILDING.split(_plain(after_town))[0]))


def same_wording(one: str, other: str) -> bool:
    """Whether only the writing differs, as between 字牧港五丁目９番１号 and 牧港5-9-1."""
    ours, theirs = _COUNTED.split(_plain(one)), _COUNTED.split(_plain(other))
    return (
        list(map(place_key, ours[::3])) == list(map(place_key, theirs[::3]))
        and list(map(_value, ours[1::3])) == list(map(_value, theirs[1::3]))
        # A hyphen stands for any unit, but 5丁目1 is not 5番地1.
        and all(a == b or not (a and b) for a, b in zip(ours[2::3], theirs[2::3], strict=True))
    )


def _plain(text: str) -> str:
    """A dash after katakana is a long vowel."""
    return re.sub("(?<=[ァ-ヶ])-", "ー", fold_dashes(fold_width(text)))


def _value(number: str) -> int:
    total = digits = 0
    for figure in (int(unicodedata.numeric(each)) for each in number):
        if figure < 10:
            digits = digits * 10 + figure
        else:
            total, digits = total + (digits or 1) * figure, 0
    return total + digits
