"""Staff pages that show what was read from the bill."""

from functools import cached_property

from applications import readings
from applications.counter import offers
from applications.counter.forms.base import StepForm
from applications.counter.wizard.homes import homes
from applications.counter.wizard.merging import MergingWizard
from applications.models import Reading
from applications.operations.readings import explain


class ReadingWizard(MergingWizard):
    @cached_property
    def taken(self) -> list[Reading]:
        return readings.for_draft(self.draft)

    @property
    def bill_words(self) -> readings.Words:
        erased = dict.fromkeys(self.progress.notes.bill_words)
        return {**erased, **readings.words_on(self.draft.terms, self.taken)}

    def url_of(self, key: str) -> str:
        step = homes(self.draft.terms)[key]
        return f"{self.get_step_url(step.name)}#id_{step.name}-{key}_field"

    def keep_typing(self) -> StepForm:
        form = super().keep_typing()
        if explained := self.request.POST.getlist("explain"):
            self._explain(self.progress.form(self.step), explained)
        return form

    def _explain(self, form: StepForm, explained: list[str]) -> None:
        """Each names the answer that staff were looking at, which may have changed since."""
        form.is_valid()
        bill = readings.bill_of(readings.for_draft(self.draft))
        matches = readings.match(self.draft.terms, offers.answers_on(form), bill)
        for each in explained:
            key, why, answer = [*each.split("|", 2), "", ""][:3]
            if (match := matches.get(key)) and match.differs and match.answer == answer:
                explain(match=match, why=why)

    def hints(self, form: StepForm, refusals: dict[str, str]) -> dict[str, str]:
        said = super().hints(form, refusals)
        if self.progress.can_reach(self.step):
            said |= offers.hints(
                form, self.taken, self.bill_words, url_of=self.url_of, now=self.now
            )
        return said
