"""The counter's forms and templates in a NamedUrlSessionWizardView, as quick as it can be made.

It does only what drawing the same pages needs. Its steps are fixed, and it keeps the accepted
answers in the session, where `get_cleaned_data_for_step` would validate earlier forms again.
"""

from functools import cache
from itertools import groupby
from uuid import uuid4

from django.utils import timezone
from formtools.wizard.views import NamedUrlSessionWizardView

from applications import agreement, checks, signatures, summary
from applications.counter.forms.base import Case
from applications.counter.hints import hints
from applications.counter.wizard import carry_over, photos
from applications.counter.wizard.steps import CONFIRM, SCREENS, STAGES, STEPS, VERDICT
from applications.models import Draft
from applications.particulars.own import is_switch
from denki_site.accounts.models import Shop
from eligibility.catalogue import edition_in_force
from eligibility.precheck import Outcome, decide
from tests.applications.counter.clerk import CUSTOMERS, USUAL


@cache
def stand_in_draft(shop_id):
    """The forms and templates read the shop and the edition from a draft. It is never saved."""
    edition = edition_in_force("au-okinawa", timezone.localdate())
    return Draft(id=uuid4(), shop=Shop.objects.get(pk=shop_id), edition_id=edition)


class StockWizard(NamedUrlSessionWizardView):
    form_list = [(name, STEPS[name].form) for name in USUAL]

    @property
    def draft(self):
        return stand_in_draft(self.request.user.shop_id)

    def get_form_kwargs(self, step):
        earlier = self.storage.extra_data.get("answers", {})
        case = Case(self.draft.terms, timezone.localdate(), earlier, self.draft)
        case.photographs = []
        return {"case": case}

    def process_step(self, form):
        self.storage.extra_data["answers"] = getattr(form, "settled", form.case.earlier)
        return super().process_step(form)

    def get_template_names(self):
        return [STEPS[self.steps.current].template]

    def get_context_data(self, form, **kwargs):
        step, edition, answers = STEPS[self.steps.current], form.case.edition, form.case.earlier
        context = super().get_context_data(form, **kwargs) | {
            "draft": self.draft,
            "edition": edition,
            "step": step,
            "title": self.title_of(step),
            "stages": STAGES,
            "stage": step.stage,
            "back": None if step.name == CUSTOMERS[0] else self.steps.prev,
            "earlier": answers,
            "hints": hints(form) | photos.galleries(form, step, {}),
        }
        if step is VERDICT:
            verdict = decide(edition, answers)
            context |= {
                "verdict": verdict,
                "switching": is_switch(edition, answers),
                "eligible": verdict.outcome == Outcome.ELIGIBLE,
            }
        elif step is CONFIRM:
            context |= {
                "groups": list(self.summary_groups(edition, answers)),
                "cautions": checks.cautions(edition, answers, today=form.case.today),
                "own_case": agreement.own_case(edition, answers),
                "needs_consent": True,
            }
        elif step.is_customers:
            context |= {
                "stages": [STEPS[name].title for name in CUSTOMERS],
                "stage": CUSTOMERS.index(step.name),
                "shown": form.case.shown,
                "unseen": len(form.case.shown["disclosure"]),
                "pad": {"width": signatures.WIDTH, "height": signatures.HEIGHT},
            }
        return context

    def title_of(self, step):
        screens = self.draft.terms.screens
        return screens[SCREENS.index(step)].title if step in SCREENS else step.title

    def summary_groups(self, edition, answers):
        homes = carry_over.homes(edition)
        for group in summary.describe(edition, answers):
            for step, rows in groupby(group.rows, lambda row: homes[row.key]):
                shown = {"title": self.title_of(step), "rows": list(rows)}
                yield shown, self.get_step_url(step.name)
