"""A signed summary of all history so far, to keep where the site's own people cannot change it.

Each chain proves itself, but not that it exists, nor that it is the latest copy of itself.
"""

import hashlib
import json
from bisect import bisect_right
from collections.abc import Iterator
from datetime import datetime
from itertools import groupby
from pathlib import Path
from typing import NamedTuple, TypedDict

from django.conf import settings
from django.db.models import Max
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.timezone import localdate, localtime

from applications.documents.records import Problem
from applications.hashing import canonical
from applications.models import Event

FORMAT = 1
MOST_PARTS = 32
PAGE = 5_000
MAX_BYTES = 16 * 1024 * 1024


class Unreadable(Exception):
    """The file is not a checkpoint of this installation."""


class Part(TypedDict):
    """A run of events, so that a loss can be placed in time."""

    events: int
    applications: int  # those that began in it
    days: list[str]
    sha256: str


class Checkpoint(TypedDict):
    format: int
    taken_at: str
    last_event: int
    # Ids that no event had. A transaction still open may commit one, and that is no change.
    unused: list[list[int]]
    part_size: int
    parts: dict[str, Part]


class Row(NamedTuple):
    pk: int
    number: str
    sequence: int
    mac: str
    at: datetime


def take(*, now: datetime) -> Checkpoint:
    last = Event.objects.aggregate(last=Max("pk"))["last"] or 0
    size, unused = last // MOST_PARTS + 1, []

    def noting_unused() -> Iterator[Row]:
        expected = 1
        for row in _rows(up_to=last):
            if row.pk > expected:
                unused.append([expected, row.pk - 1])
            expected = row.pk + 1
            yield row

    parts = _parts(noting_unused(), size)
    return {
        "format": FORMAT,
        "taken_at": localtime(now).isoformat(timespec="seconds"),
        "last_event": last,
        "unused": unused,
        "part_size": size,
        "parts": parts,
    }


def problems(checkpoint: Checkpoint) -> Iterator[Problem]:
    """Whether the same events are there. That each still says the same is the chain's to show."""
    unused = checkpoint["unused"]

    def was_there(row: Row) -> bool:
        before = bisect_right(unused, row.pk, key=lambda ids: ids[0])
        return not before or row.pk > unused[before - 1][1]

    rows = filter(was_there, _rows(up_to=checkpoint["last_event"]))
    found = _parts(rows, checkpoint["part_size"])
    for index, then in checkpoint["parts"].items():
        now = found.get(index)
        if now and now["sha256"] == then["sha256"]:
            continue
        events, applications = (now["events"], now["applications"]) if now else (0, 0)
        yield Problem(
            "checkpoint",
            f"{'〜'.join(then['days'])} の履歴が、チェックポイントの時点と違います"
            f"（履歴{then['events']}件→{events}件、申込{then['applications']}件→{applications}件）。",
        )


def describe(checkpoint: Checkpoint) -> str:
    parts, taken_at = checkpoint["parts"].values(), datetime.fromisoformat(checkpoint["taken_at"])
    return (
        f"{taken_at:%Y-%m-%d %H:%M} のチェックポイント"
        f"（申込{sum(each['applications'] for each in parts)}件、"
        f"履歴{sum(each['events'] for each in parts)}件）"
    )


def dumps(checkpoint: Checkpoint) -> bytes:
    return canonical({"checkpoint": checkpoint, "signature": _signature(checkpoint)}) + b"\n"


def read(file: Path) -> Checkpoint:
    try:
        with file.open("rb") as opened:
            signed = json.loads(opened.read(MAX_BYTES))
        checkpoint: Checkpoint = signed["checkpoint"]
        is_ours = constant_time_compare(signed["signature"], _signature(checkpoint))
    except OSError as error:
        raise Unreadable(f"{file} を読み取れません（{error.strerror}）。") from None
    except (ValueError, KeyError, TypeError, RecursionError):
        raise Unreadable(f"{file} は、チェックポイントのファイルではありません。") from None
    if not is_ours:
        raise Unreadable(f"{file} の署名が合いません。書き換えられたか、別の鍵で作られています。")
    if checkpoint["format"] != FORMAT:
        raise Unreadable(f"{file} は、このリリースより新しい形式です。")
    return checkpoint


def _signature(checkpoint: Checkpoint) -> str:
    # Not the seal's key, which expires and is replaced: the history key never changes.
    key = settings.DENKI_HISTORY_KEY
    return salted_hmac("checkpoint", canonical(checkpoint), key, algorithm="sha256").hexdigest()


def _rows(*, up_to: int) -> Iterator[Row]:
    events = Event.objects.filter(pk__lte=up_to).order_by("pk")
    rows, last = events.values_list("pk", "application__number", "sequence", "mac", "at"), 0
    while page := [Row(*each) for each in rows.filter(pk__gt=last)[:PAGE]]:
        yield from page
        last = page[-1].pk


def _parts(rows: Iterator[Row], size: int) -> dict[str, Part]:
    return {str(index): _part(run) for index, run in groupby(rows, lambda row: row.pk // size)}


def _part(rows: Iterator[Row]) -> Part:
    sha256, events, applications, days = hashlib.sha256(), 0, 0, set()
    for row in rows:
        sha256.update(f"{row.number} {row.sequence} {row.mac}\n".encode())
        events += 1
        applications += row.sequence == 1
        days.add(localdate(row.at).isoformat())
    return {
        "events": events,
        "applications": applications,
        "days": sorted({min(days), max(days)}),
        "sha256": sha256.hexdigest(),
    }
