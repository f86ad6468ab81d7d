"""What erasing rows leaves behind: files, mail, finished jobs and the database's free space."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import chain
from pathlib import Path, PurePosixPath

from django.conf import settings
from django.core.files.storage import default_storage
from django.db import connection
from django_tasks_db.models import DBTaskResult

from applications.documents import mail, models, tasks
from applications.documents.models import Document
from applications.models import Application, Attachment
from applications.operations import attachments, readings
from applications.review.retailer.chunks import chunks
from denki_site.stored_files import stored_names

# A younger file may belong to a transaction that is still open.
SETTLED = timedelta(days=1)
FEW_STRAYS = 100
# Django's file backend ends each message with this, and may put several in one file.
END_OF_MESSAGE = b"-" * 79 + b"\n"
NUMBER = re.compile(rf"^{mail.NUMBER_HEADER}: (\d+)".encode(), re.MULTILINE)
UUID = re.compile(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}")


@dataclass(frozen=True)
class Strays:
    paths: list[str]
    claimed: int

    @property
    def are_suspect(self) -> bool:
        """When most files have no row, it is the database that is wrong: empty, or an old copy."""
        return len(self.paths) > max(FEW_STRAYS, self.claimed)


def stray_files(*, now: datetime) -> Strays:
    """Files that no row claims, left by a rolled-back transaction or a deletion that failed."""
    paths, claimed = [], 0
    for chunk in chain(_chunks(attachments.FOLDER), _chunks(models.FOLDER)):
        unclaimed = set(chunk) - _claimed(chunk)
        claimed += len(chunk) - len(unclaimed)
        paths += [path for path in sorted(unclaimed) if _is_settled(path, now)]
    return Strays(paths, claimed)


def erase_filed_mail() -> None:
    folder = getattr(settings, "EMAIL_FILE_PATH", None)
    for path in Path(folder).glob("*.log") if folder else ():
        messages = path.read_bytes().split(END_OF_MESSAGE)
        kept = [message for message in messages if not _is_about_the_erased(message)]
        if len(kept) == len(messages):
            continue
        if any(kept):
            path.write_bytes(END_OF_MESSAGE.join(kept))
        else:
            path.unlink()


def erase_spent_jobs() -> None:
    """Finished ones, since a traceback may quote data, and those whose document is erased."""
    ours = [tasks.make_document.module_path, tasks.send_mail.module_path]
    finished = DBTaskResult.objects.finished()
    finished.filter(task_path__in=[*ours, readings.read_photograph.module_path]).delete()
    for job in list(DBTaskResult.objects.filter(task_path__in=ours).only("args_kwargs")):
        if Document.objects.filter(pk=job.args_kwargs["args"][0], consent=None).exists():
            job.delete()


def scrub_database(*, rewrite: bool) -> bool:
    """Drop the database's own traces of deleted rows. False if a reader kept some alive."""
    if connection.in_atomic_block:
        return True
    with connection.cursor() as cursor:
        if connection.vendor != "sqlite":
            # The planner's statistics hold sample names and telephone numbers.
            cursor.execute(f"ANALYZE {Application._meta.db_table}")
            return True
        if rewrite:
            # secure_delete clears a deleted row, but not the copies left when pages were split.
            cursor.execute("VACUUM")
        cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        is_busy, *_ = cursor.fetchone()
    return not is_busy


def _chunks(folder: str) -> Iterator[list[str]]:
    return chunks(stored_names(f"{folder}/"))


def _claimed(paths: list[str]) -> set[str]:
    stems = [PurePosixPath(path).stem for path in paths]
    if paths[0].startswith(models.FOLDER):
        kept = Document.objects.filter(sha256__in=stems, application__erased_at=None)
        return set(map(models.stored_path, kept.values_list("sha256", flat=True)))
    # A photograph's file is named after its row, and only the key has an index.
    ids = [found[0] for stem in stems if (found := UUID.match(stem))]
    return set(Attachment.objects.filter(pk__in=ids).values_list("path", flat=True))


def _is_settled(path: str, now: datetime) -> bool:
    try:
        return default_storage.get_modified_time(path) < now - SETTLED
    except FileNotFoundError:
        return False


def _is_about_the_erased(message: bytes) -> bool:
    numbers = [number.decode() for number in NUMBER.findall(message)]
    return Application.objects.filter(number__in=numbers, erased_at__isnull=False).exists()
