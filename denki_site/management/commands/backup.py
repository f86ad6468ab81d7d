from argparse import ArgumentParser
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.utils import timezone

from denki_site import chores, installation
from denki_site.backups import BackupError
from denki_site.backups.writing import write_backup
from denki_site.models import Chore


class Command(BaseCommand):
    help = "Write the database, the stored files and the keys to one file. The site can stay up."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument(
            "--recipient",
            action="append",
            dest="recipients",
            default=[],
            metavar="age1...",
            help="encrypt to this age public key; may be repeated",
        )

    def handle(self, *, file: Path, recipients: Sequence[str] = (), **_: Any) -> None:
        if file.suffix == ".age" and not recipients:
            raise CommandError("No backup was made. A file named .age needs --recipient.")
        if installation.needs_migrating():
            raise CommandError(
                "The database is empty or from another release. Check DATABASE_URL and "
                "DENKI_DATA_DIR, or back it up with the release that it belongs to."
            )
        try:
            written = write_backup(path=file, now=timezone.now(), recipients=recipients)
        except (BackupError, OSError) as error:
            raise CommandError(f"No backup was made. {error}") from None
        chores.note_done(Chore.Kind.BACKUP, now=timezone.now())
        care = (
            "It is encrypted: only a recipient's secret key can restore it."
            if recipients
            else "It is not encrypted: keep it as safe as the site itself."
        )
        self.stdout.write(
            f"Wrote {written.rows:,} rows, {written.files:,} files and the keys to {file}. {care}"
        )
