"""Where to draw the charts of cost against use, and of what was paid against this offer."""

from dataclasses import dataclass
from math import ceil

from applications.comparison import Month

WIDTH, HEIGHT = 440, 280
LEFT, RIGHT, TOP, BOTTOM = 74, 420, 34, 222
GRID_LINES = 4
BARS_WIDTH, WIDEST_BAR = 900, 56


@dataclass(frozen=True)
class Chart:
    line: list[tuple[int, int]]
    own: tuple[int, int]
    kwh_ticks: list[tuple[int, int]]
    yen_ticks: list[tuple[int, int]]
    width: int = WIDTH
    height: int = HEIGHT
    left: int = LEFT
    right: int = RIGHT
    bottom: int = BOTTOM


def _round_step(least: float) -> int:
    steps = (digit * 10**power for power in range(2, 9) for digit in (1, 2, 3, 5))
    return int(next(step for step in steps if step >= least))


def cost_chart(curve: list[tuple[int, int]], *, own: tuple[int, int]) -> Chart:
    points = sorted({*curve, own})
    step = _round_step(max(yen for _, yen in points) / GRID_LINES)
    most_kwh, most_yen = points[-1][0], step * max(ceil(max(y for _, y in points) / step), 1)

    def x(kwh: int) -> int:
        return LEFT + (RIGHT - LEFT) * kwh // most_kwh

    def y(yen: int) -> int:
        return BOTTOM - (BOTTOM - TOP) * max(yen, 0) // most_yen

    return Chart(
        line=[(x(kwh), y(yen)) for kwh, yen in points],
        own=(x(own[0]), y(own[1])),
        kwh_ticks=[(x(kwh), kwh) for kwh, _ in curve[::2]],
        yen_ticks=[(y(yen), yen) for yen in range(0, most_yen + 1, step)],
    )


@dataclass(frozen=True)
class Pair:
    """Two bars that meet at `x`, each as its top and its height."""

    label: str
    x: int
    paid: tuple[int, int]
    would_cost: tuple[int, int]


@dataclass(frozen=True)
class Bars:
    pairs: list[Pair]
    yen_ticks: list[tuple[int, int]]
    bar: int
    width: int = BARS_WIDTH
    height: int = BOTTOM + 34
    left: int = LEFT
    bottom: int = BOTTOM


def comparison_chart(months: list[Month]) -> Bars | None:
    """From zero, so that a small difference looks small."""
    priced = [(m.month, m.paid, m.would_cost) for m in months if m.would_cost is not None]
    if not priced:
        return None
    highest = max(max(paid, cost) for _, paid, cost in priced)
    step = _round_step(highest / GRID_LINES)
    most_yen, room = step * max(ceil(highest / step), 1), (BARS_WIDTH - LEFT) // len(priced)

    def bar(yen: int) -> tuple[int, int]:
        height = (BOTTOM - TOP) * max(yen, 0) // most_yen
        return BOTTOM - height, height

    return Bars(
        pairs=[
            Pair(f"{month.month}月", LEFT + room * at + room // 2, bar(paid), bar(cost))
            for at, (month, paid, cost) in enumerate(priced)
        ],
        yen_ticks=[(bar(yen)[0], yen) for yen in range(0, most_yen + 1, step)],
        bar=min(room * 3 // 8, WIDEST_BAR),
    )
