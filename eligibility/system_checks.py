"""Warnings that an operator needs well before anything breaks."""

from collections.abc import Iterator, Sequence
from datetime import date

from django.core.checks import CheckMessage, Warning
from django.db import DatabaseError
from django.utils import timezone

from eligibility.catalogue import edition_in_force
from eligibility.edition import Edition
from eligibility.models import Offer, load_edition
from eligibility.shipped import shipped_edition, shipped_sources


def holiday_tables(*, databases: Sequence[str] | None = None, **_: object) -> list[CheckMessage]:
    """Checks the editions in force where a database may be read, and else the shipped ones."""
    today = timezone.localdate()
    editions = _in_force(today) if databases else map(shipped_edition, shipped_sources())
    return [
        Warning(warning, obj=edition.offer, id="eligibility.W001")
        for edition in editions
        if (warning := holiday_warning(edition, today))
    ]


def holiday_warning(edition: Edition, today: date) -> str:
    years = edition.schedule.known_years
    if years is None or today.year < years[-1]:
        return ""
    return (
        f"{edition.schedule.closed_dates_name}の日付は{years[-1]}年までしかなく、その先の日程を"
        "計算できません。schedule.closed_dates に日付を足した版を公開してください。"
    )


def _in_force(today: date) -> Iterator[Edition]:
    try:
        digests = [edition_in_force(offer.code, today) for offer in Offer.objects.all()]
    except DatabaseError:  # The checks also run before the first migration.
        return
    yield from (load_edition(digest) for digest in digests if digest)
