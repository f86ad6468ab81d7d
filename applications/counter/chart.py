"""Where to draw the chart of cost against use."""

from dataclasses import dataclass
from math import ceil

WIDTH, HEIGHT = 440, 280
LEFT, RIGHT, TOP, BOTTOM = 74, 420, 34, 222
GRID_LINES = 4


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
