"""The address on a bill, which is one line, against the three parts that staff type."""

import re

from applications import postal
from denki_site.japanese.text import fold_dashes, fold_width, place_key

_STREET = re.compile(
    r"(.*?\d+(?:(?: ?(?:丁目|番地の?|番の?|[-の]) ?)\d+)*(?:番地|番|号(?!室))?) *(.*)"
)


def parts(printed: str, postal_code: str = "") -> dict[str, str]:
    """By their keys. The code is given only where the town has just one."""
    street, building = _split(printed)
    address = postal.parse(postal_code, street)
    codes = address.own_codes if address.knows_town else ()
    found = {
        "address": address.text,
        "building": building,
        "postal_code": next(iter(codes)) if len(codes) == 1 else "",
    }
    return {key: text for key, text in found.items() if text}


def is_same(printed: str, *, postal_code: str, address: str, building: str) -> bool:
    """A bill may cut a building's name short or leave it out, but not give another room."""
    street, printed_building = _split(printed)
    theirs, ours = postal.parse(postal_code, street), postal.parse(postal_code, address)
    if theirs.is_same_place(ours):
        return _numbers(printed_building) in ([], _numbers(building))
    same_town = theirs.city == ours.city and _town(theirs.rest) == _town(ours.rest)
    return same_town and _numbers(f"{theirs.rest} {printed_building}") == _numbers(
        f"{ours.rest} {building}"
    )


def _split(printed: str) -> tuple[str, str]:
    text = re.sub(r"(?<=\d)\W(?=\d)|(?<=\d)ー", lambda m: fold_dashes(m[0]), fold_width(printed))
    text = re.sub(r"^〒? ?\d{3}-\d{4} ?", "", text)
    found = _STREET.fullmatch(text)
    return (found[1], found[2]) if found else (text, "")


def _town(rest: str) -> str:
    return place_key(re.split(r"\d", rest)[0])


def _numbers(text: str) -> list[int]:
    return [int(digits) for digits in re.findall(r"\d{1,9}", text)]
