from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from applications.review.retailer.management.failures import explained, reason_given
from applications.review.retailer.results.planning import Step, make_plan
from applications.review.retailer.results.reading import read_results
from applications.review.retailer.results.recording import record_results
from applications.review.retailer.sendings import Acceptance
from denki_site.spreadsheets import RowErrors


class Command(BaseCommand):
    help = "Record a retailer's results from a CSV or xlsx file: every row, or none."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument(
            "--dry-run", action="store_true", help="print what each row would do, and do nothing"
        )
        parser.add_argument(
            "--correct", metavar="REASON", help="let a row replace the result on record"
        )

    def handle(
        self, *, file: Path, dry_run: bool, correct: str | None = None, **options: Any
    ) -> None:
        now = timezone.now()
        reason = "" if correct is None else reason_given("--correct", correct)
        with explained(file):
            with file.open("rb") as opened:
                reading = read_results(opened)
            try:
                if dry_run:
                    plan = make_plan(
                        reading, today=timezone.localdate(now), correcting=bool(reason)
                    )
                else:
                    plan = record_results(reading=reading, by=None, now=now, correction=reason)
            except RowErrors as refused:
                raise CommandError(
                    f"次の行に誤りがあるため、何も反映していません。\n{refused}"
                ) from None
        for step in plan.steps if dry_run else plan.remarkable:
            self.stdout.write(_described(step))
        outcome = "確認だけを行い、何も反映していません" if dry_run else "結果を読み込みました"
        self.stdout.write(f"{outcome}（{plan.summary}）。")


def _described(step: Step) -> str:
    answer = step.result.answer
    detail = (
        f"契約成立日 {answer.contract_date}、利用開始日 {answer.start_date}"
        if isinstance(answer, Acceptance)
        else " ".join(answer.reason.splitlines())
    )
    if step.recorded:
        detail = f"{step.recorded} → {'' if isinstance(answer, Acceptance) else '不成立：'}{detail}"
    doubts = "".join(f"\t要確認: {doubt}" for doubt in step.doubts)
    return f"{step.receipt}\t{step.ruling.effect.label}\t{step.ruling.note or detail}{doubts}"
