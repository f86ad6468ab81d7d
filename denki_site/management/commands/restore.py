from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.utils import timezone

from denki_site import installation
from denki_site.backups import BackupError
from denki_site.backups.restoring import restore_backup


class Command(BaseCommand):
    help = "Fill an empty database and data folder from a backup. It never overwrites data."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument(
            "--identity", type=Path, metavar="FILE", help="age secret keys, for an encrypted backup"
        )

    def handle(self, *, file: Path, identity: Path | None = None, **_: Any) -> None:
        try:
            restore_backup(path=file, now=timezone.now(), identity=identity)
        except (BackupError, OSError) as error:
            raise CommandError(str(error)) from None
        steps = "`migrate`, then " if installation.needs_migrating() else ""
        self.stdout.write(f"Restored {file}. Run {steps}`verify_evidence`.")
