from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from denki_site.spreadsheets import RowErrors, SpreadsheetError
from eligibility.rates import import_rates


class Command(BaseCommand):
    help = "Load monthly fuel units and the levy from a CSV or xlsx file: all rows or none."
    requires_migrations_checks = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")

    def handle(self, *args: str, **options: Any) -> None:
        try:
            with options["file"].open("rb") as file:
                report = import_rates(file)
        except OSError:
            raise CommandError(
                f"{options['file']} を開けません。場所を確かめてください。"
            ) from None
        except (RowErrors, SpreadsheetError) as error:
            raise CommandError(f"何も取り込んでいません。\n{error}") from None
        self.stdout.write("\n".join([*report.added, *report.changed, report.summary]))
