import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from applications.filters import QueueFilter
from applications.models import Application, Status
from applications.review.retailer.exports import export_batch, export_list
from applications.review.retailer.files import Format
from applications.review.retailer.management.failures import explained
from applications.review.retailer.models import Batch
from denki_site.accounts.models import Shop

# The queue's filters, and the option that sets each.
FILTERS = {
    "status": ("--status", f"one of {', '.join(Status.values)}"),
    "shop": ("--shop", "a dealer code"),
    "offer": ("--offer", "an offer's code"),
    "flag": ("--flag", "any, none, or the code of an open flag"),
    "date_from": ("--from", "received on or after this day"),
    "date_to": ("--to", "received on or before this day"),
}


class Command(BaseCommand):
    help = "Write applications to an .xlsx or .csv file. No application changes state."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument(
            "--encoding", choices=["utf-8", "cp932"], default="utf-8", help="of a .csv file"
        )
        parser.add_argument("--batch", type=int, help="write this batch as it was sent")
        for name, (option, help) in FILTERS.items():
            parser.add_argument(option, dest=name, help=help)

    def handle(self, *, file: Path, encoding: str, batch: int | None, **options: Any) -> None:
        format = _format_of(file, encoding)
        filters = {name: options[name] for name in FILTERS if options[name]}
        with explained(file):
            export = _list(filters) if batch is None else _batch(batch, filters)
            with _whole_or_absent(file) as opened:
                count = export(file=opened, format=format, by=None, now=timezone.now())
        self.stdout.write(f"{count:,}件を {file} に書き出しました。")


def _format_of(file: Path, encoding: str) -> Format:
    match file.suffix.lower(), encoding:
        case ".csv", "cp932":
            return Format.CP932
        case ".csv", _:
            return Format.CSV
        case ".xlsx", "cp932":
            raise CommandError("--encoding cp932 は、.csv のファイルにだけ指定してください。")
        case ".xlsx", _:
            return Format.XLSX
    raise CommandError("ファイル名は .xlsx か .csv で終わるようにしてください。")


def _list(filters: dict[str, Any]) -> Callable[..., int]:
    if code := filters.get("shop"):
        shop = Shop.objects.filter(dealer_code=code).first()
        if shop is None:
            raise CommandError(f"--shop: 販売店コード「{code}」の店舗はありません。")
        filters = {**filters, "shop": shop.pk}
    form = QueueFilter(filters)
    if not form.is_valid():
        raise CommandError(
            "\n".join(
                f"{FILTERS[name][0]} {filters[name]}: {errors[0]}{_choices(form, name)}"
                for name, errors in form.errors.items()
            )
        )
    return partial(export_list, applications=form.narrow(Application.objects.all()))


def _choices(form: QueueFilter, name: str) -> str:
    values = [str(value) for value, _ in getattr(form.fields[name], "choices", ()) if value]
    return f"（使える値：{'、'.join(values)}）" if values else ""


def _batch(number: int, filters: dict[str, Any]) -> Callable[..., int]:
    if filters:
        raise CommandError("--batch は、絞り込みの指定を外して使ってください。")
    batch = Batch.objects.filter(number=number).first()
    if batch is None:
        raise CommandError(f"第{number}便はありません。番号を確かめてください。")
    return partial(export_batch, batch=batch)


@contextmanager
def _whole_or_absent(path: Path) -> Iterator[IO[bytes]]:
    """The file appears, readable by its owner alone, only once it is complete."""
    if path.is_dir():
        raise CommandError(f"{path} はフォルダーです。ファイル名を指定してください。")
    descriptor, name = tempfile.mkstemp(dir=path.parent, prefix=".export-")
    try:
        with os.fdopen(descriptor, "wb") as file:
            yield file
        Path(name).replace(path)
    finally:
        Path(name).unlink(missing_ok=True)
