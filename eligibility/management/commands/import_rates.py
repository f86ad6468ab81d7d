from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from denki_site.spreadsheets import RowErrors, SpreadsheetError
from eligibility.rates import Implausible, import_rates


class Command(BaseCommand):
    help = "Load monthly units and the levy from a CSV, xlsx, xls or ods file: all rows or none."
    requires_migrations_checks = True

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--force", action="store_true", help="load implausible figures too")

    def handle(self, *args: str, **options: Any) -> None:
        try:
            with options["file"].open("rb") as file:
                report = import_rates(file, force=options["force"])
        except OSError:
            raise CommandError(
                f"{options['file']} を開けません。場所を確かめてください。"
            ) from None
        except (RowErrors, SpreadsheetError) as error:
            raise CommandError(f"何も取り込んでいません。\n{error}") from None
        except Implausible as error:
            advice = "原本と見比べて正しければ、--force を付けて実行してください。"
            raise CommandError(f"何も取り込んでいません。\n{error}\n{advice}") from None
        lines = [*report.added, *report.changed, *report.doubts, *report.notes, report.summary]
        self.stdout.write("\n".join(lines))
