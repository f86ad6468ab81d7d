"""What a shop's home page lists, and what its search finds."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from itertools import islice

from django.db.models import Q, QuerySet
from django.utils.timezone import localdate, localtime

from applications.counter.wizard.progress import Progress
from applications.counter.wizard.steps import COMPARE, HOLDER, SCREENS, STAGES, STEPS, VERDICT
from applications.counter.wizard.storage import DraftStorage
from applications.models import Application, Draft, Status
from denki_site.accounts.models import Shop
from denki_site.japanese.telephone import dialled
from denki_site.japanese.text import search_key, without_honorific
from eligibility.catalogue import edition_in_force
from eligibility.edition import Edition
from eligibility.models import load_edition
from eligibility.precheck import Outcome, Verdict, decide

MOST_DRAFTS = 50
MOST_FOUND = 50
_TYPED = "wizard__step_data"


@dataclass(frozen=True)
class Unfinished:
    draft: Draft
    name: str
    standing: str


def on_sale(shop: Shop, today: date) -> list[Edition]:
    digests = (edition_in_force(offer.code, today) for offer in shop.offers.all())
    return [load_edition(digest) for digest in digests if digest]


def progress_of(draft: Draft, today: date) -> Progress:
    return Progress(DraftStorage(draft), today=today)


def verdict_of(progress: Progress) -> Verdict:
    return decide(progress.draft.terms, progress.case(VERDICT).earlier)


def holds_particulars(progress: Progress) -> bool:
    """Whether more would be lost with the draft than the taps of a pre-check."""
    later = (step for step in STEPS.values() if not (step in SCREENS or step.is_aside))
    return progress.has_past_bills or any(map(progress.typed, later))


def only_compared(progress: Progress) -> bool:
    is_begun = progress.typed(SCREENS[0]) or progress.draft.application_id
    return progress.has_past_bills and not is_begun


def _begun(shop: Shop) -> QuerySet[Draft]:
    states = set(Draft.State) - {Draft.State.FINISHED}
    drafts = Draft.objects.filter(shop=shop, state__in=states, application=None)
    has_typing = Q(**{f"{_TYPED}__has_any_keys": [SCREENS[0].name, COMPARE.name]})
    return drafts.filter(has_typing | Q(ticket__isnull=False)).order_by("-updated_at")


def _worth_resuming(drafts: QuerySet[Draft], now: datetime) -> Iterator[Unfinished]:
    """Not those of customers who were turned away before anything was typed."""
    for draft in drafts.iterator(MOST_DRAFTS):
        progress = progress_of(draft, localdate(now))
        verdict = verdict_of(progress)
        is_open = verdict.outcome != Outcome.INELIGIBLE and (
            progress.typed(SCREENS[0]) or draft.attachments.exists()
        )
        if is_open or draft.ticket or holds_particulars(progress):
            reasons = "、".join(reason.title for reason in verdict.reasons)
            standing = reasons or f"「{STAGES[progress.first_incomplete.stage]}」から再開"
            if only_compared(progress):
                standing = f"{draft.terms.name}と今の料金の比較"
            yield Unfinished(draft, progress.typed_value(HOLDER, "name")[:40], standing)


def unfinished(shop: Shop, now: datetime) -> list[Unfinished]:
    """The latest drafts that are not parked, and one more if there are more."""
    drafts = _begun(shop).exclude(state=Draft.State.PARKED)
    return list(islice(_worth_resuming(drafts, now), MOST_DRAFTS + 1))


def parked(shop: Shop, now: datetime) -> list[Unfinished]:
    drafts = _begun(shop).filter(state=Draft.State.PARKED)
    return list(islice(_worth_resuming(drafts, now), MOST_DRAFTS + 1))


def returned(shop: Shop) -> QuerySet[Application]:
    return Application.objects.filter(shop=shop, status=Status.RETURNED).order_by("submitted_at")


def taken_today(shop: Shop, now: datetime) -> QuerySet[Application]:
    midnight = localtime(now).replace(hour=0, minute=0, second=0, microsecond=0)
    return Application.objects.filter(shop=shop, submitted_at__gte=midnight).order_by("-pk")


def find(shop: Shop, typed: str) -> QuerySet[Application]:
    """By receipt number, telephone number, or any part of the holder's name or its reading."""
    digits, key = dialled(typed), search_key(without_honorific(typed))
    if digits.isascii() and digits.isdigit():
        wanted = Q(number=digits) | Q(phone=digits)
    else:
        # One shop's applications are few enough to read through.
        wanted = Q(name_key__contains=key) | Q(kana_key__contains=key) if key else Q(pk__in=[])
    return Application.objects.filter(wanted, shop=shop).order_by("-pk")[:MOST_FOUND]


def find_drafts(shop: Shop, typed: str, now: datetime) -> list[Unfinished]:
    """By ticket number, or by the name, reading or telephone number typed so far."""
    digits, key = dialled(typed), search_key(without_honorific(typed))
    ticket = re.fullmatch(r"(?:整理番号)?0*([0-9]{1,9})番?", digits)
    holder = f"{_TYPED}__{HOLDER.name}"
    found = []
    for pk, number, typing in _begun(shop).values_list("pk", "ticket", holder):
        name, kana, phone = (
            "".join((typing or {}).get(f"{HOLDER.name}-{each}", []))
            for each in ("name", "kana", "phone")
        )
        is_named = key and any(key in search_key(each) for each in (name, kana))
        if (
            is_named
            or (phone and dialled(phone) == digits)
            or (ticket and int(ticket[1]) == number)
        ):
            found.append(pk)
    return list(_worth_resuming(_begun(shop).filter(pk__in=found[:MOST_FOUND]), now))
