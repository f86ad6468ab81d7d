"""Photographs taken on a step. They are attachments of the draft, never formtools' files."""

from collections.abc import Mapping
from datetime import datetime
from itertools import islice
from typing import Any

from django.template.loader import render_to_string
from django.urls import reverse

from applications import photographs
from applications.counter.forms.base import Case, StepForm
from applications.counter.wizard.progress import Progress
from applications.counter.wizard.steps import PAPERS, Step
from applications.errors import Refused
from applications.models import Attachment, Draft, Reading
from applications.operations import attachments, readings
from denki_site import limits
from denki_site.accounts.models import User

PEOPLE_UNSETTLED = "別の画面で、お名前を入力しています。終わってから、もう一度撮影してください。"

Uploads = dict[str, photographs.Photograph | photographs.UnusableFile]


def decode(files: Mapping[str, Any]) -> Uploads:
    uploads: Uploads = {}
    for key, file in islice(files.items(), attachments.MOST_OF_A_KIND):
        try:
            uploads[key] = photographs.prepare(file)
        except photographs.UnusableFile as refusal:
            uploads[key] = refusal
    return uploads


def keep(
    progress: Progress,
    step: Step,
    uploads: Uploads,
    unwanted: list[str],
    *,
    by: User | None = None,
    now: datetime,
) -> dict[str, str]:
    """Add and remove what a request asks for. Returns the refusals, by slot."""
    draft, refusals = progress.draft, {}
    if step is PAPERS and not progress.can_reach(step):
        return dict.fromkeys(uploads, PEOPLE_UNSETTLED)
    for slot in progress.form(step).photo_slots.values():
        for attachment in draft.attachments.filter(kind=slot.kind):
            if str(attachment.pk) in unwanted:
                attachments.detach(attachment=attachment)
        upload = uploads.get(slot.key)
        if isinstance(upload, photographs.UnusableFile):
            refusals[slot.key] = str(upload)
        elif upload:
            try:
                taken = attachments.attach(
                    draft=draft, kind=slot.kind, title=slot.title, photograph=upload, now=now
                )
            except Refused as refusal:
                refusals[slot.key] = str(refusal)
            else:
                if slot.is_of_a_bill and (why_not := _have_read(taken, by=by, now=now)):
                    refusals[slot.key] = why_not
                if step is PAPERS:
                    progress.note_papers([str(taken.pk)], people=progress.case(step).people)
    progress.withdraw(step)
    return refusals


def _have_read(bill: Attachment, *, by: User | None, now: datetime) -> str:
    """Over the limit, what to say beside it. A 429 would have the page send it again for ever."""
    try:
        if by and readings.is_available():
            limits.spend(limits.Limit.BILLS, holder_id=by.pk, now=now)
    except limits.Exceeded as exceeded:
        Reading.objects.get_or_create(attachment=bill, defaults={"state": Reading.State.FAILED})
        return (
            f"写真は保存しましたが、読み取っていません。{exceeded.rule}"
            f"検針票を見て入力するか、{exceeded.seconds}秒ほど待ってから撮り直してください。"
        )
    readings.order(attachment=bill)
    return ""


def drop_outdated_papers(case: Case) -> None:
    for attachment in case.outdated_papers:
        attachments.detach(attachment=attachment)


def drop_signed_copies(draft: Draft) -> None:
    for attachment in draft.attachments.filter(kind=Attachment.SIGNED_COPY):
        attachments.detach(attachment=attachment)


def galleries(form: StepForm, step: Step, refusals: Mapping[str, str]) -> dict[str, str]:
    def url(attachment: Attachment) -> str:
        if step.is_customers:
            return reverse("counter:signed_copy", args=[attachment.draft_id, attachment.pk])
        return reverse("applications:photograph", args=[attachment.pk])

    return {
        slot.key: render_to_string(
            "counter/_gallery.html",
            {
                "photos": [(p, url(p)) for p in form.case.photographs if p.kind == slot.kind],
                "outdated": [(p, url(p)) for p in form.case.outdated_papers if p.kind == slot.kind],
                "refusal": refusals.get(slot.key),
            },
        )
        for slot in form.photo_slots.values()
    }
