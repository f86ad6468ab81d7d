"""An administrator's way to publish: checks, a second administrator, going back, and cancelling."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property

from django.conf import settings
from django.db import transaction
from django.utils.timezone import localdate

from denki_site.accounts.models import User
from denki_site.japanese.dates import long_date
from eligibility import catalogue, drafts, price_changes
from eligibility.catalogue import CannotPublish
from eligibility.edition import Edition
from eligibility.models import (
    Cancellation,
    EditionQuerySet,
    Offer,
    PublicationRequest,
    StoredEdition,
)
from eligibility.statutes import gaps

Months = tuple[date, date]
MOST_NAMED = 5


def needs_approval() -> bool:
    return bool(settings.DENKI_SECOND_APPROVAL)


def waiting_request(stored: StoredEdition) -> PublicationRequest | None:
    return PublicationRequest.objects.filter(edition=stored).first() if needs_approval() else None


def as_of_problem(old: Edition, new: Edition, today: date) -> str:
    """New prices under an old date. A slip can still be mended on the day itself."""
    if new.prices == old.prices or new.as_of > old.as_of or new.as_of >= today:
        return ""
    earliest = min(old.as_of + timedelta(days=1), today)
    return (
        f"料金が変わっているのに、「内容と料金の時点」が{long_date(new.as_of)}のままです。"
        f"新しい料金の日付（{long_date(earliest)}以降）に改めてください。"
    )


@dataclass(frozen=True)
class Takeover:
    """A scheduled edition that will replace another, and what the other will lose by it."""

    scheduled: StoredEdition
    day: date
    lost: list[str]

    def __str__(self) -> str:
        text = f"{long_date(self.day)}に、適用予定の第{self.scheduled.number}版に切り替わります。"
        if not self.lost:
            return text
        more = len(self.lost) - MOST_NAMED
        named = "／".join(self.lost[:MOST_NAMED]) + f"／ほか{more}件" * (more > 0)
        return f"{text}その版にない変更は失われ、次のようになります。{named}"


def takeover(stored: StoredEdition, starts: date) -> Takeover | None:
    later = catalogue.scheduled_after(stored.offer_id, starts)
    scheduled = later[0] if later else None
    if scheduled is None or scheduled.effective_from is None:
        return None
    # Whoever published the scheduled edition afterwards has already confirmed what it undoes.
    was_seen = stored.number and scheduled.number and stored.number < scheduled.number
    lost = [] if was_seen else drafts.undone(scheduled, stored)
    return Takeover(scheduled, scheduled.effective_from, lost)


def lost_to(scheduled: StoredEdition, today: date) -> list[str]:
    """What the edition just before a scheduled one will lose on its day."""
    editions = StoredEdition.objects.filter(offer_id=scheduled.offer_id).published()
    before = editions.filter(effective_from__lt=scheduled.effective_from).last()
    coming = before and takeover(before, max(today, before.effective_from or today))
    return coming.lost if coming else []


@dataclass(frozen=True)
class Review:
    """An edition beside the one that it replaces on its start date."""

    stored: StoredEdition
    today: date
    asked_from: date | None = None

    @cached_property
    def starts(self) -> date:
        """Until a day is asked for, the likeliest one. Never a past one."""
        if day := self.stored.effective_from or self.asked_from:
            return max(self.today, day)
        if request := waiting_request(self.stored):
            return max(self.today, request.effective_from)
        begun = drafts.recorded_basis(self.stored)
        scheduled = begun.effective_from if begun and not begun.is_cancelled else None
        return max(self.today, self.stored.edition.as_of, scheduled or self.today)

    @cached_property
    def baseline(self) -> StoredEdition | None:
        """An offer's first edition is set beside the shipped one that it was made from."""
        if published := catalogue.edition_to_compare(self.stored, self.starts):
            return published
        if self.stored.is_shipped:
            return None
        shipped = self.stored.offer.storededition_set.filter(is_shipped=True)
        return shipped.exclude(pk__in=self._published).order_by("stored_at").last()

    @cached_property
    def returns_to(self) -> StoredEdition | None:
        """The first edition to have been in force, if any, whose terms these are to the letter."""
        past = self._published.filter(effective_from__lte=self.today).defer("source")
        return next((each for each in past if each.edition == self.stored.edition), None)

    @property
    def obstacle(self) -> str:
        if self.returns_to or not self.baseline:
            return ""
        problem = as_of_problem(self.baseline.edition, self.stored.edition, self.today)
        if problem and self.undone:
            return (
                f"この版は、第{self.baseline.number}版までの変更を取り消します。"
                f"{'／'.join(self.undone.values())}。取り消してよい場合：{problem}"
            )
        return problem

    @cached_property
    def large_changes(self) -> dict[str, str]:
        if self._mends_a_mistake:
            return {}
        return price_changes.to_confirm(self._old, self.stored.edition, self.today)

    @cached_property
    def undone(self) -> dict[str, str]:
        """The changes of editions published meanwhile, which this one lacks."""
        if self.stored.is_published or not (self.baseline and self.baseline.is_published):
            return {}
        return price_changes.keyed(drafts.undone(self.stored, self.baseline))

    @cached_property
    def takeover(self) -> Takeover | None:
        return takeover(self.stored, self.starts)

    @cached_property
    def revives_prices(self) -> bool:
        """Whether it brings back prices that were given up, so that no old word holds for them."""
        in_force = catalogue.edition_in_force(self.stored.offer_id, self.today)
        past = self._published.filter(effective_from__lte=self.today).defer("source")
        same = {each.pk for each in past if each.edition.prices == self.stored.edition.prices}
        return not self.stored.is_published and bool(same) and in_force not in same

    @property
    def _mends_a_mistake(self) -> bool:
        """A return to earlier terms, with no large rise, and not into a change once taken back."""
        earlier, new = self.returns_to, self.stored.edition
        if not (earlier and self._old) or price_changes.has_large_rise(self._old, new, self.today):
            return False
        before = Review(earlier, self.today)._old

        def moved(edition: Edition) -> set[str]:
            named = price_changes.to_confirm(before, edition, self.today).values()
            return {text.rpartition("：")[0] for text in named}

        brought = moved(new)
        later = self._published.filter(number__gt=earlier.number).defer("source")
        return not brought or not any(brought - moved(each.edition) for each in later)

    @property
    def _published(self) -> EditionQuerySet:
        return StoredEdition.objects.filter(offer_id=self.stored.offer_id).published()

    @cached_property
    def samples(self) -> list[price_changes.Samples]:
        new = self.stored.edition
        return [
            table
            for month in price_changes.months_to_compare(self._old, new, self.today)
            for table in price_changes.samples(
                self._old, new, month, catalogue.rates_for(new.offer, month)
            )
        ]

    @property
    def _old(self) -> Edition | None:
        return self.baseline.edition if self.baseline else None


@transaction.atomic
def submit(
    *,
    stored: StoredEdition,
    effective_from: date,
    confirmed_months: Months | None = None,
    accepted_changes: Collection[str] = (),
    acknowledge_gaps: bool,
    by: User,
    now: datetime,
) -> str:
    """Publish, or ask a second administrator to. Returns what happened."""
    _check(stored, effective_from, accepted_changes, acknowledge_gaps, now)
    if not needs_approval():
        return _publish(stored, effective_from, confirmed_months, by=by, now=now)
    first_month, last_month = confirmed_months or (None, None)
    _, is_new = PublicationRequest.objects.get_or_create(
        edition=stored,
        defaults={
            "effective_from": effective_from,
            "first_month": first_month,
            "last_month": last_month,
            "requested_at": now,
            "requested_by": by,
        },
    )
    if not is_new:
        raise CannotPublish("この版は、すでに別の管理者の承認を待っています。")
    outcome = (
        f"{long_date(effective_from)}からの公開を依頼しました。別の管理者が承認すると公開されます。"
    )
    catalogue.note_in_history(stored, outcome, by=by)
    return outcome


@transaction.atomic
def approve(
    *,
    stored: StoredEdition,
    requested_at: datetime,
    accepted_changes: Collection[str] = (),
    acknowledge_gaps: bool,
    by: User,
    now: datetime,
) -> str:
    """`requested_at` says which request the approver saw."""
    _check(stored, None, accepted_changes, acknowledge_gaps, now)
    request = waiting_request(stored)
    if request is None or request.requested_at != requested_at:
        raise CannotPublish("この依頼は取り下げられました。今の内容を確かめてください。")
    if request.requested_by_id == by.pk:
        raise CannotPublish("ご自身の依頼は承認できません。別の管理者が承認します。")
    catalogue.note_in_history(stored, f"{request.requested_by}さんの依頼を承認しました。", by=by)
    first, last = request.first_month, request.last_month
    day = max(request.effective_from, localdate(now))
    return _publish(stored, day, (first, last) if first and last else None, by=by, now=now)


@transaction.atomic
def withdraw_request(*, stored: StoredEdition, by: User) -> None:
    _lock(stored)
    if not PublicationRequest.objects.filter(edition=stored).delete()[0]:
        raise CannotPublish("この版に、承認を待っている依頼はありません。")
    catalogue.note_in_history(stored, "公開の依頼を取り下げました。", by=by)


@transaction.atomic
def go_back(
    *, to: StoredEdition, effective_from: date, by: User, now: datetime
) -> tuple[StoredEdition, str]:
    """Publish an earlier edition's terms again, as a new edition.

    Where that needs ticks, or the edition was cancelled, it is left a draft with no outcome.
    """
    _lock(to)
    if not to.is_published:
        raise CannotPublish("戻せるのは、公開したことのある版だけです。")
    in_force = StoredEdition.objects.filter(
        pk=catalogue.edition_in_force(to.offer_id, effective_from) or ""
    ).first()
    if in_force and in_force.edition == to.edition:
        raise CannotPublish(f"すでに第{to.number}版と同じ内容になっています。")
    copy = catalogue.store_again(stored=to, by=by, now=now)
    drafts.reinstate(copy)
    catalogue.note_in_history(copy, f"第{to.number}版の内容に戻す版です。", by=by)
    review = Review(copy, localdate(now), effective_from)
    drafts.record_basis(copy, in_force if review.returns_to else drafts.basis(to))
    if review.large_changes or not review.returns_to:
        return copy, ""
    # Its gaps were acknowledged when it was first published.
    return copy, submit(
        stored=copy, effective_from=effective_from, acknowledge_gaps=True, by=by, now=now
    )


@transaction.atomic
def cancel(*, stored: StoredEdition, by: User, now: datetime) -> str:
    """Leave nothing scheduled for the edition's day, not even one that it had displaced."""
    _lock(stored)
    today, day = localdate(now), stored.effective_from
    if stored.is_cancelled:
        raise CannotPublish("この版の予定は、すでに取りやめています。")
    if day is None or stored not in catalogue.scheduled_after(stored.offer_id, today):
        raise CannotPublish(
            "取りやめられるのは、適用予定の版だけです。今の状態を確かめてください。"
        )
    outcome = f"{long_date(day)}から第{stored.number}版を適用する予定を取りやめました。"
    editions = StoredEdition.objects.filter(offer_id=stored.offer_id)
    for each in editions.published().filter(effective_from=day):
        Cancellation.objects.create(edition=each, cancelled_at=now, cancelled_by=by)
        catalogue.note_in_history(each, outcome, by=by)
    left = [f"第{each.number}版" for each in catalogue.scheduled_after(stored.offer_id, today)]
    if left:
        return f"{outcome}{'、'.join(left)}の予定は残っています。"
    return f"{outcome}適用予定の版は、もうありません。"


def _lock(stored: StoredEdition) -> None:
    Offer.objects.select_for_update().get(pk=stored.offer_id)
    stored.refresh_from_db()


def _check(
    stored: StoredEdition,
    day: date | None,
    accepted: Collection[str],
    acknowledge_gaps: bool,
    now: datetime,
) -> None:
    _lock(stored)
    if stored.is_published:
        raise CannotPublish("この版はすでに公開されています。")
    if stored.is_replaced:
        raise CannotPublish("この下書きは、直した下書きに置き換えられたため、公開できません。")
    review = Review(stored, localdate(now), day)
    if review.obstacle:
        raise CannotPublish(review.obstacle)
    if left := [text for key, text in review.large_changes.items() if key not in accepted]:
        raise CannotPublish(f"大きな変更の確認が済んでいません。{'／'.join(left)}")
    if left := [text for key, text in review.undone.items() if key not in accepted]:
        raise CannotPublish(f"ほかの版の変更を取り消す確認が済んでいません。{'／'.join(left)}")
    if gaps(stored.edition) and not acknowledge_gaps:
        raise CannotPublish("法定の説明事項に不足があります。承知したうえで公開してください。")


def _publish(
    stored: StoredEdition, day: date, months: Months | None, *, by: User, now: datetime
) -> str:
    review = Review(stored, localdate(now), day)
    ticked = {"確認した大きな変更": review.large_changes, "取り消した変更": review.undone}
    record = "".join(f"{what}：{'／'.join(of.values())}。" for what, of in ticked.items() if of)
    outcome = f"公開しました。{long_date(day)}から適用します。"
    if review.revives_prices:
        _withdraw_confirmations(review, by=by, now=now)
        outcome += "" if months else "戻した料金は未確認です。当てはまる期間を確認してください。"
    catalogue.publish(stored=stored, effective_from=day, by=by, now=now, acknowledge_gaps=True)
    catalogue.note_in_history(stored, outcome + record, by=by)
    if months:
        first, last = months
        catalogue.confirm_prices(stored=stored, first_month=first, last_month=last, by=by, now=now)
    return outcome


def _withdraw_confirmations(review: Review, *, by: User, now: datetime) -> None:
    """Of the prices that come back, and of those that are taken back today."""
    taken_back = [review.baseline] if review.baseline and review.starts == review.today else []
    for each in (review.stored, *taken_back):
        for confirmation in catalogue.confirmations_of(each.pk):
            catalogue.withdraw_confirmation(confirmation=confirmation, by=by, now=now)
