import json
from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from applications import bills, photographs
from applications.bills.findings import Findings

AT_ONCE = 20  # photographs held in memory, and read by one start of the engine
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
        for start in range(0, len(files), AT_ONCE):
            for answer in _answers(files[start : start + AT_ONCE]):
                failures += "error" in answer
                self.stdout.write(json.dumps(answer, ensure_ascii=False))
            self.stdout.flush()
        if failures:
            raise CommandError(f"{len(files)}件のうち{failures}件を読み取れませんでした。")


def _answers(files: list[str]) -> Iterator[dict[str, object]]:
    prepared = [_prepare(file) for file in files]
    readings = bills.read_each([content for content in prepared if isinstance(content, bytes)])
    for file, content in zip(files, prepared, strict=True):
        result = next(readings) if isinstance(content, bytes) else content
        if isinstance(result, Findings):
            yield {"file": file, **_values(result), "advice": result.advice}
        else:
            yield {"file": file, **_values(Findings(width=0, height=0)), "error": str(result)}


def _prepare(file: str) -> bytes | str:
    try:
        with Path(file).open("rb") as upload:
            return photographs.prepare(upload).content
    except OSError:
        return NO_FILE
    except photographs.UnusableFile as error:
        return str(error)


def _values(findings: Findings) -> dict[str, object]:
    return {
        field: found and (int(found.text) if field in NUMBERS else found.text)
        for field, found in findings
        if field not in ("width", "height", "advice")
    }
