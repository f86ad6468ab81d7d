"""Drafts: what each was begun from, whose changes it would undo, and replacing one."""

from dataclasses import dataclass
from datetime import datetime

from django.db import transaction

from denki_site.accounts.models import User
from eligibility import catalogue
from eligibility.differences import differences
from eligibility.editing import entries
from eligibility.models import Lineage, Offer, PublicationRequest, StoredEdition


@dataclass(frozen=True)
class Saved:
    stored: StoredEdition
    replaced: bool
    request_withdrawn: bool


@transaction.atomic
def save(*, source: str, edited: StoredEdition | None, by: User, now: datetime) -> Saved:
    """A draft that was edited gives way to the result, and so does its request for approval."""
    stored = catalogue.store_edition(source=source, by=by, now=now)
    Offer.objects.select_for_update().get(pk=stored.offer_id)
    outdated = []
    if edited:
        edited.refresh_from_db()
        # A page that is sent again is of a draft already replaced: its successor goes too.
        outdated = [each for each in {edited, successor(edited)} if each and each.is_draft]
        record_basis(stored, basis(edited) if edited.is_draft else edited)
    reinstate(stored)
    outdated = [each for each in outdated if each != stored]
    withdrawn, _ = PublicationRequest.objects.filter(edition__in=outdated).delete()
    Lineage.objects.filter(replaced_by__in=outdated).update(replaced_by=stored)
    for old in outdated:
        if not old.is_replaced:
            catalogue.note_in_history(old, f"{stored}に置き換えました。", by=by)
        replacement = {"replaced_at": now, "replaced_by": stored}
        Lineage.objects.update_or_create(edition=old, defaults=replacement)
    return Saved(stored, replaced=bool(outdated), request_withdrawn=bool(withdrawn))


def reinstate(stored: StoredEdition) -> None:
    Lineage.objects.filter(edition=stored).update(replaced_at=None, replaced_by=None)


def record_basis(stored: StoredEdition, based_on: StoredEdition | None) -> None:
    if stored.is_draft:
        Lineage.objects.update_or_create(edition=stored, defaults={"based_on": based_on})


def recorded_basis(stored: StoredEdition) -> StoredEdition | None:
    lineage = Lineage.objects.filter(edition=stored).first()
    return lineage.based_on if lineage else None


def basis(stored: StoredEdition) -> StoredEdition | None:
    """An upload does not say, so it is taken to follow the last edition published before it."""
    if stored.is_shipped:
        return stored
    editions = StoredEdition.objects.filter(offer_id=stored.offer_id).exclude(pk=stored.pk)
    earlier = editions.published().filter(published_at__lte=stored.stored_at).order_by("number")
    return (
        recorded_basis(stored)
        or earlier.last()
        or editions.filter(is_shipped=True).order_by("stored_at").last()
    )


def successor(stored: StoredEdition) -> StoredEdition | None:
    lineage = Lineage.objects.filter(edition=stored).first()
    return lineage.replaced_by if lineage else None


def changes(old: StoredEdition, new: StoredEdition) -> list[entries.Change]:
    return list(entries.changes(old.edition, old.source, new.edition, new.source))


def substance(old: StoredEdition, new: StoredEdition) -> list[entries.Change]:
    """The as-of date moves with every price, and says nothing by itself."""
    return [change for change in changes(old, new) if change.label != entries.AS_OF]


def undone(stored: StoredEdition, replaced: StoredEdition) -> list[str]:
    """What `replaced` has that `stored` was begun without, and would therefore overwrite."""
    begun = basis(stored)
    if begun is None or begun == replaced or _follows(begun, replaced):
        return []
    missed = {(one.group, one.label, one.after) for one in substance(begun, replaced)}
    named = [
        str(one)
        for one in substance(replaced, stored)
        if (one.group, one.label, one.before) in missed
    ]
    if not named and _keys(begun, replaced) & _keys(replaced, stored) - {"as_of"}:
        return ["ファイルで変更した内容（質問や条件など）"]
    return named


def _follows(one: StoredEdition, other: StoredEdition) -> bool:
    """Published later, for no earlier a day."""
    if not (one.number and one.effective_from and other.number and other.effective_from):
        return False
    return one.number > other.number and one.effective_from >= other.effective_from


def _keys(old: StoredEdition, new: StoredEdition) -> set[str]:
    return {difference.key for difference in differences(old.source, new.source)}
