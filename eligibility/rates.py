"""Loading monthly units and the levy: what it would change, and the record of what it did."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import IO

from django.contrib.admin.models import ADDITION, CHANGE
from django.db import transaction
from django.utils import timezone

from denki_site.accounts.models import User
from eligibility.catalogue import note_in_history
from eligibility.models import Offer, Rate, RateChange
from eligibility.plausibility import doubts
from eligibility.rate_files import read_rates


@dataclass
class Report:
    added: list[str] = field(default_factory=list)
    changed: list[str] = field(default_factory=list)
    unchanged: int = 0
    doubts: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def counts(self) -> str:
        return f"追加{len(self.added)}件、変更{len(self.changed)}件、登録済み{self.unchanged}件"

    @property
    def summary(self) -> str:
        return f"単価を取り込みました（{self.counts}）。"

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(repr([self.added, self.changed, self.doubts]).encode()).hexdigest()


class Implausible(ValueError):
    """Nothing is loaded until someone vouches for these figures."""


class Overtaken(Exception):
    """The stored rates are no longer those that the preview was made from."""


def import_rates(file: IO[bytes], *, force: bool = False) -> Report:
    """Save every row, or raise RowErrors, SpreadsheetError or Implausible and save none."""
    read = read_rates(file)
    report = load(read.rates, force=force, by=None, now=timezone.now())
    report.notes = read.notes
    return report


def preview(rates: Sequence[Rate]) -> Report:
    report = Report()
    for rate in rates:
        stored = stored_like(rate)
        report.doubts += doubts(rate, stored=stored, beside=rates)
        if stored and stored.amounts == rate.amounts:
            report.unchanged += 1
        else:
            (report.changed if stored else report.added).append(describe(stored, rate))
    return report


@transaction.atomic
def load(
    rates: Sequence[Rate], *, force: bool, by: User | None, now: datetime, seen: str | None = None
) -> Report:
    """`seen` is the fingerprint of the preview that was agreed to."""
    list(Offer.objects.select_for_update())  # One load at a time.
    report = preview(rates)
    if seen not in (None, report.fingerprint) and (report.added or report.changed):
        raise Overtaken
    if report.doubts and not force:
        raise Implausible("\n".join(report.doubts))
    for rate in rates:
        stored = stored_like(rate)
        if stored is None or stored.amounts != rate.amounts:
            is_doubted = any(doubt.startswith(f"{rate}：") for doubt in report.doubts)
            rate.pk = stored.pk if stored else rate.pk
            rate.save()
            text = record(stored, rate, is_doubted=is_doubted, by=by, now=now)
            note_in_history(rate, text, by=by, action=CHANGE if stored else ADDITION)
    return report


def record(
    before: Rate | None, after: Rate | None, *, is_doubted: bool, by: User | None, now: datetime
) -> str:
    text = describe(before, after) + ("（通常と違う値であることを確認済み）" if is_doubted else "")
    RateChange.objects.create(at=now, by=by, text=text)
    return text


def stored_like(rate: Rate) -> Rate | None:
    return type(rate).objects.filter(**rate.period).first()


def describe(before: Rate | None, after: Rate | None) -> str:
    if before and after:
        moved = "" if before.period == after.period else f"{after} "
        return f"変更: {before} {_shown(before)} → {moved}{_shown(after)}"
    rate = after or before
    return f"{'追加' if after else '削除'}: {rate} {_shown(rate)}" if rate else ""


def _shown(rate: Rate) -> str:
    flat = rate.amounts.get("first_block")
    return f"{rate.per_kwh:.2f}円/kWh" + ("" if flat is None else f"（最低料金分 {flat:.2f}円）")
