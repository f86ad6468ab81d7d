"""From a spreadsheet's rows to results, and the template for such a spreadsheet."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import IO, Any

from django.core.exceptions import ValidationError

from applications import numbers
from applications.fields import PrintableField, SupplyPointField
from applications.review.retailer.files import Format, Line, write_table
from applications.review.retailer.layout import Results, folded, load_layout
from applications.review.retailer.results.wording import FOR_A_REVIEWER, FOR_A_SYSTEM, Wording
from applications.review.retailer.sendings import Acceptance, Answer, Refusal
from denki_site.japanese.dates import parse_date
from denki_site.japanese.text import compact
from denki_site.spreadsheets import (
    Column,
    Row,
    RowError,
    SpreadsheetError,
    read_table,
    refuse_exponent,
)

ANSWER_KEYS = ("result", "contract_date", "start_date", "reason")


class ReasonField(PrintableField):
    """A retailer's reason is shown on screen but never printed, so it need not fit the font."""

    max_length = 500

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(multiline=True, **kwargs)

    def parse(self, text: str) -> str:
        if re.search(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff]", text):
            raise ValidationError("制御文字が入っています。入力し直してください。")
        return text


@dataclass(frozen=True)
class Result:
    """One row. It names its application by receipt number, supply point or both."""

    row: int
    answer: Answer
    number: str = ""
    supply_point: str = ""
    batch: int | None = None
    # The version of the application that a preview showed.
    seen_version: int | None = None
    # What else the row says that belongs to the opposite result.
    doubt: str = field(default="", compare=False)


@dataclass(frozen=True)
class Reading:
    results: list[Result]
    errors: list[RowError]
    unanswered: int = 0
    pending: int = 0
    wording: Wording = FOR_A_REVIEWER


def read_results(file: IO[bytes]) -> Reading:
    layout = load_layout().results
    columns = [Column(key, headings, key == "result") for key, headings in layout.headings]
    rows = read_table(file, columns)
    answered = [row for row in rows if any(row.cells[key] for key in ANSWER_KEYS)]
    if not answered:
        raise SpreadsheetError(
            f"結果の入った行がありません。「{layout.headings.result[0]}」の列に記入してください。"
        )
    reader = _RowReader(layout)
    decided = [row for row in answered if not reader.is_pending(row)]
    return replace(
        reader.read_all(decided),
        unanswered=len(rows) - len(answered),
        pending=len(answered) - len(decided),
    )


def read_posted(posted: Iterable[Mapping[str, object]]) -> Reading:
    """Results that came with no file, by the columns' keys. `result` is accepted or refused."""
    layout = load_layout().results
    rows = []
    for place, given in enumerate(posted, 1):
        cells = {key: str(given.get(key) or "").strip() for key, _ in layout.headings}
        cells["result"] = getattr(layout.words, cells["result"])[0]
        rows.append(Row(place, cells))
    return _RowReader(layout, is_posted=True).read_all(rows)


def write_template(file: IO[bytes], sent: Iterable[tuple[int, str]] = ()) -> None:
    """An empty table, or one with a row for each batch and receipt number given."""
    layout = load_layout().results
    lines = (
        Line(
            number, [{"batch": str(batch), "number": number}.get(k, "") for k, _ in layout.headings]
        )
        for batch, number in sent
    )
    choices = {layout.headings.result[0]: [layout.words.accepted[0], layout.words.refused[0]]}
    headings = [names[0] for _, names in layout.headings]
    write_table(file, Format.XLSX, headings, lines, choices=choices)


class _RowReader:
    def __init__(self, layout: Results, *, is_posted: bool = False) -> None:
        self.wording = FOR_A_SYSTEM if is_posted else FOR_A_REVIEWER
        self.words = layout.words
        self.names = {
            key: f"「{key if is_posted else names[0]}」" for key, names in layout.headings
        }
        self.accepts = {folded(word): True for word in layout.words.accepted}
        self.accepts |= {folded(word): False for word in layout.words.refused}
        self.parsers: dict[str, Callable[[str], Any]] = {
            "batch": _batch_number,
            "number": _receipt_number,
            "supply_point": _supply_point,
            "result": self._is_accepted,
            "contract_date": parse_date,
            "start_date": parse_date,
            "reason": ReasonField().clean,
        }

    def is_pending(self, row: Row) -> bool:
        word = folded(row.cells["result"])
        # As in 確認中（名義）, which says what is being looked into.
        bare = re.sub(r"\(.*\)$", "", word)
        return word not in self.accepts and bare in map(folded, self.words.pending)

    def read_all(self, rows: Iterable[Row]) -> Reading:
        results, errors = [], []
        for row in rows:
            try:
                results.append(self.read(row))
            except ValueError as error:
                errors.append(RowError(row.number, str(error)))
        return Reading(results, errors, wording=self.wording)

    def read(self, row: Row) -> Result:
        """Raises one ValueError that says everything wrong with the row."""
        problems: list[str] = []

        def cell(key: str, *, needed: bool = True) -> Any:
            try:
                if row.cells[key]:
                    return self.parsers[key](row.cells[key])
                if needed:
                    problems.append(self.wording.missing.format(column=self.names[key]))
            except ValidationError as error:
                problems.append(f"{self.names[key]}: {error.messages[0]}")
            except ValueError as error:
                problems.append(f"{self.names[key]}: {error}")
            return None

        batch = cell("batch", needed=False)
        number = cell("number", needed=not row.cells["supply_point"])
        supply_point = cell("supply_point", needed=False)
        answer: Answer | None = None
        match cell("result"):
            case True:
                answer = Acceptance(cell("contract_date"), cell("start_date"))
            case False:
                answer = Refusal(cell("reason"))
        if problems or answer is None:
            raise ValueError(" ".join(problems))
        doubt = self._doubt(row, answer)
        return Result(row.number, answer, number or "", supply_point or "", batch, doubt=doubt)

    def _doubt(self, row: Row, answer: Answer) -> str:
        cells = row.cells
        if isinstance(answer, Acceptance) and cells["reason"]:
            reason = " ".join(cells["reason"].split())[:40]
            return self.wording.reason_with_acceptance.format(
                column=self.names["reason"], reason=reason
            )
        if isinstance(answer, Refusal) and (cells["contract_date"] or cells["start_date"]):
            return self.wording.dates_with_refusal
        return ""

    def _is_accepted(self, text: str) -> bool:
        if (accepted := self.accepts.get(folded(text))) is None:
            raise ValueError(
                f"「{self.words.accepted[0]}」か「{self.words.refused[0]}」と入力してください。"
            )
        return accepted


def _digits(text: str) -> str:
    """Without the separators and the .00 that a spreadsheet's number format adds."""
    return re.sub(r"[-,]|\.0{1,2}$", "", compact(refuse_exponent(text)))


def _receipt_number(text: str) -> str:
    if not numbers.is_well_formed(number := _digits(text)):
        raise ValueError(f"番号に誤りがあります。{numbers.LENGTH}桁の数字を確かめてください。")
    return number


def _supply_point(text: str) -> str:
    return str(SupplyPointField().clean(refuse_exponent(text)))


def _batch_number(text: str) -> int:
    match = re.fullmatch(
        r"第?0*([1-9][0-9,]{0,10})(?:\.0{1,2})?便?", compact(refuse_exponent(text))
    )
    if match is None:
        raise ValueError("「12」のように、数字で入力してください。")
    return int(match[1].replace(",", ""))
