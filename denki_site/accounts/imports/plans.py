"""What a file would change, worked out before anything is written."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import IO, Any, ClassVar, Generic, TypeVar

from django.contrib.admin.models import ADDITION, CHANGE
from django.core.exceptions import ValidationError
from django.db import models, transaction

from denki_site.accounts import people
from denki_site.accounts.models import Role, User
from denki_site.japanese.text import single_spaced
from denki_site.spreadsheets import (
    Column,
    Row,
    RowError,
    RowErrors,
    SpreadsheetError,
    read_table,
    refuse_converted,
)

Record = TypeVar("Record", bound=models.Model)

MOST_ROWS = 10_000
MOST_ROWS_NAMED = 20
# An empty cell leaves an optional value as it is, so removing one takes a word.
NOTHING = "なし"


class PlanChanged(Exception):
    """Someone changed a shop or a user after the preview was drawn."""


@dataclass(frozen=True)
class Difference:
    heading: str
    before: str
    after: str

    def __str__(self) -> str:
        return f"{self.heading}：{self.before or NOTHING} → {self.after or NOTHING}"


@dataclass
class Change(Generic[Record]):
    row: int
    record: Record  # with the new values, unsaved
    is_new: bool
    differences: dict[str, Difference] = field(default_factory=dict)
    offers: list[str] = field(default_factory=list)

    def says(self, key: str) -> str:
        return self.differences[key].after if key in self.differences else ""


@dataclass
class Plan(Generic[Record]):
    changes: list[Change[Record]] = field(default_factory=list)
    unchanged: int = 0
    # Worth a second look, though no reason to refuse the file.
    notes: list[RowError] = field(default_factory=list)

    @property
    def added(self) -> list[Change[Record]]:
        return [change for change in self.changes if change.is_new]

    @property
    def edited(self) -> list[Change[Record]]:
        return [change for change in self.changes if not change.is_new]

    @property
    def cautions(self) -> list[str]:
        """Each note once, with its rows."""
        rows: dict[str, list[int]] = {}
        for note in self.notes:
            rows.setdefault(note.message, []).append(note.row)
        return [f"{_listed(numbers)}: {words}" for words, numbers in rows.items()]

    @property
    def digest(self) -> str:
        said = [(change.row, change.is_new, change.differences) for change in self.changes]
        return hashlib.sha256(repr(said).encode()).hexdigest()

    def __str__(self) -> str:
        return (
            f"追加{len(self.added):,}件、変更{len(self.edited):,}件、変更なし{self.unchanged:,}件"
        )


def _listed(rows: list[int]) -> str:
    rest = f"など{len(rows):,}行" if len(rows) > MOST_ROWS_NAMED else ""
    return f"{'、'.join(map(str, rows[:MOST_ROWS_NAMED]))}行目{rest}"


class Importer(ABC, Generic[Record]):
    """One reading of one file. A subclass says what a row means."""

    columns: ClassVar[Sequence[Column]]
    # By heading: what to write, for the page and the template.
    advice: ClassVar[dict[str, str]]
    choices: ClassVar[dict[str, Sequence[str]]] = {}

    def __init__(self, *, by: User | None, now: datetime) -> None:
        self.by, self.now = by, now
        self.headings = {column.key: column.headings[0] for column in self.columns}

    @abstractmethod
    def look_up(self) -> None:
        """Read from the database all that the rows will be compared with."""

    @abstractmethod
    def change_for(self, row: Row) -> Change[Record] | None:
        """None, after a `refuse`, if the row does not say which record it is about."""

    @abstractmethod
    def save(self, change: Change[Record]) -> None: ...

    @abstractmethod
    def present_rows(self) -> Iterator[list[str]]:
        """What the database holds, as rows that would change nothing."""

    def advice_for(self, column: Column) -> str:
        return self.advice.get(column.headings[0], "")

    def check_together(self, plan: Plan[Record]) -> None:
        """Refuse what is wrong only in the rows taken together."""

    def read(self, file: IO[bytes]) -> tuple[list[Row], list[str]]:
        """The rows, and the headings of the columns that were passed over."""
        rows = read_table(file, self.columns)
        if not rows:
            raise SpreadsheetError("見出しの下に行がありません。1行に1件ずつ入力してください。")
        if len(rows) > MOST_ROWS:
            raise SpreadsheetError(f"一度に取り込めるのは{MOST_ROWS:,}行までです。")
        return rows, rows.ignored

    def plan(self, rows: Iterable[Row]) -> Plan[Record]:
        """Raises `RowErrors`."""
        plan: Plan[Record] = Plan()
        self.errors: list[RowError] = []
        self.notes = plan.notes
        self._first_rows: dict[str, int] = {}
        self.look_up()
        for row in rows:
            change = self.change_for(row)
            if change and change.differences:
                plan.changes.append(change)
            else:
                plan.unchanged += 1
        self.check_together(plan)
        if self.errors:
            raise RowErrors(sorted(self.errors, key=lambda error: error.row))
        return plan

    @transaction.atomic
    def load(self, rows: Iterable[Row], *, previewed: str | None = None) -> Plan[Record]:
        # One import at a time, so that two cannot each count on the other's administrator.
        administrators = User.objects.filter(role=Role.ADMIN).order_by("pk")
        list(administrators.select_for_update(no_key=True).values("pk"))
        plan = self.plan(rows)
        if plan.changes and previewed not in (None, plan.digest):
            raise PlanChanged
        for change in plan.changes:
            self.save(change)
        added = [change.record for change in plan.added]
        people.log(added, "ファイルから追加しました。", by=self.by, flag=ADDITION)
        for change in plan.edited:
            said = "、".join(map(str, change.differences.values()))
            people.log(
                [change.record], f"ファイルから変更しました。{said}", by=self.by, flag=CHANGE
            )
        return plan

    def refuse(self, row: int, key: str, advice: str) -> None:
        self.errors.append(RowError(row, f"「{self.headings[key]}」列：{advice}"))

    def note(self, row: int, words: str) -> None:
        self.notes.append(RowError(row, words))

    def is_repeat(self, row: Row, key: str, identity: str) -> bool:
        first = self._first_rows.setdefault(identity, row.number)
        if first != row.number:
            self.refuse(row.number, key, f"{first}行目と重なっています。1行にまとめてください。")
        return first != row.number

    def cell(
        self,
        row: Row,
        key: str,
        model_field: Any,
        tidy: Callable[[str], str] = single_spaced,
        registered: Container[str] = (),
    ) -> str | None:
        """The cell as the field would store it, or None after a `refuse`.

        A `registered` code is taken at its word, though it may look like a date.
        """
        try:
            if not single_spaced(row.cells[key]):
                raise ValueError("入力してください。")
            if row.cells[key] not in registered:
                refuse_converted(row.cells[key])
            return str(model_field.clean(tidy(row.cells[key]), None))
        except ValidationError as error:
            self.refuse(row.number, key, "".join(error.messages))
        except ValueError as error:
            self.refuse(row.number, key, str(error))
        return None

    def take_text(
        self, change: Change[Record], row: Row, key: str, tidy: Callable[[str], str] = single_spaced
    ) -> None:
        """Give the record's field of this name the cell's value."""
        model_field: Any = change.record._meta.get_field(key)
        typed, before = single_spaced(row.cells[key]), getattr(change.record, key)
        if (typed and typed == single_spaced(before)) or (model_field.blank and not typed):
            return
        is_removed = model_field.blank and typed == NOTHING
        after = "" if is_removed else self.cell(row, key, model_field, tidy)
        if after is not None:
            setattr(change.record, key, after)
            self.differ(change, key, before, after)

    def differ(self, change: Change[Record], key: str, before: str, after: str) -> None:
        if before != after:
            change.differences[key] = Difference(self.headings[key], before, after)


def likeness(code: str) -> str:
    """Codes that share this are one code, retyped or with its zeros dropped by Excel."""
    return code.lstrip("0") if code.isdigit() else code.casefold()


def resembles(registered: str) -> str:
    return (
        f"登録済みの「{registered}」とよく似ています。同じものなら、そのとおりに入力してください。"
        "先頭の0が消えるときは、列の表示形式を「文字列」にします。"
    )
