"""What staff should look at again in a comparison, before a customer signs it or takes it home."""

from applications import comparison
from applications.counter.forms.comparison import ComparisonForm
from applications.counter.wizard.progress import Progress
from applications.counter.wizard.steps import COMPARE
from eligibility.wording import year_month


def about_comparison(progress: Progress) -> list[str]:
    if not progress.has_past_bills:
        return []
    draft, form = progress.draft, progress.form(COMPARE)
    assert isinstance(form, ComparisonForm)
    form.is_valid()
    months = comparison.compare(draft.terms, draft.edition_id, form.settled)
    return [
        *(f"比較に入っていない行があります。{fault}" for fault in form.faults),
        *(
            f"{year_month(each.month)}は、{each.reason}。入力をお確かめください。"
            for each in months
            if each.reason == comparison.LOPSIDED
        ),
    ]
