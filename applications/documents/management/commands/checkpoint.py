import os
import tempfile
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from applications.documents import checkpoints
from denki_site import chores, installation
from denki_site.models import Chore


class Command(BaseCommand):
    help = "Write a signed summary of all history, for verify_evidence --checkpoint to check later."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="an earlier one is replaced only if it holds")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        installation.require_migrated()
        # Taken first, so that nothing can go missing between checking the old and taking the new.
        checkpoint = checkpoints.take(now=timezone.now())
        try:
            if file.exists() and file.stat().st_size:
                self._require_intact(file)
            _replace(file, checkpoints.dumps(checkpoint))
        except OSError as error:
            raise CommandError(f"{file} に書き込めません（{error.strerror}）。") from None
        chores.note_done(Chore.Kind.CHECKPOINT, now=timezone.now())
        self.stdout.write(
            f"{checkpoints.describe(checkpoint)}を {file} に書きました。"
            "このサーバーやバックアップとは別の場所に保管してください。"
        )

    def _require_intact(self, file: Path) -> None:
        try:
            lost = list(checkpoints.problems(checkpoints.read(file)))
        except checkpoints.Unreadable as error:
            raise CommandError(f"{error}上書きせずに終了します。") from None
        for problem in lost:
            self.stdout.write(str(problem))
        if lost:
            raise CommandError(f"{file} の時点の履歴がそろっていないため、上書きせずに終了します。")


def _replace(file: Path, content: bytes) -> None:
    with tempfile.TemporaryDirectory(dir=file.parent) as folder:
        fresh = Path(folder) / file.name
        with fresh.open("wb") as output:
            output.write(content)
            output.flush()
            os.fsync(output.fileno())
        fresh.replace(file)
