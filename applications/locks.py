"""Row locks. Every writer takes them in one order, so that none can deadlock.

The order is a draft, then its application, then the application's documents and batch rows.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction
from django.db.models import Model

from applications.errors import Refused, StalePage
from applications.models import Application


def take(row: Model) -> None:
    """Lock the row until the transaction ends, and reload it."""
    row.refresh_from_db(from_queryset=type(row)._default_manager.select_for_update())


@contextmanager
def holding(application: Application, *, seen_version: int | None = None) -> Iterator[None]:
    """A transaction on the application as it now stands. It makes no new version."""
    with transaction.atomic():
        take(application)
        if seen_version not in (None, application.version):
            raise StalePage
        if application.erased_at:
            raise Refused("この申込は保存期間を過ぎて消去されたため、変更できません。")
        yield
