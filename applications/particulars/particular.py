from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from typing import Any, Protocol

from django import forms
from django.db.models import TextChoices

from denki_site.forms import Buttons
from eligibility.edition import Edition

Answers = Mapping[str, Any]
Rule = Callable[[Edition, Answers], bool]


class Part(TextChoices):
    PRECHECK = "precheck", "事前チェック"
    HOLDER = "holder", "ご契約者"
    VISITOR = "visitor", "ご来店の方"
    PAPERS = "papers", "必要な書類"
    SUPPLY = "supply", "電気のご使用場所"
    BILLING = "billing", "ご請求とお支払い"
    COMPARISON = "comparison", "今の料金との比較"


def always(edition: Edition, answers: Answers) -> bool:
    return True


def never(edition: Edition, answers: Answers) -> bool:
    return False


class Confirmable(Protocol):
    """Something doubtful in other answers, for which staff can vouch."""

    @property
    def about(self) -> tuple[str, ...]: ...

    def subject(self, answers: Answers) -> str: ...

    def confirmation(self, given: object, answers: Answers) -> str: ...


@dataclass(frozen=True)
class Particular:
    key: str
    part: Part
    label: str
    make_field: Callable[..., forms.Field]
    question: str = ""  # how the form puts it, where the label will not do
    help: str = ""
    group: str = ""
    show: Callable[[Any], str] = str
    asked: Rule = always
    required: Rule = always
    # The same rule as `asked`, for the browser, where it turns on an answer on the same page.
    shown_when: list[dict[str, list[str]]] | None = None
    # May be corrected by amendment, without a new consent.
    clerical: bool = False
    # Given the answers before and after: whether a change to it only writes the same thing anew.
    respelt: Callable[[Answers, Answers], bool] | None = None
    confirms: Confirmable | None = None
    attrs: Mapping[str, str] = field(default_factory=dict)

    def is_clerical(self, before: Answers, after: Answers) -> bool:
        """Whether this change to it can do without a new consent."""
        return self.clerical or bool(self.respelt and self.respelt(before, after))

    def form_field(self, *, required: bool) -> forms.Field:
        made = self.make_field(
            label=self.question or self.label, help_text=self.help, required=required
        )
        made.widget.attrs.update(self.attrs)
        return made


def as_answer(cleaned: Any) -> Any:
    """A form's cleaned value as it is stored, in JSON."""
    return cleaned.isoformat() if isinstance(cleaned, date) else cleaned


def one_of(choices: Sequence[tuple[str, str]]) -> dict[str, Any]:
    """The arguments of a particular that is answered with one button."""
    labels = dict(choices)
    return {
        "make_field": partial(forms.ChoiceField, choices=choices, widget=Buttons),
        "show": lambda value: labels.get(value, value),
    }
