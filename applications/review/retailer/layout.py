"""The one mapping of columns, for exports and for results, which an operator can replace."""

from collections import Counter
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Annotated, Literal, Self

from django.conf import settings
from django.core import checks
from pydantic import Field, ValidationError, field_validator, model_validator

from applications.errors import Refused
from applications.review.retailer.facts import BATCH, FACTS
from denki_site.japanese.encodings import decode
from denki_site.japanese.text import compact
from eligibility.edition import EditionError
from eligibility.edition.base import Key, Part, Text, Texts
from eligibility.edition.problems import describe
from eligibility.edition.reader import parse_toml

SHIPPED = Path(__file__).with_name("layout.toml")


class LayoutError(Refused):
    def __init__(self, problems: Iterable[str]) -> None:
        lead = (
            f"列の設定（DENKI_EXPORT_LAYOUT: {_path().name}）に誤りがあります。"
            "管理者が次の点を直してください。"
        )
        super().__init__("\n".join([lead, *problems]))


def folded(word: str) -> str:
    return compact(word).casefold()


def _refuse_repeats(words: Iterable[str]) -> None:
    if repeated := [word for word, count in Counter(words).items() if count > 1]:
        raise ValueError(f"「{repeated[0]}」が2回使われています。")


class ExportColumn(Part):
    heading: Text
    fact: str | None = None
    answer: Key | None = None
    stored: bool = False
    only: Literal["batch", "list"] | None = None

    @field_validator("fact")
    @classmethod
    def _is_known(cls, fact: str) -> str:
        if fact != BATCH and fact not in FACTS:
            raise ValueError(f"「{fact}」は使えません（使える値：{'、'.join([BATCH, *FACTS])}）。")
        return fact

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.fact is None) == (self.answer is None):
            raise ValueError("fact か answer の、どちらか1つを書いてください。")
        if self.stored and self.fact:
            raise ValueError("stored は、answer の列にだけ書けます。")
        return self


class Export(Part):
    columns: Annotated[list[ExportColumn], Field(max_length=200)]
    offer_answers: bool = True

    @field_validator("columns")
    @classmethod
    def _are_usable(cls, columns: list[ExportColumn]) -> list[ExportColumn]:
        _refuse_repeats(column.heading for column in columns)
        if all(column.only for column in columns):
            raise ValueError("only の付いていない列を、少なくとも1つ書いてください。")
        return columns


class ResultHeadings(Part):
    batch: Texts
    number: Texts
    result: Texts
    contract_date: Texts
    start_date: Texts
    reason: Texts
    supply_point: Texts

    @model_validator(mode="after")
    def _are_distinct(self) -> Self:
        _refuse_repeats(folded(heading) for _, headings in self for heading in headings)
        return self


class ResultWords(Part):
    accepted: Texts
    refused: Texts
    # For a layout that lists none. One of its own words for a result comes first.
    pending: Texts = ["確認中", "審査中", "保留", "調査中", "処理中", "未回答"]

    @model_validator(mode="after")
    def _are_distinct(self) -> Self:
        pending = self.pending if "pending" in self.model_fields_set else ()
        _refuse_repeats(map(folded, [*self.accepted, *self.refused, *pending]))
        return self


class Results(Part):
    headings: ResultHeadings
    words: ResultWords


class Layout(Part):
    export: Export
    results: Results

    def check_answers(self, known: Collection[str]) -> None:
        """Only the editions can tell a misspelt key from one of an offer's own."""
        if unknown := [
            f"export.columns[{place}].answer: 「{column.answer}」は、どの版にもない質問です。"
            for place, column in enumerate(self.export.columns, 1)
            if column.answer and column.answer not in known
        ]:
            raise LayoutError(unknown)


def _path() -> Path:
    return Path(settings.DENKI_EXPORT_LAYOUT or SHIPPED)


def load_layout() -> Layout:
    try:
        data = parse_toml(decode(_path().read_bytes()))
    except OSError as error:
        raise LayoutError([f"ファイルを開けません（{error.strerror}）。"]) from error
    except UnicodeDecodeError as error:
        raise LayoutError(["文字コードを読み取れません。UTF-8 で保存してください。"]) from error
    except EditionError as error:
        raise LayoutError(error.problems) from error
    try:
        return Layout.model_validate(data)
    except ValidationError as error:
        raise LayoutError(describe(error, data)) from error


def check_layout(**_: object) -> list[checks.CheckMessage]:
    try:
        load_layout()
    except LayoutError as error:
        return [checks.Error(str(error), id="retailer.E001")]
    return []
