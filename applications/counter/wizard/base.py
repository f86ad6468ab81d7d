"""What the staff's and the customer's halves of the wizard share."""

from collections import OrderedDict
from functools import cache
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpResponse, HttpResponseBase, HttpResponseRedirect, JsonResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from formtools.wizard.views import NamedUrlWizardView, WizardView

from applications.counter.forms.base import StepForm
from applications.counter.hints import hints
from applications.counter.wizard import carry_over, photos, specimen_bills
from applications.counter.wizard.progress import Progress
from applications.counter.wizard.steps import CONFIRM, STAGES, STEPS, Step
from applications.counter.wizard.storage import DraftRequest, read_draft
from applications.errors import Refused
from applications.models import Draft, Status
from applications.operations import drafts
from denki_site.accounts.tablet import state

# A status that a page's script answers by trying again.
SEND_AGAIN = 422
ANY_DRAFT = UUID(int=0)
OVERTAKEN = "ご契約の条件が新しい版に変わりました。入力はそのままで、新しい内容をご説明します。"


def step_url(draft_id: UUID, step: Step, *, saving: bool = False) -> str:
    before, _, after = _any_drafts_url(step, saving).partition(str(ANY_DRAFT))
    return f"{before}{draft_id}{after}"


@cache
def _any_drafts_url(step: Step, saving: bool) -> str:
    """Reversing is slow, and the check page links to every step."""
    name = ("consent_" if step.is_customers else "") + ("save" if saving else "step")
    return reverse(f"counter:{name}", args=[ANY_DRAFT, step.name])


class DraftWizard(NamedUrlWizardView):  # type: ignore[misc]
    form_list = [(step.name, step.form) for step in STEPS.values()]
    storage_name = "applications.counter.wizard.storage.for_request"
    http_method_names = ["get", "post"]
    # Set on the routes to which a page sends its values as they are typed.
    saves_only = False

    request: DraftRequest

    def dispatch(self, request: DraftRequest, draft_id: UUID, **kwargs: Any) -> HttpResponseBase:
        self.now = timezone.now()
        # Decoding is slow, and on SQLite the lock below holds up every other tablet.
        self.uploads = photos.decode(request.FILES)
        if slot := request.POST.get("specimen"):
            today = timezone.localdate(self.now)
            self.uploads |= specimen_bills.asked_for(slot, draft_id, today=today)
        if request.method != "POST":
            return self.dispatch_on(read_draft(draft_id, lock=False), draft_id, **kwargs)
        with transaction.atomic():
            return self.dispatch_on(read_draft(draft_id, lock=True), draft_id, **kwargs)

    def dispatch_on(self, draft: Draft | None, draft_id: UUID, **kwargs: Any) -> HttpResponseBase:
        if draft is None:
            return self.turn_away(self.gone_url(draft_id))
        self.draft = self.request.draft = draft
        shop = self.request.user.shop
        if shop is None or draft.shop_id != shop.pk:
            raise Http404
        draft.shop = shop
        if draft.is_finished or (draft.application and draft.application.status != Status.RETURNED):
            return self.turn_away(self.closed_url())
        response: HttpResponseBase = super().dispatch(self.request, **kwargs)
        return response

    def get(self, request: DraftRequest, step: str | None = None) -> HttpResponseBase:
        if detour := self.enter(step):
            return detour
        typed, case = self.progress.typed(self.step), self.progress.case(self.step)
        form = self.step.form(typed, prefix=self.step.name, case=case)
        if self.step.name not in self.progress.notes.refused:
            form.errors.clear()  # Half-typed values are shown back without complaint.
        return self.show(form)

    def post(self, request: DraftRequest, step: str | None = None) -> HttpResponseBase:
        if detour := self.enter(step):
            return detour
        if not (request.POST or request.FILES) and (self.saves_only or self.has_typing):
            # Safari is reported to send an empty body for a file that was picked earlier.
            return HttpResponse(status=SEND_AGAIN) if self.saves_only else self.stay()
        form = self.keep_typing()
        refusals = {}
        if self.uploads or "remove_photo" in request.POST:
            unwanted = request.POST.getlist("remove_photo")
            refusals = photos.keep(
                self.progress, self.step, self.uploads, unwanted, by=request.user, now=self.now
            )
            form = self.progress.form(self.step)
        if self.saves_only:
            return JsonResponse(self.reply(form, refusals))
        if detour := self.check_leaving():
            return detour
        if (back := request.POST.get("wizard_goto_step")) and back in self.get_form_list():
            return self.go_to(STEPS[back])
        if refusals:
            form.errors.clear()
        if refusals or not self.progress.judge(self.step, form):
            return self.show(form, refusals)
        return self.go_on(form)

    @property
    def has_typing(self) -> bool:
        return bool(self.progress.typed(self.step))

    def reply(self, form: StepForm, refusals: dict[str, str]) -> dict[str, Any]:
        """To a page's script. A locked tablet is told nothing about the customer."""
        said = {} if state.is_locked(self.request) else self.hints(form, refusals)
        return {"hints": said, "refused": bool(refusals), "received": list(self.uploads)}

    def go_to(self, step: Step) -> HttpResponseBase:
        return HttpResponseRedirect(step_url(self.draft.pk, step))

    def stay(self) -> HttpResponseBase:
        return self.go_to(self.step)

    def enter(self, name: str | None) -> HttpResponseBase | None:
        """Take up the step named in the URL, or say where to go instead."""
        self.progress = Progress(self.storage, today=timezone.localdate(self.now))
        carry_over.bring_up_to_date(self.progress)
        step = STEPS.get(name or "")
        if detour := self.check_entry(step):
            return self.turn_away(detour)
        assert step
        self.step, self.storage.current_step = step, step.name
        return None

    def turn_away(self, url: str) -> HttpResponseBase:
        return HttpResponse(status=409) if self.saves_only else redirect(url)

    def adopt_edition_in_force(self) -> bool:
        if adopted := drafts.adopt_edition_in_force(draft=self.draft, now=self.now):
            carry_over.bring_up_to_date(self.progress)
            messages.warning(self.request, OVERTAKEN)
        return adopted

    def confine(self) -> None:
        state.hand_over(
            self.request,
            confine_to=reverse("counter:consent", args=[self.draft.pk]),
            take_back_to=reverse("counter:draft", args=[self.draft.pk]),
            name=f"{self.draft.pk}.{self.progress.notes.hand_over}",
        )

    def keep_typing(self) -> StepForm:
        return self.progress.keep_typing(self.step, self.request.POST)

    def hints(self, form: StepForm, refusals: dict[str, str]) -> dict[str, str]:
        return hints(form) | photos.galleries(form, self.step, refusals)

    def show(self, form: StepForm, refusals: dict[str, str] | None = None) -> HttpResponseBase:
        response: HttpResponseBase = self.render(form, hints=self.hints(form, refusals or {}))
        return response

    def finish(self, form: StepForm) -> HttpResponseBase:
        """Validate every step again and call `done`, inside this POST and never on a GET."""
        try:
            response: HttpResponseBase = WizardView.render_done(self, form)
        except Refused as refusal:
            messages.error(self.request, str(refusal))
            self.progress.withdraw(CONFIRM)
            self.progress.judge_again()
            return self.go_to(self.progress.first_incomplete)
        return response

    # What each half decides.

    def check_entry(self, step: Step | None) -> str | None:
        """The URL to go to instead of this step, if any."""
        raise NotImplementedError

    def check_leaving(self) -> HttpResponseBase | None:
        """What to answer instead, once the page's typing is kept, if it cannot go on."""
        return None

    def gone_url(self, draft_id: UUID) -> str:
        raise NotImplementedError

    def closed_url(self) -> str:
        raise NotImplementedError

    def go_on(self, form: StepForm) -> HttpResponseBase:
        raise NotImplementedError

    # formtools' hooks.

    def get_form_list(self) -> OrderedDict[str, type[StepForm]]:
        steps = [self.step] if self.step.is_aside else self.progress.steps
        return OrderedDict((step.name, step.form) for step in steps)

    def get_form_kwargs(self, step: str) -> dict[str, Any]:
        return {"case": self.progress.case(STEPS[step])}

    def get_step_url(self, step: str) -> str:
        return step_url(self.draft.pk, STEPS[step])

    def render_revalidation_failure(self, step: str, form: StepForm) -> HttpResponseBase:
        self.progress.judge(STEPS[step], form)
        return self.go_to(STEPS[step])

    def get_template_names(self) -> list[str]:
        return [self.step.template]

    def get_context_data(self, form: StepForm, **kwargs: Any) -> dict[str, Any]:
        back = self.progress.before(self.step)
        return {
            "form": form,
            "draft": self.draft,
            "edition": form.case.edition,
            "step": self.step,
            "stages": STAGES,
            "stage": self.step.stage,
            "back": back.name if back and back.is_customers == self.step.is_customers else None,
            "save_url": step_url(self.draft.pk, self.step, saving=True),
            **kwargs,
        }
