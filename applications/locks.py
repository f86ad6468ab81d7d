"""Row locks. Every writer takes them in one order, so that none can deadlock.

The order is a draft, then its application, then the application's documents and batch rows.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from django.db import transaction
from django.db.models import Model

from applications.errors import Refused, StalePage
from applications.models import Application

_AT_ONCE = 500


def take(row: Model) -> None:
    """Lock the row until the transaction ends, and reload it."""
    row.refresh_from_db(from_queryset=type(row)._default_manager.select_for_update())


def take_applications(keys: Iterable[int]) -> None:
    """In the order of their keys, so that two who want several cannot wait for each other."""
    ordered = sorted(keys)
    for start in range(0, len(ordered), _AT_ONCE):
        rows = Application.objects.filter(pk__in=ordered[start : start + _AT_ONCE])
        list(rows.select_for_update().order_by("pk").values("pk"))


@contextmanager
def holding(application: Application, *, seen_version: int | None = None) -> Iterator[None]:
    """A transaction on the application as it now stands. It makes no new version."""
    with transaction.atomic():
        take(application)
        if seen_version not in (None, application.version):
            raise StalePage
        if application.erased_at:
            raise Refused("この申込は個人情報が消去されたため、変更できません。")
        yield
