"""Drafts that a shop's own system begins. Its answers are typed in, and no step is accepted."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.timezone import localdate

from applications.api import offers, references
from applications.api.models import Reference, Token
from applications.checks import dates
from applications.counter import queries
from applications.counter.forms.base import StepForm
from applications.counter.wizard import carry_over
from applications.errors import InvalidAnswers, Refused
from applications.models import Draft, Event, EventKind
from applications.operations import drafts
from applications.particulars import Part, Particular, catalogue
from applications.particulars.from_edition import AnyOfField, as_typed
from applications.particulars.own import STAFF_CHECKS
from denki_site.accounts.models import Shop
from eligibility.edition import Edition

_PARTS = (Part.PRECHECK, Part.HOLDER, Part.VISITOR, Part.SUPPLY, Part.BILLING)


def fillable(edition: Edition) -> list[Particular]:
    return list(filter(_is_fillable, catalogue(edition).values()))


def _is_fillable(particular: Particular) -> bool:
    """All that is asked, but for what staff vouch that they saw."""
    return particular.part in _PARTS and not (particular.confirms or particular in STAFF_CHECKS)


@transaction.atomic
def start(
    *,
    shop: Shop,
    offer_code: str,
    answers: Mapping[str, object],
    reference: str,
    token: Token,
    now: datetime,
) -> tuple[Draft, bool]:
    """The draft, and whether it is new."""
    claimed, is_new = references.claim(
        reference, among=f"shop {shop.pk}", content=[offer_code, answers], token=token, now=now
    )
    # Before the offer is judged: it may have been on sale only when the draft began.
    if claimed.draft and token.reaches_retailer(claimed.draft.terms.retailer.code):
        return claimed.draft, is_new
    offers.named(offer_code, reach=token, today=localdate(now))
    # Under the lock that closing takes, so that no draft is left behind at a closed shop.
    if Shop.objects.select_for_update(no_key=True).get(pk=shop.pk).closed_at:
        raise Refused("この店舗は閉店しているため、受付を始められません。")
    draft = claimed.draft = drafts.start_at(shop=shop, offer_code=offer_code, by=None, now=now)
    claimed.save(update_fields=["draft"])
    # For the ticket number, by which staff find it whatever has been filled in.
    drafts.park(draft=draft, now=now)
    drafts.resume(draft=draft)
    progress = queries.progress_of(draft, localdate(now))
    carry_over.start_from(draft.terms, _typed(draft.terms, answers, localdate(now)), progress)
    progress.storage.save(now=now)
    return draft, is_new


def _typed(edition: Edition, answers: Mapping[str, object], today: date) -> dict[str, list[str]]:
    """Each answer is judged by itself here, and with the others on its page."""
    given = {key: value for key, value in answers.items() if value not in (None, "")}
    faults = ((key, _fault(edition, key, value, today)) for key, value in given.items())
    if problems := {key: fault for key, fault in faults if fault}:
        raise InvalidAnswers(problems)
    return {key: as_typed(value) for key, value in given.items()}


def _fault(edition: Edition, key: str, value: object, today: date) -> str:
    if key not in catalogue(edition):
        return "この商品に、このような項目はありません。"
    if not _is_fillable(particular := catalogue(edition)[key]):
        return "この項目は、店舗のスタッフが確かめて入力します。"
    field, typed = particular.form_field(required=False), as_typed(value)
    takes_several = isinstance(field, AnyOfField)
    if isinstance(value, list) and not takes_several:
        return "一覧ではなく、1つの値を指定してください。"
    if len("".join(typed)) > StepForm.longest_value:
        return f"{StepForm.longest_value:,}字以内にしてください。"
    try:
        cleaned = field.clean(typed if takes_several else typed[0])
    except ValidationError as error:
        return error.messages[0]
    return dict(dates.problems({key: str(cleaned)}, today)).get(key, "") if cleaned else ""


def credit_token(*, events: Sequence[Event], **_: Any) -> None:
    """A draft has no history, so its signing says which token began it."""
    if (event := events[0]).kind == EventKind.SIGNED:
        begun = Reference.objects.filter(draft=event.facts["draft"]).select_related("token")
        if reference := begun.first():
            event.facts["draft_token"] = reference.token.as_fact
