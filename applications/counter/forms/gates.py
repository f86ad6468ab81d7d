"""The two steps that ask nothing new, but let only a sound application past."""

from typing import Any

from django import forms

from applications.counter.forms.base import Case, StepForm
from applications.errors import Refused
from applications.fields import PrintableField
from applications.hashing import digest
from applications.operations.answers import require_acceptable
from applications.operations.corrections import needs_new_consent
from applications.operations.drafts import edition_on_sale
from eligibility.precheck import Outcome, decide


class VerdictForm(StepForm):
    """Has no fields: it is valid only for a customer who may apply."""

    def clean(self) -> None:
        if decide(self.case.edition, self.case.earlier).outcome != Outcome.ELIGIBLE:
            raise forms.ValidationError("事前チェックの条件を満たしていません。")


class ConfirmForm(StepForm):
    """Valid only if the terms can be put together, so nothing fails in the customer's hands."""

    def __init__(self, *args: Any, case: Case, **kwargs: Any) -> None:
        super().__init__(*args, case=case, **kwargs)
        if case.draft and case.draft.application_id:
            self.fields["reply"] = PrintableField(
                label="審査担当への連絡", multiline=True, max_length=500, required=False
            )

    def clean(self) -> None:
        draft = self.case.draft
        assert draft
        try:
            if needs_new_consent(draft, self.case.earlier):
                edition_on_sale(draft.shop, self.case.edition.offer, self.case.today)
                # What is signed is judged whole, even an answer accepted under an earlier rule.
                require_acceptable(self.case.edition, self.case.earlier, today=self.case.today)
            self.cleaned_data["content_hash"] = digest(self.case.shown)
        except Refused as refusal:
            raise forms.ValidationError(str(refusal)) from refusal
