"""The text of an edition's disclosure."""

import re
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from eligibility.edition.base import OptionalText, Part, Slug, Text, Texts, authoring_rule

StatutoryItem = Annotated[int, Field(ge=1, le=26)]
Insert = Literal["parties", "prices", "points", "fees", "example", "cooling_off"]

# The sections that are built around an edition's own.
RESERVED_SECTION_IDS = frozenset(
    {
        *("application", "consent", "evidence", "delivery"),
        *("key-terms", "timeline", "estimate", "cooling-off", "contract-parties"),
    }
)


class ClauseTable(Part):
    caption: Text
    head: Texts
    rows: Annotated[list[Texts], Field(min_length=1)]

    @authoring_rule
    def _is_rectangular(self) -> Self:
        if any(len(row) != len(self.head) for row in self.rows):
            raise ValueError("rows の各行は、head と同じ列数にしてください。")
        return self


class Clause(Part):
    """Its parts are printed in the order of these fields. A bare string is its `text`."""

    heading: OptionalText = ""
    text: OptionalText = ""
    advice: OptionalText = ""
    items: list[Text] = []
    facts: list[Annotated[list[Text], Field(min_length=2, max_length=2)]] = []
    table: ClauseTable | None = None
    insert: Insert | None = None
    note: OptionalText = ""
    strong: bool = False
    ordered: bool = False
    folded: bool = False
    covers: list[StatutoryItem] = []

    @model_validator(mode="before")
    @classmethod
    def _accept_a_string(cls, value: object) -> object:
        return {"text": value} if isinstance(value, str) else value

    @authoring_rule
    def _says_something(self) -> Self:
        if not any(
            (self.text.strip(), self.items, self.facts, self.table, self.insert, self.note.strip())
        ):
            raise ValueError("text、items、facts、table、insert、note のどれかが必要です。")
        if self.advice and not self.text.strip():
            raise ValueError("advice は text に続けて載せる文です。text も書いてください。")
        if self.folded and not (self.facts or self.table):
            raise ValueError("folded は、facts か table のある項目にだけ書けます。")
        return self


Clauses = Annotated[list[Clause], Field(min_length=1)]


class Chapter(Part):
    id: Slug
    title: Text
    clauses: Clauses

    @authoring_rule
    def _has_its_own_id(self) -> Self:
        if self.id in RESERVED_SECTION_IDS or self.id.startswith("paper-"):
            raise ValueError(f"id「{self.id}」はシステムが使う名前です。別の名前にしてください。")
        return self


class KeyTerm(Part):
    label: Text
    text: Text
    advice: OptionalText = ""


class CoolingOff(Part):
    clauses: Clauses
    email: OptionalText = ""

    @authoring_rule
    def _has_a_mail_address(self) -> Self:
        if self.email and not re.fullmatch(r"[\w.+-]+@[\w-]+(\.[\w-]+)+", self.email, re.ASCII):
            raise ValueError('email は "notice@example.jp" の形で、半角で書いてください。')
        return self
