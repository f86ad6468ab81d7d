from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.db import transaction
from django.utils import timezone

from denki_site import installation
from denki_site.accounts.imports.plans import Importer, Plan
from denki_site.spreadsheets import RowErrors, SpreadsheetError


class ImportCommand(BaseCommand):
    importer: type[Importer[Any]]

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument("--dry-run", action="store_true", help="list, and change nothing")

    def handle(self, *, file: Path, dry_run: bool, **options: Any) -> None:
        installation.require_migrated()
        importer = self.importer(by=None, now=timezone.now())
        try:
            with file.open("rb") as opened:
                rows, ignored = importer.read(opened)
            with transaction.atomic():
                plan = importer.plan(rows) if dry_run else importer.load(rows)
                more = "" if dry_run else self.follow_up(importer, plan, **options)
        except OSError as error:
            raise CommandError(f"{file} を開けません（{error.strerror}）。") from None
        except (SpreadsheetError, RowErrors) as error:
            raise CommandError(f"何も取り込んでいません。\n{error}") from None
        if ignored:
            self.stdout.write(f"読み込まなかった列：{'、'.join(ignored)}")
        for change in plan.changes if dry_run else ():
            self.stdout.write(
                f"{change.row}行目: {'、'.join(map(str, change.differences.values()))}"
            )
        for caution in plan.cautions:
            self.stdout.write(caution)
        outcome = "まだ取り込んでいません" if dry_run else "取り込みました"
        self.stdout.write(f"{outcome}（{plan}）。{more}")

    def follow_up(self, importer: Any, plan: Plan[Any], **options: Any) -> str:
        """Do what belongs in the same transaction, and say what it was."""
        return ""
