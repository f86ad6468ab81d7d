"""The demo's made-up bills, for trying the reading with no camera."""

from datetime import date, timedelta
from random import Random
from uuid import UUID

from django.conf import settings

from applications.bills import specimen
from applications.models import Attachment, Draft
from applications.photographs import Photograph
from applications.specimens import customer

YEN_A_KWH = 32
ADDRESS = "沖縄県浦添市牧港9-99-1"


def asked_for(slot: str, draft_id: UUID, *, today: date) -> dict[str, Photograph]:
    """One customer to a draft. Each bill asked for to compare is a month older than the last."""
    draft = Draft.objects.filter(pk=draft_id).first() if settings.DENKI_DEMO else None
    if draft is None:
        return {}
    is_past = slot.endswith(Attachment.PAST_BILL)
    older = 1 + draft.attachments.filter(kind=Attachment.PAST_BILL).count() if is_past else 0
    month = today
    for _ in range(1 + older):
        month = month.replace(day=1) - timedelta(days=1)
    answers = customer(draft.terms, today=today, random=Random(draft_id.int))
    kwh = Random(draft_id.int + older).randrange(220, 460)
    content = specimen.draw(
        supply_point=answers["supply_point"],
        name="見本 花子",
        address=ADDRESS if ADDRESS.startswith(draft.terms.area.inside[0]) else answers["address"],
        kwh=kwh,
        month=f"{month:%Y-%m}",
        amount=kwh * YEN_A_KWH,
    )
    return {slot: Photograph(content)}
