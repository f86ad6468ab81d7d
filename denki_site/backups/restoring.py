import json
import zlib
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import IO, Any
from zipfile import BadZipFile, ZipFile

from django.apps import apps
from django.apps.registry import Apps
from django.conf import settings
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor

from denki_site import environment, installation
from denki_site.backups import (
    FILES,
    FORMAT,
    KEYS,
    MANIFEST,
    TABLES,
    BackupError,
    encryption,
    tables,
)
from denki_site.keys import read_or_create
from denki_site.stored_files import stored_names

# What `migrate` and an idle worker put in a database.
SEEDED = {
    "auth.permission",
    "contenttypes.contenttype",
    "denki_site.chore",
    "denki_site.installation",
    "eligibility.levy",
    "eligibility.offer",
    "eligibility.storededition",
}


def restore_backup(*, path: Path, now: datetime, identity: Path | None = None) -> None:
    """Every check comes before the first change. If it is interrupted, it can be run again."""
    with encryption.decrypted(path, identity) as file, _open_checked(file, path) as archive:
        manifest = json.loads(archive.read(MANIFEST))
        if manifest.get("format") != FORMAT:
            raise BackupError("This backup was made by a later release. Upgrade first.")
        _refuse_other_settings(archive, manifest)
        _refuse_rows()
        present = _files_present(archive)
        stored = tables.all_tables(_migrate_to(manifest["migrations"]))

        for name in _members(archive, FILES):
            if name not in present:
                default_storage.save(name, ContentFile(archive.read(FILES + name)))
        _restore_keys(archive, now=now)
        if manifest["demo"]:
            installation.mark_folder_as_demo()
        with transaction.atomic(), connection.cursor() as cursor:
            for table in stored:
                with archive.open(f"{TABLES}{table._meta.db_table}.jsonl") as lines:
                    tables.replace_rows(table, lines)
            for statement in connection.ops.sequence_reset_sql(no_style(), stored):
                cursor.execute(statement)


def _open_checked(file: IO[bytes], path: Path) -> ZipFile:
    damaged = BackupError(f"{path} is not a backup of Denki, or it is damaged.")
    try:
        with ZipFile(file) as archive:
            names = archive.namelist()
            escapes = any(".." in name.split("/") or "//" in name for name in names)
            if MANIFEST not in names or escapes or archive.testzip():
                raise damaged
    except (BadZipFile, EOFError, zlib.error):
        raise damaged from None
    return ZipFile(file)


def _members(archive: ZipFile, folder: str) -> list[str]:
    return [name.removeprefix(folder) for name in archive.namelist() if name.startswith(folder)]


def _refuse_other_settings(archive: ZipFile, manifest: dict[str, Any]) -> None:
    if settings.DENKI_DEMO and not manifest["demo"]:
        raise BackupError("DENKI_DATA_DIR is a demo's folder. Give real data a folder of its own.")
    given = environment.text("DENKI_HISTORY_KEY")
    if given and given != archive.read(f"{KEYS}history").decode():
        raise BackupError(
            "DENKI_HISTORY_KEY is not the key that this backup's history is sealed with. "
            "Unset it, and take the right one from keys/history after the restore."
        )


def _refuse_rows() -> None:
    existing = connection.introspection.table_names()
    for table in tables.all_tables(apps):
        is_checked = table._meta.db_table in existing and table._meta.label_lower not in SEEDED
        if is_checked and table._base_manager.exists():
            raise BackupError(
                f"The database holds data already (in {table._meta.db_table}), and a restore "
                "never overwrites any. Restore into an empty database and a new DENKI_DATA_DIR."
            )


def _files_present(archive: ZipFile) -> set[str]:
    """The storage may hold the backup's own files, as after losing only the database."""
    wanted, present = set(_members(archive, FILES)), set(stored_names())
    for name in present:
        with default_storage.open(name) as stored:
            if name not in wanted or stored.read() != archive.read(FILES + name):
                raise BackupError(
                    f"The storage holds a file that the backup does not ({name}). "
                    "Restore into a new DENKI_DATA_DIR or an empty bucket."
                )
    return present


def _migrate_to(leaves: list[list[str]]) -> Apps:
    """Build the tables as they were when the backup was made, and return models of them."""
    executor = MigrationExecutor(connection)
    targets = [(app, name) for app, name in leaves]
    if any(target not in executor.loader.graph.nodes for target in targets):
        raise BackupError("This backup was made by a later release. Upgrade first.")
    wanted = {step for target in targets for step in executor.loader.graph.forwards_plan(target)}
    if set(executor.loader.applied_migrations) - wanted:
        raise BackupError(
            "This backup is from an earlier release, so it needs a database with no tables."
        )
    executor.migrate(targets)
    return executor.loader.project_state(targets).apps


def _restore_keys(archive: ZipFile, *, now: datetime) -> None:
    for name in _members(archive, KEYS):
        path, key = settings.DENKI_KEYS_DIR / name, archive.read(KEYS + name)
        if path.exists() and path.read_bytes() != key:
            # Most likely it was generated a moment ago and never used, but a key is never lost.
            aside = settings.DENKI_DATA_DIR / f"keys-before-{now:%Y%m%d-%H%M%S}" / name
            aside.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            path.rename(aside)
        read_or_create(path, partial(bytes, key))
