"""The half of the wizard that staff fill in."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import Any
from urllib.parse import urlencode
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse

from applications import agreement, checks, queries, summary
from applications.counter import doubts
from applications.counter.forms.base import StepForm
from applications.counter.queries import on_sale, only_compared
from applications.counter.wizard import photos
from applications.counter.wizard.homes import homes
from applications.counter.wizard.reading import ReadingWizard
from applications.counter.wizard.revisions import Revision
from applications.counter.wizard.steps import COMPARE, CONFIRM, HOLDER, SCREENS, SIGN, VERDICT, Step
from applications.documents.queries import paper_owed
from applications.models import Attachment
from applications.operations import corrections, drafts, readings
from applications.particulars import Answers, revise
from applications.particulars.own import is_switch
from eligibility.conditions import Condition
from eligibility.edition import Edition, Finding
from eligibility.precheck import Outcome, Verdict, decide

GONE = (
    "その受付は、終了したか保存期間を過ぎています。"
    "修正中だった申込は、検索して今の状態をお確かめください。"
)


def _cause(finding: Finding, answers: Answers) -> str:
    """The key of an answer that makes a finding hold."""
    holding = (table for table in finding.when.root if Condition([table]).holds(answers))
    return next((key for table in holding for key in table), next(iter(answers)))


class StaffWizard(ReadingWizard):
    def check_entry(self, step: Step | None) -> str | None:
        if step in (None, VERDICT, COMPARE, CONFIRM) and self._will_be_signed():
            overtaken = not self.saves_only and self.adopt_edition_in_force()
            if overtaken and self.request.method == "POST":
                step = None
        if step is None and only_compared(self.progress):
            return self.get_step_url(COMPARE.name)
        if step is COMPARE and self.verdict.outcome == Outcome.INELIGIBLE:
            step = None
        # Another tablet may have reopened an earlier step. This page's typing is kept even so.
        if step and not step.is_customers and (self.revision or self.progress.can_reach(step)):
            return None
        return self.resume_url()

    def _will_be_signed(self) -> bool:
        """Whether a correction needs a new consent is known only once its answers are all in."""
        if self.draft.application and not self.progress.can_reach(CONFIRM):
            return False
        return self.progress.applies(SIGN)

    def gone_url(self, draft_id: UUID) -> str:
        if not self.saves_only:
            messages.info(self.request, GONE)
        return reverse("counter:home")

    def closed_url(self) -> str:
        application = self.draft.application
        assert application
        if self.draft.is_finished and not paper_owed(application):
            if not self.saves_only:
                messages.info(self.request, f"受付番号 {application} は、送信済みです。")
            return reverse("counter:home")
        return reverse("counter:application", args=[application.number])

    def go_on(self, form: StepForm) -> HttpResponseBase:
        if self.step is CONFIRM:
            photos.drop_outdated_papers(form.case)
            if not self.progress.applies(SIGN):
                return self.finish(form)
            return self.hand_over(form.cleaned_data["content_hash"])
        if self.step is COMPARE:
            return redirect(self.resume_url())
        if self.step not in SCREENS:
            drafts.resume(draft=self.draft)
        elif self.progress.can_reach(VERDICT):
            self._record_verdict()
        following = self.progress.after(self.step)
        # Once the check page has been reached, a change returns there by the shortest way.
        if self.progress.notes.reviewed or following is CONFIRM:
            self.progress.mark_reviewed()
            return redirect(self.resume_url())
        return self.go_to(following)

    def _record_verdict(self) -> None:
        verdict, draft = self.verdict, self.draft
        if verdict.outcome == Outcome.INELIGIBLE and not draft.application_id:
            drafts.resume(draft=draft)
            if draft.attachments.filter(kind__in=Attachment.BILLS).exists():
                self.progress.note_erased_bill(self.bill_words)
        drafts.record_verdict(draft=draft, verdict=verdict, now=self.now)

    def hand_over(self, content_hash: str) -> HttpResponseBase:
        self.progress.hand_over(content_hash)
        photos.drop_signed_copies(self.draft)
        drafts.resume(draft=self.draft)
        self.confine()
        return self.go_to(self.progress.first_incomplete)

    def done(self, form_list: list[StepForm], **kwargs: Any) -> HttpResponseBase:
        application = corrections.resubmit(
            draft=self.draft,
            answers=self.progress.answers,
            reason=kwargs["form_dict"][CONFIRM.name].cleaned_data["reply"] or "店舗で確認・修正",
            staff=self.request.user,
            now=self.now,
        )
        messages.success(self.request, f"受付番号 {application} を審査へ送り直しました。")
        return redirect("counter:home")

    @property
    def verdict(self) -> Verdict:
        return decide(self.draft.terms, self.progress.case(VERDICT).earlier)

    def get_context_data(self, form: StepForm, **kwargs: Any) -> dict[str, Any]:
        context = super().get_context_data(form, **kwargs)
        revision = Revision.of_new_page(
            [form.add_prefix(key) for key in form.fields],
            self.progress.typing(self.step),
            hand_over=self.progress.notes.hand_over,
        )
        context |= {
            "title": self._title_of(self.step),
            "earlier": form.case.earlier,
            "revision": revision,
            "is_with_customer": self.progress.is_handed_over,
        }
        if self.draft.started_by_id is None and self.step.name not in self.progress.accepted:
            context["was_filled_in"] = bool(self.progress.typed(self.step))
            context["holder_name"] = self.progress.typed_value(HOLDER, "name")[:40]
        if application := self.draft.application:
            context["returned"] = queries.last_return(application)
        if self.step.is_aside:
            context["stage"] = min(self.progress.first_incomplete.stage, CONFIRM.stage)
        elif self.step is VERDICT:
            context |= self._verdict_context()
        elif self.step is CONFIRM:
            context |= self._confirm_context()
        return context

    def _verdict_context(self) -> dict[str, Any]:
        verdict, answers = self.verdict, self.progress.case(VERDICT).earlier
        causes = [_cause(reason, answers) for reason in verdict.reasons]
        return {
            "verdict": verdict,
            "switching": is_switch(self.draft.terms, answers),
            "eligible": verdict.outcome == Outcome.ELIGIBLE,
            "bill_was_erased": self.progress.notes.bill_was_erased and not self.taken,
            "other_offers": self._other_offers() if verdict.outcome == Outcome.INELIGIBLE else [],
            "reasons": list(zip(verdict.reasons, map(self.url_of, causes), strict=True)),
        }

    def _other_offers(self) -> list[Edition]:
        offers = [] if self.draft.application else on_sale(self.draft.shop, self.progress.today)
        return [each for each in offers if each.offer != self.draft.terms.offer]

    def _groups_by_step(self, answers: Answers) -> Iterator[tuple[summary.Group, str]]:
        steps = homes(self.draft.terms)
        for group in summary.describe(self.draft.terms, answers):
            for step, rows in groupby(group.rows, lambda row: steps[row.key]):
                title = self._title_of(step)
                yield replace(group, title=title, rows=list(rows)), self.get_step_url(step.name)

    def _title_of(self, step: Step) -> str:
        return (
            self.draft.terms.screens[SCREENS.index(step)].title if step in SCREENS else step.title
        )

    def _confirm_context(self) -> dict[str, Any]:
        edition, answers = self.draft.terms, self.progress.answers
        signed = self.progress.case(CONFIRM).standing
        return {
            "checked": urlencode(self.checked()),
            "groups": list(self._groups_by_step(answers)),
            "cautions": checks.cautions(edition, answers, today=self.progress.today),
            "differences": [
                (each, self.url_of(each.about[0]))
                for each in readings.differences(edition, answers, self.taken)
            ],
            "doubts": doubts.about_comparison(self.progress),
            "own_case": agreement.own_case(edition, answers),
            "needs_consent": self.progress.applies(SIGN),
            "changes": summary.changes(edition, signed, revise(edition, signed, answers))
            if signed
            else [],
        }
