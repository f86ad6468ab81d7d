"""The geometry of the dashboard's charts, which its templates draw as SVG."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from applications.review.statistics import Step

MOST_AXIS_LABELS = 6


def percent(part: float, whole: float) -> str:
    return f"{100 * part / whole if whole else 0:.1f}%"


@dataclass(frozen=True)
class Bar:
    label: str
    count: int
    length: str
    share: str


@dataclass(frozen=True)
class Upright:
    top: str
    height: str


@dataclass(frozen=True)
class Column:
    step: Step
    left: str
    middle: str
    visits: Upright
    applications: Upright
    is_labelled: bool


@dataclass(frozen=True)
class Columns:
    top: int
    width: str
    columns: list[Column]


def bars(counts: Iterable[tuple[str, int]], *, whole: int) -> list[Bar]:
    """The longest bar fills the chart; a share is of `whole`."""
    pairs = list(counts)
    longest = max((count for _, count in pairs), default=0)
    return [
        Bar(label, count, percent(count, longest), percent(count, whole) if whole else "—")
        for label, count in pairs
    ]


def columns(steps: Sequence[Step]) -> Columns:
    top = _round_up(max(max(step.visits, step.applications) for step in steps))
    every, slots = math.ceil(len(steps) / MOST_AXIS_LABELS), len(steps)
    width = min(0.72, slots / 10)  # of a slot: a few columns stay slim

    def upright(count: int) -> Upright:
        return Upright(_length(top - count, top), _length(count, top))

    drawn = [
        Column(
            step,
            left=_length(index + (1 - width) / 2, slots),
            middle=_length(index + 0.5, slots),
            visits=upright(step.visits),
            applications=upright(step.applications),
            is_labelled=index % every == every // 2,
        )
        for index, step in enumerate(steps)
    ]
    return Columns(top, _length(width, slots), drawn)


def _length(part: float, whole: float) -> str:
    return f"{part / whole:.3%}"


def _round_up(highest: int) -> int:
    """The top of an axis: a round number whose half is whole."""
    unit: int = 10 ** (len(str(highest)) - 1)
    return next(top for top in (2 * unit * n for n in range(1, 6)) if top >= highest)
