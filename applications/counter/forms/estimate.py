from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from typing import Any

from django import forms

from applications.counter.forms.base import Case
from applications.counter.forms.particulars import ParticularsForm
from applications.particulars import Particular, catalogue
from applications.particulars.particular import always
from eligibility.edition import Edition
from eligibility.quote import quote_questions, usage_fields

MONTHS_BACK = 12
MONTHS_AHEAD = 3


class EstimateForm(ParticularsForm):
    """An estimate with no application behind it."""

    def __init__(self, *args: Any, case: Case, **kwargs: Any) -> None:
        super().__init__(*args, case=case, **kwargs)
        now = case.today.year * 12 + case.today.month - 1
        months = [
            date(index // 12, index % 12 + 1, 1)
            for index in range(now + MONTHS_AHEAD, now - MONTHS_BACK - 1, -1)
        ]
        self.fields["month"] = forms.TypedChoiceField(
            label="ご使用の月",
            choices=[(month.isoformat(), f"{month.year}年{month.month}月") for month in months],
            coerce=date.fromisoformat,
            initial=case.today.replace(day=1).isoformat(),
            widget=forms.Select(attrs={"class": "short"}),
        )

    @classmethod
    def candidates(cls, edition: Edition) -> Iterable[Particular]:
        keys = [*dict(usage_fields(edition)), *(each.key for each in quote_questions(edition))]
        return [replace(catalogue(edition)[key], group="", required=always) for key in keys]
