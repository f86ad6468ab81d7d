"""Staff pages that several tablets may have open at once."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any
from urllib.parse import parse_qsl

from django.contrib import messages
from django.http import HttpResponseBase
from django.shortcuts import redirect
from django.template.loader import render_to_string

from applications.counter.forms.base import StepForm
from applications.counter.wizard import disputes, photos
from applications.counter.wizard.base import DraftWizard
from applications.counter.wizard.homes import homes
from applications.counter.wizard.revisions import Revision, stamp
from applications.counter.wizard.steps import COMPARE, CONFIRM, SCREENS, STAGES
from applications.particulars import catalogue
from denki_site.accounts.tablet import state

EARLIER_STEP_REOPENED = (
    "別の画面で「{}」が変更されました。入力は保存してあります。"
    "この画面から、もう一度お確かめください。"
)
NO_LONGER_ASKED = "別の画面で事前チェックの回答が変わり、「{}」の入力は要らなくなりました。"
ALREADY_SETTLED = (
    "この食い違いは、別の画面ですでに選ばれています。今の内容を確かめ、違っていれば直してください。"
)
CHANGED_SINCE_CHECKED = (
    "この画面を開いたあとに、別の画面で「{}」が変更されました。"
    "最新の内容を確かめてから、もう一度押してください。"
)


class MergingWizard(DraftWizard):
    @cached_property
    def revision(self) -> Revision | None:
        return Revision.read(self.request.POST.get("revision", ""))

    def keep_typing(self) -> StepForm:
        if self.revision is None:
            return super().keep_typing()
        steps = homes(self.draft.terms)
        keys = [key for key, step in steps.items() if step is self.step]
        if self.step in (COMPARE, CONFIRM):  # Only these have fields that are not particulars.
            keys += self.progress.form(self.step).fields
        self.names = list(dict.fromkeys(f"{self.step.name}-{key}" for key in keys))
        self.progress.merge_typing(self.step, self.request.POST, self.revision, self.names)
        return self.progress.form(self.step)

    def reply(self, form: StepForm, refusals: dict[str, str]) -> dict[str, Any]:
        """With each value as it now stands, unless this page's own is in dispute."""
        reply = super().reply(form, refusals)
        if self.revision is None:
            return reply
        typed, set_aside = self.progress.typing(self.step), self.progress.notes.disputes
        fields = {}
        for name in self.revision.stamps.keys() & set(self.names):
            values = typed.get(name, [])
            is_news = not state.is_locked(self.request) or values == self._sent(name)
            if is_news and self.revision.page not in set_aside.get(name, {}):
                fields[name] = {"values": values, "stamp": stamp(values)}
        return reply | {"fields": fields}

    def _sent(self, name: str) -> list[str]:
        return [value for value in self.request.POST.getlist(name) if value]

    def hints(self, form: StepForm, refusals: dict[str, str]) -> dict[str, str]:
        if self.progress.can_reach(self.step):
            said = super().hints(form, refusals)
        else:
            said = photos.galleries(form, self.step, refusals)
        if found := self._disputes():
            context = {"disputes": found, "is_handed_over": self.progress.is_handed_over}
            said["disputes"] = render_to_string("counter/_disputes.html", context)
        return said

    def _disputes(self) -> list[disputes.Dispute]:
        """Those of this step or, on the check page, all."""
        found = disputes.open_disputes(self.progress)
        return [each for each in found if self.step in (each.step, CONFIRM)]

    def check_leaving(self) -> HttpResponseBase | None:
        posted = self.request.POST
        if not self.progress.can_reach(self.step):
            if self.step in SCREENS or self.progress.applies(self.step):
                messages.warning(self.request, EARLIER_STEP_REOPENED.format(self._reopened()))
            else:
                messages.warning(self.request, NO_LONGER_ASKED.format(self.step.title))
            return redirect(self.resume_url())
        if "wizard_goto_step" in posted:
            return None
        name, _, page = posted.get("settle", "").partition(" ")
        in_dispute = self._disputes()
        if dispute := next((each for each in in_dispute if name in each.names), None):
            self.progress.settle_dispute(dispute.step, dispute.names, page=page)
            if dispute.step is not self.step:
                self.progress.judge(dispute.step, self.progress.form(dispute.step))
        elif name:
            messages.warning(self.request, ALREADY_SETTLED)
        elif self.step is CONFIRM and (changed := self._changed_since_checked()) is not None:
            messages.warning(self.request, CHANGED_SINCE_CHECKED.format(changed))
        elif not in_dispute:
            return None
        return self.stay()

    def checked(self) -> dict[str, str]:
        """A stamp of everything that the check page shows."""
        answers = {key: stamp([value]) for key, value in self.progress.answers.items()}
        return {"": self.draft.edition_id[:10], **answers}

    def _changed_since_checked(self) -> str | None:
        """What the page that was posted did not show, by name. Release 1.0.0's does not say."""
        if not (posted := self.request.POST.get("checked")):
            return None
        then, now = dict(parse_qsl(posted)), self.checked()
        if then == now:
            return None
        return self._labels(k for k in {*then, *now} if then.get(k) != now.get(k)) or "ご契約の条件"

    def _reopened(self) -> str:
        """What is being changed on an earlier step, as nearly as this page can tell."""
        step = self.progress.first_incomplete
        form, then = self.progress.form(step), dict(parse_qsl(self.request.POST.get("checked", "")))
        form.is_valid()
        now = {key: stamp([value]) for key, value in form.answers.items()}
        changed = (key for key in form.fields if then and then.get(key) != now.get(key))
        return self._labels(changed) or step.title or STAGES[step.stage]

    def _labels(self, keys: Iterable[str]) -> str:
        wanted = set(keys)
        return "、".join(p.label for key, p in catalogue(self.draft.terms).items() if key in wanted)

    def resume_url(self) -> str:
        step = self.progress.first_incomplete
        return self.get_step_url((CONFIRM if step.is_customers else step).name)
