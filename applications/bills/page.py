"""Find the page in a photograph, turn it upright, level its rows and read its lines."""

import math
from dataclasses import dataclass, replace
from statistics import fmean

import cv2
import numpy as np

from applications.bills.engine import LINE_HEIGHT, Engine, Grey, Points
from applications.bills.findings import Crop
from applications.bills.pieces import Piece

GLANCE_SIDE = 512  # the short side at which the page is first looked for
GLANCE_PIXELS = 2_500_000
SEARCH_HEIGHT = 18  # the height to which a usual line is scaled to be found
CLOSER_HEIGHT = 26
SEARCH_TIMES_GLANCE = 4.5  # the most pixels searched
GROWTH = 1.6  # from a line's core to its box, as the model was trained
SQUEEZE = 0.85  # The first reading only has to find the values, and its cost is its width.
MAX_LINES = 600


@dataclass(frozen=True)
class Page:
    """A photograph, and the way from the levelled page to its pixels."""

    image: Grey
    centre: tuple[float, float]
    angle: float  # radians clockwise
    # Seen at a slant, rows fan out: the row at y has the slope tilt + fan * y.
    tilt: float = 0
    fan: float = 0

    def pixel(self, x: float, y: float) -> Points:
        y += x * (self.tilt + self.fan * y)
        cos, sin = math.cos(self.angle), math.sin(self.angle)
        return np.array([x * cos - y * sin, x * sin + y * cos]) + self.centre

    def levelled(self, pixels: Points) -> Points:
        cos, sin = math.cos(self.angle), math.sin(self.angle)
        x, y = ((pixels - self.centre) @ np.array([[cos, -sin], [sin, cos]])).T
        return np.stack([x, (y - x * self.tilt) / (1 + x * self.fan)], axis=1)

    def holds(self, pixels: Points) -> bool:
        return bool((pixels >= 0).all() and (pixels <= self.image.shape[::-1]).all())

    def turned_over(self) -> "Page":
        return replace(self, angle=self.angle + math.pi, fan=-self.fan)

    def corners(self, piece: Piece, *, ends: float = 0, sides: float = 0) -> Points:
        """Clockwise from the top left, with margins in heights of the line."""
        start, end = (self.pixel(x, piece.y_at(x)) for x in (piece.left, piece.right))
        along = (end - start) / max(float(np.hypot(*(end - start))), 1e-6) * piece.height
        down = np.array([-along[1], along[0]]) * (0.5 + sides)
        start, end = start - along * ends, end + along * ends
        return np.array([start - down, end - down, end + down, start + down], np.float32)

    def strip(self, piece: Piece, *, ends: float = 0, sides: float = 0) -> Grey:
        """The piece's pixels, level, at the scale that makes it `LINE_HEIGHT` high."""
        width = max(8, round((piece.width / piece.height + 2 * ends) * LINE_HEIGHT))
        height = round(LINE_HEIGHT * (1 + 2 * sides))
        return _cut(self.image, self.corners(piece, ends=ends, sides=sides), width, height)

    def crop(self, pieces: tuple[Piece, ...]) -> Crop:
        corners = [self.corners(piece) for piece in pieces]
        dx, dy = corners[0][1] - corners[0][0]
        turned = Page(self.image, (0, 0), math.atan2(dy, dx))
        points = turned.levelled(np.concatenate(corners))
        low, high = points.min(axis=0), points.max(axis=0)
        x, y = turned.pixel(*(low + high) / 2)
        width, height = high - low
        angle = round(math.degrees(turned.angle), 1)
        return Crop(x=round(x), y=round(y), width=round(width), height=round(height), angle=angle)


def scan(image: Grey, engine: Engine) -> tuple[Page, list[Piece]]:
    height, width = image.shape
    scale = min(1, GLANCE_SIDE / min(image.shape), math.sqrt(GLANCE_PIXELS / image.size))
    small = _resized(image, max(1, round(width * scale)), max(1, round(height * scale)))
    outlines = [(outline + 0.5) / scale for outline in engine.find(small)]
    page = Page(image, (width / 2, height / 2), _direction(outlines))
    if not outlines:
        return page, []
    page = _upright(page, outlines, engine)
    outlines = _search(page, outlines, engine, pixels=SEARCH_TIMES_GLANCE * small.size)
    page = _level(page, outlines)
    return page, _lines([_box(page, outline) for outline in outlines], page, engine)


def lines_in(
    area: Piece, page: Page, engine: Engine, *, line_height: float, known: list[Piece]
) -> list[Piece]:
    """Lines that are not yet known, looked for closer and without the rules that can hide them."""
    corners = page.corners(area)
    size = np.round(np.array([area.width, area.height]) * CLOSER_HEIGHT / line_height).astype(int)
    image = _cut(page.image, corners, *size)
    for shape in ((CLOSER_HEIGHT + 3, 1), (1, 2 * CLOSER_HEIGHT + 1)):
        rules = cv2.morphologyEx(image, cv2.MORPH_CLOSE, np.ones(shape, np.uint8))
        image = cv2.divide(image, rules, scale=255)
    boxes = [_box(page, outline) for outline in _outlines(image, corners, engine)]
    new = [
        box
        for box in boxes
        if abs(box.y - area.y) < (area.height - box.height) / 2
        and not any(
            box.shares_row_with(line) and box.overlap(line) > box.width / 2 for line in known
        )
    ]
    return _lines(new, page, engine)


def read_line(box: Piece, strip: Grey, engine: Engine) -> Piece:
    characters = engine.read(strip)
    line = replace(
        box,
        text="".join(character.text for character in characters),
        places=tuple(box.left + character.place * box.width for character in characters),
        score=fmean(character.score for character in characters) if characters else 0,
    )
    return line.part(0, len(line.text)) if line.compact else line


def stretched(strip: Grey, times: float) -> Grey:
    """At the model's height and `times` its natural width, from black to white."""
    width = round(strip.shape[1] * LINE_HEIGHT / len(strip) * times)
    resized = cv2.resize(strip, (max(8, width), LINE_HEIGHT), interpolation=cv2.INTER_LINEAR)
    dark, light = np.percentile(resized, (1, 99))
    levels: Grey = np.clip((resized - dark) * (255 / max(light - dark, 30)), 0, 255)
    return levels


def _direction(outlines: list[Points]) -> float:
    """The way that most lines run, which leaves open which end is their start."""
    total = 0j
    for outline in outlines:
        angle, length, thickness = _axis(outline)
        total += (length - thickness) * np.exp(2j * angle)
    return float(np.angle(total)) / 2


def _axis(outline: Points) -> tuple[float, float, float]:
    _, (width, height), degrees = cv2.minAreaRect(outline.astype(np.float32))
    angle = math.radians(degrees + (90 if width < height else 0))
    return (angle + math.pi / 2) % math.pi - math.pi / 2, max(width, height), min(width, height)


def _upright(page: Page, outlines: list[Points], engine: Engine) -> Page:
    boxes = sorted((_box(page, outline) for outline in outlines), key=lambda box: -box.width)
    strips = [stretched(page.strip(box), 1) for box in boxes[:12]]
    likelihood = engine.upside_down(strips)
    if abs(likelihood - 0.5) < 0.25:
        starts = [strip[:, : 6 * LINE_HEIGHT] for strip in strips[:4]]
        as_given, turned = (
            sum(c.score**4 for start in starts for c in engine.read(start[::way, ::way]))
            for way in (1, -1)
        )
        likelihood = float(turned > as_given)
    return page.turned_over() if likelihood > 0.5 else page


def _search(page: Page, glimpsed: list[Points], engine: Engine, *, pixels: float) -> list[Points]:
    """Look again, closer and upright, around the text that a glance found."""
    height, width = page.image.shape
    frame = page.levelled(np.array([(0, 0), (width, 0), (width, height), (0, height)]))
    points = page.levelled(np.concatenate(glimpsed))
    line = float(np.median([_box(page, outline).height for outline in glimpsed]))
    margin = 3 * line if len(glimpsed) > 8 else max(width, height)
    left, top = np.maximum(points.min(axis=0) - margin, frame.min(axis=0))
    right, bottom = np.minimum(points.max(axis=0) + margin, frame.max(axis=0))
    scale = min(SEARCH_HEIGHT / line, math.sqrt(pixels / ((right - left) * (bottom - top))), 2)
    corners = np.array(
        [
            page.pixel(*corner)
            for corner in [(left, top), (right, top), (right, bottom), (left, bottom)]
        ],
        np.float32,
    )
    size = np.maximum(1, np.round(np.array([right - left, bottom - top]) * scale)).astype(int)
    return _outlines(_cut(page.image, corners, *size), corners, engine)


def _outlines(cut: Grey, corners: Points, engine: Engine) -> list[Points]:
    """In the pixels of the photograph from which these corners were cut."""
    steps = (corners[[1, 3]] - corners[0]) / np.array(cut.shape[::-1])[:, None]
    return [outline @ steps + corners[0] for outline in engine.find(cut)]


def _level(page: Page, outlines: list[Points]) -> Page:
    boxes = [
        box for box in (_box(page, outline) for outline in outlines) if box.width > 4 * box.height
    ]
    if len(boxes) < 4:
        return page
    y, slopes, lengths = np.array([(box.y, box.slope, box.width / box.height) for box in boxes]).T
    span = max(page.image.shape)
    terms = np.stack([np.ones_like(y), y / span], axis=1)
    weights = lengths
    for _ in range(3):  # Each round gives less weight to the lines that fit worst.
        system = np.vstack([terms * weights[:, None], [0, 0.5]])
        fit = np.linalg.lstsq(system, np.append(slopes * weights, 0))[0]
        weights = lengths / np.hypot(1, (terms @ fit - slopes) / 0.01)
    return replace(page, tilt=float(fit[0]), fan=float(np.clip(fit[1], -0.5, 0.5)) / span)


def _box(page: Page, outline: Points) -> Piece:
    points = page.levelled(outline)
    angle, length, thickness = _axis(points)
    slope = math.tan(angle) if length > 6 * thickness and abs(angle) < 0.3 else 0
    x = points[:, 0]
    left, right = float(x.min()), float(x.max())
    y = points[:, 1] - slope * (x - (left + right) / 2)
    width, height = max(right - left, 1), max(float(np.ptp(y)), 1)
    grown = GROWTH * width * height / (2 * (width + height))
    middle = float(y.min() + y.max()) / 2
    return Piece("", (), left - grown, right + grown, middle, height + 1.3 * grown, slope)


def _lines(boxes: list[Piece], page: Page, engine: Engine) -> list[Piece]:
    boxes = sorted(boxes, key=lambda box: box.y)[:MAX_LINES]
    lines = (read_line(box, stretched(page.strip(box), SQUEEZE), engine) for box in boxes)
    return [line for line in lines if line.compact]


def _cut(image: Grey, corners: Points, width: int, height: int) -> Grey:
    # Sampling alone would skip pixels when shrinking, and so keep their noise.
    times = max(1, round(float(np.hypot(*(corners[3] - corners[0]))) / height))
    size = (width * times, height * times)
    target = np.array([(0, 0), (size[0], 0), (0, size[1])], np.float32)
    matrix = cv2.getAffineTransform(corners[[0, 1, 3]], target)
    cut = cv2.warpAffine(image, matrix, size, borderMode=cv2.BORDER_REPLICATE)
    return _resized(cut, width, height)


def _resized(image: Grey, width: int, height: int) -> Grey:
    return cv2.resize(image, (width, height), interpolation=cv2.INTER_AREA)
