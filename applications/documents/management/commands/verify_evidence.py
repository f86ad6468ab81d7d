from collections.abc import Iterator
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db.models import QuerySet

from applications.documents import checkpoints, verification
from applications.models import Application
from denki_site import installation
from denki_site.japanese.text import search_key

CHUNK = 1000


class Command(BaseCommand):
    help = "Check histories, signed records, files and seals. Exits with 1 if any is wrong."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("numbers", nargs="*", help="receipt numbers; all if none is given")
        parser.add_argument(
            "--checkpoint",
            type=Path,
            metavar="FILE",
            help="also check that all history up to this checkpoint is still there",
        )

    def handle(
        self, *args: Any, numbers: list[str], checkpoint: Path | None, **options: Any
    ) -> None:
        installation.require_migrated()
        chosen = _chosen(numbers)
        applications = events = sealed = unmade = 0
        faults = self._compare_with(Path(checkpoint)) if checkpoint else 0
        for problem in verification.shared_problems():
            self.stdout.write(str(problem))
            faults += 1
        for pk in _keys(chosen):
            record = verification.read_record(pk)
            if found := verification.problems(record):
                # A purge may have removed its files since the rows were read.
                found = verification.problems(verification.read_record(pk))
            for problem in found:
                self.stdout.write(f"{record.application} {problem}")
            kept = [
                each
                for each in record.documents.values()
                if each.consent_id and not each.is_abandoned
            ]
            faults += len(found)
            applications += 1
            events += len(record.events)
            sealed += sum(bool(each.sha256) for each in kept)
            unmade += sum(not each.sha256 for each in kept)
        self.stdout.write(
            f"申込{applications}件、履歴{events}件、書面{sealed}件（ほかに作成待ち{unmade}件）を"
            "調べました。"
        )
        if faults:
            raise CommandError(f"{faults}件の問題があります。")
        self.stdout.write("問題はありません。")

    def _compare_with(self, file: Path) -> int:
        try:
            checkpoint = checkpoints.read(file)
        except checkpoints.Unreadable as error:
            raise CommandError(str(error)) from None
        lost = list(checkpoints.problems(checkpoint))
        for problem in lost:
            self.stdout.write(str(problem))
        self.stdout.write(f"{checkpoints.describe(checkpoint)}と照合しました。")
        return len(lost)


def _chosen(typed: list[str]) -> QuerySet[Application]:
    numbers = {"".join(filter(str.isdigit, search_key(each))): each for each in typed}
    if not numbers:
        return Application.objects.all()
    chosen = Application.objects.filter(number__in=numbers)
    if unknown := numbers.keys() - set(chosen.values_list("number", flat=True)):
        named = "、".join(sorted(numbers[each] for each in unknown))
        raise CommandError(f"受付番号 {named} の申込はありません。")
    return chosen


def _keys(applications: QuerySet[Application]) -> Iterator[int]:
    """A page at a time, so that no cursor stays open for the hours that a large run takes."""
    keys, last = applications.order_by("pk").values_list("pk", flat=True), 0
    while page := list(keys.filter(pk__gt=last)[:CHUNK]):
        yield from page
        last = page[-1]
