"""Whether an address lies where an offer supplies."""

import re
import unicodedata
from enum import StrEnum

from denki_site.japanese.text import place_key
from eligibility.edition import Edition
from eligibility.edition.supply import PREFECTURE

TOWN_IN_A_DISTRICT = re.compile(rf"({PREFECTURE})\w+郡(\w+[町村])")


class Coverage(StrEnum):
    INSIDE = "inside"
    CONFIRM = "confirm"
    OUTSIDE = "outside"


def locate(edition: Edition, *, postal_code: str, address: str) -> Coverage:
    area = edition.area
    if _lies_in(address, area.confirm):
        return Coverage.CONFIRM
    if not _lies_in(address, area.inside):
        return Coverage.OUTSIDE
    islands = tuple(_digits(prefix) for prefix in area.confirm_postal_codes)
    return Coverage.CONFIRM if _digits(postal_code).startswith(islands) else Coverage.INSIDE


def _lies_in(address: str, places: list[str]) -> bool:
    without_district = [TOWN_IN_A_DISTRICT.sub(r"\1\2", place) for place in places]
    return place_key(address).startswith(tuple(map(place_key, places + without_district)))


def _digits(postal_code: str) -> str:
    return re.sub(r"[^0-9]", "", unicodedata.normalize("NFKC", postal_code))
