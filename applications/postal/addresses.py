"""Reading a typed address against the postal data, to complete, locate and compare it."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

from applications.postal.directory import PREFECTURES, Place, municipalities, places, towns_of
from applications.postal.house_numbers import has_house_number, same_wording
from denki_site.japanese.text import DASHES, place_key

# No prefecture, municipality or town has a longer name.
LONGEST_NAME = 40

_DASH = f"[{re.escape(DASHES)}]"
_CODE = rf"\d{{3}}{_DASH}?\d{{4}}"
# Without its mark, a code is told from a house number by the name that follows it.
_PASTED_CODE = re.compile(
    rf"(?:日本[、, ]+)?(?:〒 ?(?:{_CODE})?|{_CODE}(?= ?[^\W\d番号の]))[、, ]*"
)
_ODD_DASH = re.compile(rf"(?<=\d)(?!－){_DASH}(?=\d)")
_DISTRICT = re.compile(r"(.+?郡|三宅島|八丈島)(.+[町村])")
_WARD = re.compile(r"(.+市)(.+区)")
_GAP = " \u3000、,"


@dataclass(frozen=True)
class Address:
    """`prefecture` and `city` are as Japan Post writes them, or empty if not beyond doubt."""

    prefecture: str
    city: str
    rest: str
    # What to store: as typed, with what was left off its front.
    text: str
    postal_code: str
    coded: tuple[Place, ...]

    @property
    def agrees_with_code(self) -> bool:
        """An unknown code disagrees with nothing, since new ones appear every month."""
        return bool(self.city) and (not self.coded or bool(self._coded_here))

    @property
    def has_number(self) -> bool:
        return has_house_number(self.after_town)

    @property
    def after_town(self) -> str:
        return self.rest[self._town[0] :]

    @property
    def knows_town(self) -> bool:
        return self._town[0] > 0

    @property
    def own_codes(self) -> frozenset[str]:
        """The codes of its town, or failing that of its municipality, whatever code was typed."""
        return self._town[1]

    @property
    def spellings(self) -> list[str]:
        """In full, then without the district."""
        district = _DISTRICT.fullmatch(self.city)
        cities = [self.city, district[2]] if district else [self.city]
        return [self.prefecture + city + self.rest for city in cities]

    def is_same_place(self, other: "Address") -> bool:
        same_city = (self.prefecture, self.city) == (other.prefecture, other.city)
        return same_city and same_wording(self.rest, other.rest)

    @property
    def _coded_here(self) -> list[Place]:
        return [p for p in self.coded if (p.prefecture, p.city) == (self.prefecture, self.city)]

    @cached_property
    def _town(self) -> tuple[int, frozenset[str]]:
        if end := max((_past(self.rest, place.town) for place in self._coded_here), default=0):
            return end, frozenset([self.postal_code])
        towns = towns_of(self.prefecture, self.city) if self.city else {}
        for key, _ in reversed(_cuts(self.rest)):
            if key and key in towns:
                return _past(self.rest, towns[key].name), towns[key].codes
        return 0, frozenset(code for town in towns.values() for code in town.codes)


@dataclass(frozen=True)
class _Reading:
    prefecture: str
    city: str
    written: str
    rest: str


@lru_cache(maxsize=128)
def parse(postal_code: str, address: str) -> Address:
    """A municipality named in the address outweighs the code, which may be mistyped."""
    coded = tuple(places(postal_code))
    text = _ODD_DASH.sub("-", _without_false_start(_without_code(address), coded))
    starts = _starts(text)
    readings = [
        reading
        for prefecture, rest in starts
        for reading in (*_by_name(prefecture, rest), *_by_town(prefecture, rest, coded))
    ]
    if found := _likeliest(readings, coded):
        whole = found.prefecture + found.written + found.rest
        return Address(found.prefecture, found.city, found.rest, whole, postal_code, coded)
    # The last start is the text itself, unless it opens with a prefecture's whole name.
    prefecture, rest = starts[-1]
    return Address(prefecture, "", rest, prefecture + rest or address, postal_code, coded)


def complete_address(postal_code: str, address: str) -> str:
    """With its prefecture and municipality in front, where they are beyond doubt."""
    return parse(postal_code, address).text


def _without_code(text: str) -> str:
    pasted = _PASTED_CODE.match(text)
    return text[pasted.end() :] if pasted else text


def _without_false_start(text: str, coded: tuple[Place, ...]) -> str:
    """An address typed or pasted afresh after the town that its code had filled in."""
    for place in coded:
        if text.startswith(place.address):
            again = _without_code(text.removeprefix(place.address).lstrip(_GAP))
            if _starts_afresh(again, place):
                return again
    return text


def _starts_afresh(text: str, filled: Place) -> bool:
    """A 字 may share its name with a town or village anywhere, so only those nearby count."""
    for prefecture, rest in _starts(text):
        for reading in _by_name(prefecture, rest):
            is_nearby = bool(filled.town) and reading.prefecture == filled.prefecture
            if prefecture or is_nearby or (filled.town and reading.written.endswith("市")):
                return True
    return bool(filled.town and re.match(rf"{re.escape(filled.town)}\d+(丁目|{_DASH})", text))


def _cuts(text: str) -> list[tuple[str, int]]:
    """Each way to cut a name off the front of a text: the name's key, and where it ends."""
    key, cuts = "", []
    for letter in re.finditer("[大小]字|.", text[:LONGEST_NAME]):
        key += place_key(letter[0])
        if not _splits(text, letter.end()):
            cuts.append((key, letter.end()))
    return cuts


def _splits(text: str, end: int) -> bool:
    """Whether a cut here would fall inside a number, or inside 番地."""
    pair = text[end - 1 : end + 1]
    return len(pair) == 2 and (pair.isdecimal() or pair == "番地")


def _past(text: str, name: str) -> int:
    """Where a name ends, if the text begins with it in any spelling; otherwise 0."""
    wanted = place_key(name)
    if not wanted or not place_key(text).startswith(wanted):
        return 0
    ends = [end for key, end in _cuts(text) if key == wanted]
    return ends[-1 if name.endswith("字") else 0] if ends else 0


def _starts(text: str) -> list[tuple[str, str]]:
    """Each prefecture that the text may open with, and what follows it."""
    key = place_key(text)
    for whole, short, prefecture in _prefectures():
        if key.startswith(whole):
            rest = text[_past(text, prefecture) :].lstrip(_GAP)
            twice = [start for start in _starts(rest) if start[0] == prefecture and rest != text]
            return [*twice, (prefecture, rest)]
        if key.startswith(short):
            return [(prefecture, text[_past(text, prefecture[:-1]) :].lstrip(_GAP)), ("", text)]
    return [("", text)]


def _by_name(prefecture: str, text: str) -> Iterator[_Reading]:
    first_ends = dict(reversed(_cuts(text)))
    for key, end in first_ends.items():
        for place, is_ward in _names().get(key, ()):
            if prefecture in ("", place.prefecture):
                written = place.city if is_ward else text[:end].replace(" ", "")
                yield _Reading(place.prefecture, place.city, written, text[end:].lstrip(_GAP))


def _by_town(prefecture: str, text: str, coded: tuple[Place, ...]) -> Iterator[_Reading]:
    """The code's own town, alone or after a part of its municipality's name."""
    for place in coded:
        if prefecture not in ("", place.prefecture):
            continue
        parts = _DISTRICT.fullmatch(place.city) or _WARD.fullmatch(place.city)
        partial = (parts[1], parts[2][:-1]) if parts else ()
        for skip in {_past(text, name) for name in ("", place.city[:-1], *partial)}:
            rest = text[skip:].lstrip(_GAP)
            end = _past(rest, place.town)
            # Followed by one of these, it is the name of some other municipality.
            if end and not re.match("[市区町村郡]", rest[end:]):
                yield _Reading(place.prefecture, place.city, place.city, rest)


def _likeliest(readings: list[_Reading], coded: tuple[Place, ...]) -> _Reading | None:
    """The one that explains most of the text. The code settles a tie: 朝日町 names many places."""

    def merit(reading: _Reading) -> tuple[int, bool, bool]:
        nearby = [place for place in coded if place.prefecture == reading.prefecture]
        towns = [_past(reading.rest, place.town) for place in nearby if place.city == reading.city]
        unexplained = reading.rest[max(towns, default=0) :].lstrip(_GAP)
        return -len(unexplained), bool(towns), bool(nearby)

    best = max(map(merit, readings), default=None)
    equals = [reading for reading in readings if merit(reading) == best]
    return equals[0] if len({(each.prefecture, each.city) for each in equals}) == 1 else None


@cache
def _prefectures() -> list[tuple[str, str, str]]:
    return [(place_key(name), place_key(name[:-1]), name) for name in PREFECTURES]


@cache
def _names() -> dict[str, list[tuple[Place, bool]]]:
    """Municipalities by the key of each name that they go by, and whether it is a bare ward's."""
    names = defaultdict(list)
    for place in municipalities():
        names[place_key(place.city)].append((place, False))
        if district := _DISTRICT.fullmatch(place.city):
            names[place_key(district[2])].append((place, False))
        elif ward := _WARD.fullmatch(place.city):
            names[place_key(ward[2])].append((place, True))
    return dict(names)
