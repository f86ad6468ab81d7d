"""Photographs taken on a step. They are attachments of the draft, never formtools' files."""

from collections.abc import Mapping
from datetime import datetime
from itertools import islice
from typing import Any

from django.template.loader import render_to_string
from django.urls import reverse

from applications import photographs
from applications.counter.forms.base import StepForm
from applications.counter.wizard.steps import Step
from applications.errors import Refused
from applications.models import Attachment, Draft
from applications.operations import attachments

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
    draft: Draft, form: StepForm, uploads: Uploads, unwanted: list[str], *, now: datetime
) -> dict[str, str]:
    """Add and remove what a request asks for. Returns the refusals, by slot."""
    refusals = {}
    for slot in form.photo_slots.values():
        for attachment in draft.attachments.filter(kind=slot.kind):
            if str(attachment.pk) in unwanted:
                attachments.detach(attachment=attachment)
        upload = uploads.get(slot.key)
        if isinstance(upload, photographs.UnusableFile):
            refusals[slot.key] = str(upload)
        elif upload:
            try:
                attachments.attach(
                    draft=draft, kind=slot.kind, title=slot.title, photograph=upload, now=now
                )
            except Refused as refusal:
                refusals[slot.key] = str(refusal)
    return refusals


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
                "refusal": refusals.get(slot.key),
            },
        )
        for slot in form.photo_slots.values()
    }
