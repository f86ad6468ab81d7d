"""What a shop's home page lists."""

from dataclasses import dataclass
from datetime import date, datetime

from django.db.models import Q, QuerySet
from django.utils.timezone import localdate, localtime

from applications.counter.wizard.progress import Progress
from applications.counter.wizard.steps import HOLDER, SCREENS, STAGES, VERDICT
from applications.counter.wizard.storage import DraftStorage
from applications.models import Application, Draft, Status
from denki_site.accounts.models import Shop
from denki_site.japanese.telephone import dialled
from eligibility.catalogue import edition_in_force
from eligibility.edition import Edition
from eligibility.models import load_edition
from eligibility.precheck import Outcome, Verdict, decide

MOST_DRAFTS = 200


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


def unfinished(shop: Shop, now: datetime) -> list[Unfinished]:
    """Drafts worth resuming: not those never begun, nor those of customers turned away."""
    states = set(Draft.State) - {Draft.State.FINISHED}
    drafts = Draft.objects.filter(shop=shop, state__in=states, application=None)
    found = []
    for draft in drafts.order_by("-updated_at")[:MOST_DRAFTS]:
        progress = progress_of(draft, localdate(now))
        verdict = verdict_of(progress)
        if progress.typed(SCREENS[0]) and verdict.outcome != Outcome.INELIGIBLE:
            reasons = "、".join(reason.title for reason in verdict.reasons)
            standing = reasons or f"「{STAGES[progress.first_incomplete.stage]}」から再開"
            found.append(Unfinished(draft, progress.typed_value(HOLDER, "name")[:40], standing))
    return found


def returned(shop: Shop) -> QuerySet[Application]:
    return Application.objects.filter(shop=shop, status=Status.RETURNED).order_by("submitted_at")


def taken_today(shop: Shop, now: datetime) -> QuerySet[Application]:
    midnight = localtime(now).replace(hour=0, minute=0, second=0, microsecond=0)
    return Application.objects.filter(shop=shop, submitted_at__gte=midnight).order_by("-pk")


def find(shop: Shop, typed: str) -> QuerySet[Application]:
    """By receipt number or telephone number."""
    digits = dialled(typed)
    if not (digits.isascii() and digits.isdigit()):
        return Application.objects.none()
    return Application.objects.filter(Q(number=digits) | Q(phone=digits), shop=shop).order_by("-pk")
