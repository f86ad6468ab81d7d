"""Whether the database and the data folder belong together.

The folder says whether this is a demo, because the settings must know before any query. The
database says so too, and nothing starts unless they agree: a demo has no second factor.
"""

import hashlib

from django.conf import settings
from django.core.management.base import CommandError
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from denki_site.accounts.models import Shop, User
from denki_site.environment import WrongSetting
from denki_site.models import Installation
from denki_site.stored_files import stored_names


def verify() -> None:
    record = _record()
    if settings.DENKI_DEMO and not (record and record.is_demo):
        raise WrongSetting(
            "DENKI_DATA_DIR",
            f"is a demo's folder ({settings.DENKI_DATA_DIR}), but the database is not a demo's. "
            "Give real data a folder of its own.",
        )
    if record is None:
        return
    if record.is_demo and not settings.DENKI_DEMO:
        raise WrongSetting(
            "DATABASE_URL", "names a demo's database, but DENKI_DATA_DIR is not that demo's folder."
        )
    if record.history_key_digest == _key_digest():
        return
    if _is_in_use():
        raise WrongSetting(
            "DENKI_HISTORY_KEY",
            "is not the key that this database's history is sealed with. Every process needs "
            "the same one, from that variable or from keys/history in DENKI_DATA_DIR.",
        )
    Installation.objects.update(history_key_digest=_key_digest())


def holds_real_data() -> bool:
    """Whether anything is here that a demo must not be mixed with. It needs no migration."""
    record = _record()
    if record is None:
        tables = set(connection.introspection.table_names())
        own = {"django_migrations", *connection.introspection.django_table_names()}
        if tables - own:
            return True
    elif record.is_demo or _is_in_use():
        return not record.is_demo
    return not settings.DENKI_DEMO and (_has_another_database() or any(stored_names()))


def mark_as_demo() -> None:
    record = _record()
    assert record is not None
    record.is_demo = True
    record.save()
    mark_folder_as_demo()
    settings.DENKI_DEMO = True


def mark_folder_as_demo() -> None:
    settings.DENKI_DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
    settings.DENKI_DEMO_MARKER.write_text("This folder holds a demo: sample data only.\n")


def require_migrated() -> None:
    """For a command that an operator runs, perhaps from the wrong folder."""
    if needs_migrating():
        raise CommandError(
            "データベースが空か、別の版のものです。"
            "DATABASE_URL と DENKI_DATA_DIR、migrate の実行を確かめてください。"
        )


def needs_migrating() -> bool:
    executor = MigrationExecutor(connection)
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def _record() -> Installation | None:
    if Installation._meta.db_table not in connection.introspection.table_names():
        return None
    return Installation.objects.get_or_create(id=1, defaults={"history_key_digest": _key_digest()})[
        0
    ]


def _key_digest() -> str:
    return hashlib.sha256(settings.DENKI_HISTORY_KEY.encode()).hexdigest()


def _is_in_use() -> bool:
    return User.objects.exists() or Shop.objects.exists()


def _has_another_database() -> bool:
    files = settings.DENKI_DATA_DIR.glob("*.sqlite3")
    return any(str(path) != str(connection.settings_dict["NAME"]) for path in files)
