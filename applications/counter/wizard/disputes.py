"""A value that two pages disagree on, as staff are asked about it."""

from dataclasses import dataclass

from django import forms

from applications.counter.wizard.progress import Progress
from applications.counter.wizard.revisions import Typed, companions
from applications.counter.wizard.steps import STEPS, Step

BLANK = "（空欄）"


@dataclass(frozen=True)
class Dispute:
    step: Step
    names: list[str]  # fields that are settled together
    label: str
    standing: str
    others: list[tuple[str, str]]  # a page, and the value that it sent


def open_disputes(progress: Progress) -> list[Dispute]:
    """One about a question that is no longer asked waits until it is asked again."""
    found, set_aside = [], progress.notes.disputes
    for group in dict.fromkeys(tuple(companions(name, set_aside)) for name in set_aside):
        step = STEPS[group[0].partition("-")[0]]
        if not progress.can_reach(step):
            continue
        form, stored = progress.form(step), progress.typing(step)
        fields = {form.add_prefix(key): field for key, field in form.fields.items()}
        fields = {name: fields[name] for name in group if name in fields and name in set_aside}
        standing = _line(fields, stored)
        pages = {
            _line(
                fields, stored | {n: set_aside[n][page] for n in fields if page in set_aside[n]}
            ): page
            for name in fields
            for page in set_aside[name]
        }
        if others := [(page, text) for text, page in pages.items() if text != standing]:
            label = "・".join(str(field.label) for field in fields.values())
            found.append(Dispute(step, list(fields), label, standing, others))
    return found


def report(unsettled: list[Dispute]) -> str:
    """For the back office, when the customer signed before staff had chosen."""
    lines = [
        f"{each.label}：署名は「{each.standing}」、別の画面は「{text}」"
        for each in unsettled
        for _, text in each.others
    ]
    return "\n".join(["ご署名の間に、別の画面から違う内容が届きました（自動の連絡）。", *lines])


def _line(fields: dict[str, forms.Field], typed: Typed) -> str:
    return " / ".join(_worded(field, typed.get(name, [])) for name, field in fields.items())


def _worded(field: forms.Field, values: list[str]) -> str:
    if isinstance(field, forms.BooleanField):
        return "チェックあり" if values else "チェックなし"
    labels = dict(getattr(field, "choices", ()))
    return "、".join(str(labels.get(value, value)) for value in values) or BLANK
