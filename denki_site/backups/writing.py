import json
import os
import shutil
import tempfile
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from django.apps import apps
from django.conf import settings
from django.contrib.sessions.base_session import AbstractBaseSession
from django.core.files.storage import default_storage
from django.db.migrations.loader import MigrationLoader

from denki_site.accounts.models import Invitation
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
from denki_site.models import Chore, Usage
from denki_site.stored_files import stored_names

# A file younger than this may still be on its way to the disk.
SETTLED_AFTER = timedelta(minutes=5)
# A sign-in or an invitation that has been ended since must not come back with a restore, and
# the chores done and limits used on this server say nothing of the next.
LEFT_OUT = (AbstractBaseSession, Invitation, Chore, Usage)


@dataclass(frozen=True)
class Written:
    rows: int
    files: int


def write_backup(*, path: Path, now: datetime, recipients: Sequence[str] = ()) -> Written:
    """The file appears whole or not at all, and only its owner can read it."""
    if path.exists():
        raise BackupError(f"{path} exists already. Choose another name.")
    handle, partial = tempfile.mkstemp(dir=path.parent, prefix=f"{path.name}.", suffix=".partial")
    try:
        with os.fdopen(handle, "wb") as file:
            with (
                encryption.encrypting(file, recipients) if recipients else nullcontext(file) as out,
                ZipFile(out, "w", ZIP_DEFLATED, compresslevel=3) as archive,
            ):
                written = _fill(archive, now=now)
            file.flush()
            os.fsync(file.fileno())
        Path(partial).rename(path)
    finally:
        Path(partial).unlink(missing_ok=True)
    return written


def _fill(archive: ZipFile, *, now: datetime) -> Written:
    # A file is stored before the row that names it and deleted after. So the files from before
    # the snapshot, with those from just after it, are all that its rows can name.
    copied: set[str] = set()
    _copy_files(archive, copied, older_than=now - SETTLED_AFTER)
    with tables.snapshot():
        _copy_files(archive, copied)
        rows = sum(_copy_table(archive, table) for table in tables.all_tables(apps))
    for name, key in _keys().items():
        archive.writestr(KEYS + name, key)
    manifest = {
        "format": FORMAT,
        "made_at": now.isoformat(),
        "demo": settings.DENKI_DEMO,
        "migrations": MigrationLoader(None).graph.leaf_nodes(),
    }
    archive.writestr(MANIFEST, json.dumps(manifest, indent=2))
    return Written(rows=rows, files=len(copied))


def _copy_files(archive: ZipFile, copied: set[str], older_than: datetime | None = None) -> None:
    for name in stored_names():
        if name in copied:
            continue
        try:
            if older_than and default_storage.get_modified_time(name) > older_than:
                continue
            source = default_storage.open(name)
        except Exception:
            if default_storage.exists(name):
                raise
            continue  # Erased since it was listed. Each storage says so in its own way.
        # Stored as it is: photographs and PDFs are compressed already.
        with source, archive.open(ZipInfo(FILES + name), "w") as member:
            shutil.copyfileobj(source, member)
        copied.add(name)


def _copy_table(archive: ZipFile, table: tables.Table) -> int:
    count = 0
    with archive.open(f"{TABLES}{table._meta.db_table}.jsonl", "w", force_zip64=True) as member:
        for line in () if issubclass(table, LEFT_OUT) else tables.dump(table):
            member.write(line)
            count += 1
    return count


def _keys() -> dict[str, bytes]:
    folder: Path = settings.DENKI_KEYS_DIR
    kept = {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file()
    }
    # The keys in use, which the environment may have given instead.
    in_use = {"secret": str(settings.SECRET_KEY), "history": settings.DENKI_HISTORY_KEY}
    return kept | {name: key.encode() for name, key in in_use.items()}
