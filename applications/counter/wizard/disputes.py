"""A value that two pages disagree on, as staff are asked about it."""

from dataclasses import dataclass

from django import forms

from applications.counter.wizard.progress import Progress
from applications.counter.wizard.steps import STEPS, Step

BLANK = "（空欄）"


@dataclass(frozen=True)
class Dispute:
    step: Step
    name: str
    label: str
    standing: str
    others: list[tuple[str, str]]  # a page, and the value that it sent


def open_disputes(progress: Progress) -> list[Dispute]:
    """One about a question that is no longer asked waits until it is asked again."""
    found = []
    for name, by_page in progress.notes.disputes.items():
        step_name, _, key = name.partition("-")
        step = STEPS[step_name]
        if not (progress.can_reach(step) and (field := progress.form(step).fields.get(key))):
            continue
        standing = _worded(field, progress.typing(step).get(name, []))
        pages = {_worded(field, values): page for page, values in by_page.items()}
        if others := [(page, text) for text, page in pages.items() if text != standing]:
            found.append(Dispute(step, name, str(field.label), standing, others))
    return found


def _worded(field: forms.Field, values: list[str]) -> str:
    if isinstance(field, forms.BooleanField):
        return "チェックあり" if values else "チェックなし"
    labels = dict(getattr(field, "choices", ()))
    return "、".join(str(labels.get(value, value)) for value in values) or BLANK
