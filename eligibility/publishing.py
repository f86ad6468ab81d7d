"""An administrator's way to publish: its checks, a second administrator, and going back."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

from django.conf import settings
from django.db import transaction
from django.utils.timezone import localdate

from denki_site.accounts.models import User
from denki_site.japanese.dates import long_date
from eligibility import catalogue, price_changes
from eligibility.catalogue import CannotPublish
from eligibility.edition import Edition
from eligibility.models import Offer, PublicationRequest, StoredEdition
from eligibility.statutes import gaps

Months = tuple[date, date]


def needs_approval() -> bool:
    return bool(settings.DENKI_SECOND_APPROVAL)


def waiting_request(stored: StoredEdition) -> PublicationRequest | None:
    return PublicationRequest.objects.filter(edition=stored).first() if needs_approval() else None


def as_of_problem(old: Edition, new: Edition, today: date) -> str:
    """New prices under an old date. A slip can still be mended on the day itself."""
    if new.prices == old.prices or new.as_of > old.as_of or new.as_of >= today:
        return ""
    return (
        f"料金が変わっているのに、「内容と料金の時点」が{long_date(new.as_of)}のままです。"
        f"{long_date(old.as_of)}より後の、新しい料金の日付に改めてください。"
    )


@dataclass(frozen=True)
class Review:
    """An edition beside the one that it replaces."""

    stored: StoredEdition
    today: date

    @cached_property
    def baseline(self) -> StoredEdition | None:
        """An offer's first edition is set beside the shipped one that it was made from."""
        if published := catalogue.edition_to_compare(self.stored, self.today):
            return published
        if self.stored.is_shipped:
            return None
        shipped = self.stored.offer.storededition_set.filter(is_shipped=True, number=None)
        return shipped.order_by("stored_at").last()

    @cached_property
    def returns_to(self) -> StoredEdition | None:
        """The published edition, if any, whose terms these are to the letter."""
        published = self.stored.offer.storededition_set.exclude(number=None).defer("source")
        return next((each for each in published if each.edition == self.stored.edition), None)

    @property
    def obstacle(self) -> str:
        if self.returns_to or not self.baseline:
            return ""
        return as_of_problem(self.baseline.edition, self.stored.edition, self.today)

    @cached_property
    def large_changes(self) -> dict[str, str]:
        if self.returns_to:
            return {}
        return price_changes.to_confirm(self._old, self.stored.edition, self.today)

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
    _check(stored, accepted_changes, acknowledge_gaps, now)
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
    _check(stored, accepted_changes, acknowledge_gaps, now)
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
    """Publish an earlier edition's terms again, as a new edition."""
    _lock(to)
    if not to.is_published:
        raise CannotPublish("戻せるのは、公開したことのある版だけです。")
    in_force = catalogue.edition_in_force(to.offer_id, effective_from)
    if in_force and StoredEdition.objects.get(pk=in_force).edition == to.edition:
        raise CannotPublish(f"すでに第{to.number}版と同じ内容になっています。")
    copy = catalogue.store_again(stored=to, by=by, now=now)
    catalogue.note_in_history(copy, f"第{to.number}版の内容に戻す版です。", by=by)
    # Its gaps were acknowledged when it was first published.
    return copy, submit(
        stored=copy, effective_from=effective_from, acknowledge_gaps=True, by=by, now=now
    )


def _lock(stored: StoredEdition) -> None:
    Offer.objects.select_for_update().get(pk=stored.offer_id)
    stored.refresh_from_db()


def _check(
    stored: StoredEdition, accepted: Collection[str], acknowledge_gaps: bool, now: datetime
) -> None:
    _lock(stored)
    if stored.is_published:
        raise CannotPublish("この版はすでに公開されています。")
    review = Review(stored, localdate(now))
    if review.obstacle:
        raise CannotPublish(review.obstacle)
    if left := [text for key, text in review.large_changes.items() if key not in accepted]:
        raise CannotPublish(f"大きな変更の確認が済んでいません。{'／'.join(left)}")
    if gaps(stored.edition) and not acknowledge_gaps:
        raise CannotPublish("法定の説明事項に不足があります。承知したうえで公開してください。")


def _publish(
    stored: StoredEdition, day: date, months: Months | None, *, by: User, now: datetime
) -> str:
    large = Review(stored, localdate(now)).large_changes.values()
    catalogue.publish(stored=stored, effective_from=day, by=by, now=now, acknowledge_gaps=True)
    outcome = f"公開しました。{long_date(day)}から適用します。"
    record = f"確認した大きな変更：{'／'.join(large)}" if large else ""
    catalogue.note_in_history(stored, outcome + record, by=by)
    if months:
        first, last = months
        catalogue.confirm_prices(stored=stored, first_month=first, last_month=last, by=by, now=now)
    return outcome
