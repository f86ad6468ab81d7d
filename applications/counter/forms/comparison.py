"""Past bills, and whatever else the price turns on that has not been asked yet."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from typing import Any

from django import forms

from applications import checks
from applications.counter.forms.base import Case, PhotoSlot
from applications.counter.forms.particulars import ParticularsForm
from applications.fields import WholeNumberField
from applications.models import Attachment
from applications.operations import readings
from applications.particulars import Answers, Particular, catalogue
from applications.particulars.from_edition import MOST_KWH
from applications.particulars.past_bills import MOST_BILLS, PAST_BILLS, month_of
from eligibility.edition import Edition
from eligibility.quote import quote_questions, usage_fields
from eligibility.wording import year_month

MONTHS_BACK = 36
MOST_YEN = 999_999
ROWS = range(1, MOST_BILLS + 1)


def cell(column: str, row: int) -> str:
    return f"bill{row}_{column}"


def as_cells(bills: list[Answers]) -> dict[str, list[str]]:
    return {
        cell(column, row): [str(value)]
        for row, bill in zip(ROWS, bills, strict=False)
        for column, value in bill.items()
    }


class ComparisonForm(ParticularsForm):
    """Only the bills are its own answer. The questions are accepted on their own steps."""

    def __init__(self, *args: Any, case: Case, **kwargs: Any) -> None:
        super().__init__(*args, case=case, **kwargs)
        for key in self.particulars.keys() & case.earlier.keys():
            del self.particulars[key], self.fields[key]
        bands = {key: label for key, label in usage_fields(case.edition) if key != "kwh"}
        self.columns = {"month": "何月分", **(bands or {"kwh": "ご使用量"}), "amount": "ご請求額"}
        # Why rows are left out. A page shows these even before it is sent.
        self.faults: list[str] = []
        months = self._months()
        for row in ROWS:
            for column, heading in self.columns.items():
                self.fields[cell(column, row)] = _cell_field(
                    column, f"{row}行目の{heading}", months
                )
        if readings.is_available():
            advice = "1枚ずつ撮影します。番号やご名義も読み取り、お申し込みに使います。"
            self.photo_slots[""] = PhotoSlot(Attachment.PAST_BILL, "検針票", advice, required=False)

    @classmethod
    def candidates(cls, edition: Edition) -> Iterable[Particular]:
        asked = (each.key for each in quote_questions(edition) if each.required)
        return [replace(catalogue(edition)[key], group="料金を決める条件") for key in asked]

    def _months(self) -> list[tuple[str, str]]:
        today = self.case.today
        coming = today.year * 12 + today.month
        months = {date(n // 12, n % 12 + 1, 1) for n in range(coming - MONTHS_BACK, coming)}
        months |= set(map(month_of, self.case.standing.get(PAST_BILLS, ())))
        return [(f"{each:%Y-%m}", f"{year_month(each)}分") for each in sorted(months, reverse=True)]

    def _untouched(self) -> list[str]:
        return []

    def problems(self) -> dict[str, str]:
        return {}

    def clean(self) -> None:
        super().clean()
        for key in self.particulars:
            if self.has_error(key, "required"):
                del self.errors[key]  # Only the result waits for it.
        bills: dict[str, Answers] = {}
        for row in ROWS:
            keys = {column: cell(column, row) for column in self.columns}
            bill = {column: self.cleaned_data.get(key) for column, key in keys.items()}
            blank = [keys[column] for column, value in bill.items() if value in (None, "")]
            if len(blank) == len(keys) or self.errors.keys() & set(keys.values()):
                continue
            if blank:
                label = self.fields[blank[0]].label
                self.add_error(blank[0], f"「{label}」を入力するか、その行を空欄にしてください。")
            elif (month := str(bill["month"])) in bills:
                self.add_error(keys["month"], f"{row}行目は、ほかの行と同じ月です。")
            else:
                bills[month] = bill
        self.faults = [
            text if "行目" in text else f"{self.fields[key].label}：{text}"
            for key, texts in self.errors.items()
            if key not in self.particulars
            for text in map(str, texts)
        ]
        self.answers = {PAST_BILLS: [bills[month] for month in sorted(bills)]} if bills else {}
        self.settled.pop(PAST_BILLS, None)
        self.settled |= self.answers

    @property
    def is_priced(self) -> bool:
        """Whether every question that the price turns on has its answer."""
        wanted = {each.key for each in quote_questions(self.case.edition)}
        return not wanted & checks.unanswered(self.case.edition, self.settled).keys()

    @property
    def rows(self) -> list[list[forms.BoundField]]:
        return [[self[cell(column, row)] for column in self.columns] for row in ROWS]


def _cell_field(column: str, label: str, months: list[tuple[str, str]]) -> forms.Field:
    made: forms.Field
    if column == "month":
        made = forms.ChoiceField(label=label, choices=[("", ""), *months], required=False)
    else:
        most = MOST_YEN if column == "amount" else MOST_KWH
        made = WholeNumberField(0, most, label=label, required=False)
    made.widget.attrs |= {"aria-label": label, "data-column": column}
    return made
