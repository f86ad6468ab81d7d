import json
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from applications import bills, photographs
from applications.bills.findings import Findings

NUMBERS = ("kwh", "reading_day", "amount")
NO_FILE = "ファイルを開けません。名前と場所を確かめてください。"


class Command(BaseCommand):
    help = "Read photographs or PDFs of electricity bills, and print one JSON object for each."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("files", nargs="+", metavar="FILE", help="JPEG, PNG, HEIC or PDF")

    def handle(self, *args: Any, files: list[str], **options: Any) -> None:
        if not bills.is_installed():
            raise CommandError(f"{bills.NOT_INSTALLED} pip install '.[bills]' で追加できます。")
        failures = 0
        for file in files:
            answer = _answer(file)
            failures += "error" in answer
            self.stdout.write(json.dumps(answer, ensure_ascii=False))
            self.stdout.flush()
        if failures:
            raise CommandError(f"{len(files)}件のうち{failures}件を読み取れませんでした。")


def _answer(file: str) -> dict[str, object]:
    try:
        with Path(file).open("rb") as upload:
            findings = bills.read(photographs.prepare(upload).content)
    except (OSError, photographs.UnusableFile, bills.Unreadable) as error:
        reason = NO_FILE if isinstance(error, OSError) else str(error)
        return {"file": file, **_values(Findings(width=0, height=0)), "error": reason}
    return {"file": file, **_values(findings), "advice": findings.advice}


def _values(findings: Findings) -> dict[str, object]:
    return {
        field: found and (int(found.text) if field in NUMBERS else found.text)
        for field, found in findings
        if field not in ("width", "height", "advice")
    }
