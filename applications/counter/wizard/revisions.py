"""Merging what a page sends with what other pages have saved since it was drawn.

A page carries a `Revision`: a stamp of each value as it last knew it. So the server can tell a
value that the page changed from one that it merely still shows.
"""

import json
import re
import secrets
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Self

from django.core.exceptions import BadRequest
from django.utils.datastructures import MultiValueDict
from pydantic import BaseModel, Field, ValidationError

from applications.hashing import digest

Typed = dict[str, list[str]]
MOST_VALUES = 100

# Answers that make sense only together, so that one is never taken from each page.
_TOGETHER = (
    ("name", "kana"),
    ("visitor_name", "visitor_kana"),
    ("postal_code", "address", "building"),
    ("supply_postal_code", "supply_address", "supply_building"),
)
_BILL_ROW = re.compile(r"compare-bill[0-9]+_")


def companions(name: str, among: Iterable[str] = ()) -> list[str]:
    """A field's name, with those that go with it. A compared bill's are looked for `among`."""
    if row := _BILL_ROW.match(name):
        return [each for each in among if each.startswith(row[0])] or [name]
    step, _, key = name.partition("-")
    return [f"{step}-{each}" for each in next((g for g in _TOGETHER if key in g), (key,))]


def stamp(value: object) -> str:
    return digest(value)[:10] if value else ""


class Revision(BaseModel):
    # One drawing of one page.
    page: str = Field(pattern="^[0-9a-f]{1,16}$")
    # Rises with each post, so that one which was delayed cannot undo a later one.
    posts: int = Field(default=0, ge=0, le=10**9)
    # The last hand-over that the page knew of.
    hand_over: str
    stamps: dict[str, str]

    @classmethod
    def of_new_page(cls, names: Collection[str], typed: Typed, *, hand_over: str) -> Self:
        stamps = {name: stamp(typed.get(name)) for name in names}
        return cls(page=secrets.token_hex(6), hand_over=hand_over, stamps=stamps)

    @classmethod
    def read(cls, text: str) -> Self | None:
        """None for a post in the form of release 1.0.0, which replaces its whole step."""
        try:
            return cls.model_validate_json(text) if text else None
        except ValidationError as error:
            raise BadRequest("revision") from error

    def __str__(self) -> str:
        return json.dumps(self.model_dump(), separators=(",", ":"))


@dataclass
class Merge:
    written: Typed = field(default_factory=dict)
    # Changed here and elsewhere too. Staff must say which is right.
    disputed: Typed = field(default_factory=dict)


def merge(
    *,
    sent: Typed,
    stored: Typed,
    revision: Revision,
    writers: Mapping[str, str],
    is_confirmed_since: bool,
) -> Merge:
    """What of `sent` may be written. Nothing may be, unasked, under a customer who is signing."""
    result = Merge()
    for name, values in sent.items():
        known, standing = revision.stamps[name], stored.get(name, [])
        # The page's own earlier post, whose answer it may never have received.
        is_own = writers.get(name) == revision.page
        if values == standing or (stamp(values) == known and not is_own):
            continue
        is_free = (is_own or stamp(standing) == known) and not is_confirmed_since
        (result.written if is_free else result.disputed)[name] = values
    for name in list(result.written):
        if result.disputed.keys() & companions(name, sent):
            result.disputed[name] = result.written.pop(name)
    return result


def read_posted(posted: "MultiValueDict[str, str]", names: Iterable[str], *, longest: int) -> Typed:
    """Each field's values as they can be stored, or none."""

    def storable(value: str) -> str:
        # PostgreSQL cannot store a NUL; its stand-in is refused at the field.
        return value[:longest].replace("\0", "\ufffd").replace("\r\n", "\n")

    given = {name: posted.getlist(name)[:MOST_VALUES] for name in names}
    return {name: [*map(storable, values)] if any(values) else [] for name, values in given.items()}
