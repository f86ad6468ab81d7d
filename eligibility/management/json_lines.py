"""Commands that answer one JSON object a line from an edition, with no database."""

import io
import json
import sys
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import IO, Any, Generic, TypeVar

from django.core.management.base import BaseCommand, CommandError, CommandParser
from pydantic import ValidationError

from denki_site.japanese.encodings import likely_encodings
from eligibility.edition import Edition, EditionError, parse_edition
from eligibility.edition.base import Part
from eligibility.edition.problems import describe
from eligibility.edition_files import read_source
from eligibility.shipped import shipped_edition, shipped_sources


class Request(Part):
    offer: str | None = None


R = TypeVar("R", bound=Request)


class JsonLinesCommand(BaseCommand, Generic[R]):
    request_type: type[R]
    requires_system_checks = []
    stealth_options = ("stdin",)

    def answer(self, edition: Edition, request: R) -> dict[str, object]:
        """Raise ValueError to refuse the line."""
        raise NotImplementedError

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--edition",
            type=Path,
            metavar="FILE",
            help="use this edition for lines that name its offer, or name none",
        )

    def handle(self, *args: str, **options: Any) -> None:
        try:
            trial = open_edition(options["edition"]) if options["edition"] else None
        except EditionError as error:
            raise CommandError(f"{options['edition']}\n{error}") from None
        refused = 0
        for line in _lines(options.get("stdin") or sys.stdin):
            try:
                request = self._request(line)
                answer = self.answer(_edition_for(request, trial), request)
            except ValueError as error:
                answer = {"error": str(error)}
                refused += 1
            self._write(answer)
        if refused:
            raise CommandError(f"{refused}行を処理できませんでした。")

    def _request(self, line: str) -> R:
        try:
            data = json.loads(line, parse_float=_number)
        except (ValueError, ArithmeticError, RecursionError):
            raise ValueError("JSON として読めません。1行に1つの { } を書いてください。") from None
        try:
            return self.request_type.model_validate(data)
        except ValidationError as error:
            raise ValueError(" ".join(describe(error, data))) from None

    def _write(self, answer: dict[str, object]) -> None:
        line = json.dumps(answer, ensure_ascii=False)
        try:
            line.encode(self.stdout.encoding or "utf-8")
        except UnicodeEncodeError:
            line = json.dumps(answer)
        self.stdout.write(line if len(line.splitlines()) == 1 else json.dumps(answer))
        self.stdout.flush()


def open_edition(path: Path) -> Edition:
    try:
        with path.open("rb") as file:
            return parse_edition(read_source(file))
    except OSError:
        raise EditionError(["ファイル: 開けません。場所と名前を確かめてください。"]) from None


def _edition_for(request: Request, trial: Edition | None) -> Edition:
    if trial and request.offer in (None, trial.offer):
        return trial
    if request.offer not in shipped_sources():
        codes = sorted({*shipped_sources(), *([trial.offer] if trial else [])})
        raise ValueError(f"offer: {'、'.join(codes)} のどれかを指定してください。")
    return shipped_edition(request.offer)


def _number(text: str) -> int | Decimal:
    """Some programs write every number with a point, as in 360.0."""
    whole, _, fraction = text.partition(".")
    return int(whole) if set(fraction) == {"0"} else Decimal(text)


def _lines(stream: IO[str]) -> Iterator[str]:
    """The lines that are not blank, as they arrive. Windows PowerShell saves text as UTF-16."""
    if isinstance(stream, io.TextIOWrapper) and isinstance(stream.buffer, io.BufferedReader):
        encoding = likely_encodings(stream.buffer.peek(4)[:4])[0]
        stream.reconfigure(encoding=encoding, errors="replace", newline=None)
    return filter(None, (line.lstrip("\ufeff").strip().strip("\x1a") for line in stream))
