from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from eligibility.edition import Edition, EditionError
from eligibility.management.json_lines import open_edition
from eligibility.shipped import shipped_files
from eligibility.statutes import gaps, missing_details
from eligibility.system_checks import holiday_warning
from eligibility.wording import year_month


class Command(BaseCommand):
    help = "Validate editions and list what the law wants and they do not say."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--edition",
            type=Path,
            action="append",
            metavar="FILE",
            help="check this file instead of the shipped editions; may be repeated",
        )

    def handle(self, *args: str, **options: Any) -> None:
        invalid = 0
        for path in options["edition"] or shipped_files():
            try:
                self._report(open_edition(path))
            except EditionError as error:
                invalid += 1
                self.stderr.write("\n  ".join([f"{path}: 版に誤りがあります", *error.problems]))
        if invalid:
            raise CommandError(f"{invalid}件の版に誤りがあります。")

    def _report(self, edition: Edition) -> None:
        missing = gaps(edition)
        summary = f"{len(missing)}件の不足があります" if missing else "不足はありません"
        self.stdout.write(
            f"{edition.offer} {edition.name} {year_month(edition.as_of)}現在: "
            f"形式は正しく、施行規則3条の12の説明事項に{summary}"
        )
        for item in missing:
            self.stdout.write(f"  {item}")
        if details := missing_details(edition):
            self.stdout.write(
                "  訪問・電話でのお申し込みの書面に必要な次の事項がなく、"
                "クーリング・オフの期限が定まりません"
            )
        for key, label in details.items():
            self.stdout.write(f"    {key}: {label}")
        if not edition.cooling_off.email:
            self.stdout.write(
                "  cooling_off.email: クーリング・オフを受けるメールアドレスがありません"
            )
        if warning := holiday_warning(edition, timezone.localdate()):
            self.stdout.write(f"  {warning}")
