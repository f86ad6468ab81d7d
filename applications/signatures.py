"""The strokes that the signature pad records, and whether they amount to a signature."""

import json
import math
from itertools import pairwise

WIDTH = 1000
HEIGHT = 360

MAX_STROKES = 500
MAX_POINTS = 20_000
MAX_TEXT_LENGTH = 12 * MAX_POINTS

# In the pad's units, of which a millimetre on a tablet is about five.
TREMOR = 4
MIN_INK = 100
MIN_SPAN = 30
MIN_THICKNESS = 10
# A stroke is straight if it is not this much longer than the distance between its ends.
MIN_WINDING = 1.15

UNREADABLE = "署名を読み取れませんでした。お手数ですが、消してからもう一度ご署名ください。"
TOO_LONG = "署名の線が多すぎます。お手数ですが、消してからお名前だけをご記入ください。"

Point = tuple[int, int]


def parse_strokes(text: str) -> list[list[int]]:
    """Read the pad's `[[x0, y0, x1, y1, …], …]`. A stroke of one point is a dot."""
    if len(text) > MAX_TEXT_LENGTH:
        raise ValueError(TOO_LONG)
    try:
        strokes = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ValueError(UNREADABLE) from error
    if not isinstance(strokes, list) or not all(map(_is_stroke, strokes)):
        raise ValueError(UNREADABLE)
    if len(strokes) > MAX_STROKES or sum(map(len, strokes)) > 2 * MAX_POINTS:
        raise ValueError(TOO_LONG)
    return strokes


def has_ink(strokes: list[list[int]]) -> bool:
    """Whether there is writing, and not just taps, a speck or a swipe across the pad."""
    lines = [line for line in map(_steadied, strokes) if len(line) > 1]
    ink = sum(math.dist(a, b) for line in lines for a, b in pairwise(line))
    if ink < MIN_INK:
        return False
    if len(lines) == 1 and ink < MIN_WINDING * math.dist(lines[0][0], lines[0][-1]):
        return False
    span, thickness = _extent([point for line in lines for point in line])
    return span >= MIN_SPAN and thickness >= MIN_THICKNESS


def _is_stroke(stroke: object) -> bool:
    return (
        isinstance(stroke, list)
        and len(stroke) > 0
        and len(stroke) % 2 == 0
        and all(type(number) is int for number in stroke)
        and all(0 <= x <= WIDTH for x in stroke[0::2])
        and all(0 <= y <= HEIGHT for y in stroke[1::2])
    )


def _steadied(stroke: list[int]) -> list[Point]:
    """The stroke's points, less the trembling of a finger that rests or moves slowly."""
    points: list[Point] = []
    for point in zip(stroke[0::2], stroke[1::2], strict=True):
        if not points or math.dist(point, points[-1]) > TREMOR:
            points.append(point)
    return points


def _extent(points: list[Point]) -> tuple[float, float]:
    """How far the points reach along their longest direction, and across it."""
    start = max(points, key=lambda point: math.dist(point, points[0]))
    end = max(points, key=lambda point: math.dist(point, start))
    span = math.dist(start, end)
    offsets = [((end[0] - start[0]) * y - (end[1] - start[1]) * x) / span for x, y in points]
    return span, max(offsets) - min(offsets)
