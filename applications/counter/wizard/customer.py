"""The half of the wizard that the customer takes, with the sign-in confined to it."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse

from applications import readings, signatures
from applications.agreement import Signing
from applications.checks import Caution
from applications.counter.forms.base import StepForm
from applications.counter.forms.consent import SignForm
from applications.counter.wizard import disputes, photos
from applications.counter.wizard.base import DraftWizard
from applications.counter.wizard.steps import CONFIRM, DISCLOSURE, SIGN, Step
from applications.errors import ConsentVoid, Refused
from applications.hashing import digest
from applications.models import Consent
from applications.operations import corrections, drafts, submission
from denki_site.accounts.tablet import state
from denki_site.network import client_address

LONGEST_DEVICE = 300


class CustomerWizard(DraftWizard):
    def check_entry(self, step: Step | None) -> str | None:
        progress, is_handed_over = self.progress, state.is_handed_over(self.request)
        if not (is_handed_over or self.saves_only):
            return self.url("counter:draft")
        if not (progress.first_incomplete.is_customers and self._is_latest_hand_over()):
            if (
                self.request.POST.get("content_hash") not in (None, progress.notes.content_hash)
                and not self.saves_only
            ):
                messages.warning(self.request, str(ConsentVoid()))
            return self.url("counter:hand_back")
        if not is_handed_over:
            # The page outlived its sign-in, and the new one is in the customer's hands too.
            self.confine()
        # Terms are checked whenever they are shown, and by `submit` when they are signed.
        if self.request.method == "GET" and not self._terms_stand():
            progress.withdraw(CONFIRM)
            messages.warning(self.request, str(ConsentVoid()))
            return self.url("counter:hand_back")
        here = self.get_step_url(progress.first_incomplete.name)
        if not (step and step.is_customers and progress.can_reach(step)):
            return here
        posted_hash = self.request.POST.get("content_hash")
        if self.request.method == "POST" and posted_hash != progress.notes.content_hash:
            messages.warning(self.request, str(ConsentVoid()))
            return here
        return None

    def _is_latest_hand_over(self) -> bool:
        """Release 1.0.0 named a hand-over neither in its pages nor in the sign-in."""
        in_sign_in = state.hand_over_name(self.request).partition(".")[2]
        named = {in_sign_in, self.request.POST.get("hand_over", "")}
        return named <= {"", self.progress.notes.hand_over}

    def _terms_stand(self) -> bool:
        if self.adopt_edition_in_force():
            return False
        try:
            shown = self.progress.case(SIGN).shown
        except Refused:
            return False
        return digest(shown) == self.progress.notes.content_hash

    def url(self, name: str) -> str:
        return reverse(name, args=[self.draft.pk])

    def gone_url(self, draft_id: UUID) -> str:
        return reverse("counter:hand_back", args=[draft_id])

    def closed_url(self) -> str:
        signed = Consent.objects.filter(draft_id=self.draft.pk).exists()
        return self.url("counter:receipt" if signed else "counter:hand_back")

    def keep_typing(self) -> StepForm:
        if self.step is DISCLOSURE:
            seen, place = (self.request.POST.get(name, "") for name in ("seen", "place"))
            self.progress.note_reading(now=self.now, seen=seen.split(), place=place)
        return super().keep_typing()

    def post(self, request: Any, step: str | None = None) -> HttpResponseBase:
        if self.saves_only or "decline" not in request.POST:
            return super().post(request, step)
        if detour := self.enter(step):
            return detour
        drafts.decline(draft=self.draft, staff=request.user, now=self.now)
        self.progress.withdraw(CONFIRM)
        self.progress.forget_consent()
        photos.drop_signed_copies(self.draft)
        return redirect(self.url("counter:hand_back"))

    def go_on(self, form: StepForm) -> HttpResponseBase:
        if self.step is SIGN:
            return self.finish(form)
        if self.step is DISCLOSURE:
            self.progress.end_reading(now=self.now)
        elif DISCLOSURE.name in self.progress.accepted:
            # Changing to paper adds a question to the disclosure.
            self.progress.judge(DISCLOSURE, self.progress.form(DISCLOSURE))
        return self.go_to(self.progress.after(self.step))

    def done(self, form_list: list[StepForm], **kwargs: Any) -> HttpResponseBase:
        form: SignForm = kwargs["form_dict"][SIGN.name]
        agent = self.request.headers.get("User-Agent", "")[:LONGEST_DEVICE]
        signing = Signing(
            content_hash=self.request.POST["content_hash"],
            electronic_delivery=not form.case.on_paper,
            acknowledged=form.acknowledged,
            signatures=form.signatures,
            sections_shown=dict(self.progress.notes.sections_shown),
            reading_seconds=self.progress.notes.reading_seconds,
            device="".join(each for each in agent if each.isascii() and each.isprintable()),
            network_address=client_address(self.request),
        )
        unsettled = disputes.open_disputes(self.progress)
        application = submission.submit(
            draft=self.draft,
            answers=self.progress.answers,
            signing=signing,
            counter_cautions=self._about_erased_bills(),
            staff=self.request.user,
            now=self.now,
        )
        if unsettled:
            corrections.send_from_shop(
                application=application,
                values={},
                message=disputes.report(unsettled),
                staff=self.request.user,
                now=self.now,
            )
        return redirect(self.url("counter:receipt"))

    def _about_erased_bills(self) -> list[Caution]:
        words = dict.fromkeys(self.progress.notes.bill_words)
        denied = readings.contradictions(self.draft.terms, self.progress.answers, words)
        return [each.caution for each in denied]

    def get_context_data(self, form: StepForm, **kwargs: Any) -> dict[str, Any]:
        steps = [step for step in self.progress.steps if step.is_customers]
        if self.step is DISCLOSURE:
            self.progress.note_reading(now=self.now)
        seen = self.progress.notes.sections_shown
        return super().get_context_data(form, **kwargs) | {
            "title": self.step.title,
            "stages": [step.title for step in steps],
            "stage": steps.index(self.step),
            "shown": form.case.shown,
            "content_hash": self.progress.notes.content_hash,
            "hand_over": self.progress.notes.hand_over,
            "place": self.progress.notes.place,
            "seen": " ".join(seen),
            "unseen": len(form.case.shown["disclosure"]) - len(seen),
            "pad": {"width": signatures.WIDTH, "height": signatures.HEIGHT},
        }
