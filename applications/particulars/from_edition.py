"""An edition's questions and papers, as particulars."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from django import forms

from applications import fields
from applications.particulars.own import SHORT
from applications.particulars.particular import Part, Particular, always, never, one_of
from denki_site.forms import ToggleButtons
from denki_site.japanese.text import format_phone
from eligibility.edition import Edition, Paper, Question
from eligibility.quote import usage_fields

MOST_KWH = 20_000
NONE_OF_THESE = "-"


class AnyOfField(forms.MultipleChoiceField):
    """Several buttons and "none of these", which cleans to `[]`; no answer cleans to `None`."""

    widget = ToggleButtons

    def __init__(self, *, options: Sequence[tuple[str, str]], none: str, **kwargs: Any) -> None:
        super().__init__(choices=[*options, (NONE_OF_THESE, none)], **kwargs)
        self.none_label = none

    def clean(self, value: Any) -> list[str] | None:
        chosen = list(dict.fromkeys(super().clean(value)))
        if NONE_OF_THESE not in chosen:
            return chosen or None
        if len(chosen) > 1:
            raise forms.ValidationError(f"「{self.none_label}」は、ほかと一緒には選べません。")
        return []


def _answer_arguments(question: Question) -> dict[str, Any]:
    choices = [(choice.value, choice.label) for choice in question.choices]
    labels = dict(choices)
    match question.kind:
        case "choice":
            return one_of(choices)
        case "multi":
            return {
                "make_field": partial(AnyOfField, options=choices, none=question.none_label),
                "show": lambda values: "、".join(labels[v] for v in values) or question.none_label,
            }
        case "phone":
            return {"make_field": fields.PhoneField, "show": format_phone}
        case "integer":
            bounds = {"min_value": question.minimum, "max_value": question.maximum}
            given = {name: bound for name, bound in bounds.items() if bound is not None}
            return {"make_field": partial(fields.WholeNumberField, **given), "attrs": SHORT}
        case "text":
            return {"make_field": fields.PrintableField}


def from_question(question: Question, part: Part, group: str = "") -> Particular:
    return Particular(
        key=question.key,
        part=part,
        group=group,
        label=question.short_label or question.label,
        question=question.label,
        help=question.help,
        asked=lambda edition, answers: question.when.holds(answers),
        required=always if question.required else never,
        shown_when=question.when.as_json(),
        clerical=question.clerical,
        **_answer_arguments(question),
    )


def from_paper(paper: Paper) -> Particular:
    return Particular(
        key=f"paper_{paper.code}",
        part=Part.PAPERS,
        group=paper.title,
        label=paper.title,
        question=f"{paper.title}の原本を見て、記入もれがないことを確かめた",
        make_field=forms.BooleanField,
        show=lambda confirmed: "原本を確認済み",
        asked=lambda edition, answers: paper.when.holds(answers),
    )


def usage(edition: Edition) -> list[Particular]:
    return [
        Particular(
            key=key,
            part=Part.BILLING,
            group="料金の試算",
            help="検針票のkWhを入れると、料金の目安がわかります。",
            label=label,
            make_field=partial(fields.WholeNumberField, 0, MOST_KWH),
            show="{:,} kWh".format,
            required=never,
            attrs=SHORT,
        )
        for key, label in usage_fields(edition)
    ]


def as_typed(answer: Any) -> list[str]:
    """A stored answer as a form would send it."""
    if isinstance(answer, list):
        return answer or [NONE_OF_THESE]
    return [] if answer is None else ["on" if answer is True else str(answer)]
