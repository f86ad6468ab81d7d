"""Text and where it stands on the page, once the page is upright and its rows are level."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Piece:
    """A run of characters on one line."""

    text: str
    places: tuple[float, ...]  # the x of each character's middle
    left: float
    right: float
    y: float  # of its middle
    height: float  # with a margin: about 1.4 times that of a kanji
    slope: float = 0
    score: float = 1  # the mean of its characters' scores

    @property
    def x(self) -> float:
        return (self.left + self.right) / 2

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def compact(self) -> str:
        return self.text.replace(" ", "")

    def y_at(self, x: float) -> float:
        return self.y + self.slope * (x - self.x)

    def part(self, start: int, end: int) -> "Piece":
        """These characters alone, less any spaces around them."""
        chosen = self.text[start:end]
        start, end = end - len(chosen.lstrip()), start + len(chosen.rstrip())
        before, after = (
            len(self.text[:start].rstrip()),
            len(self.text) - len(self.text[end:].lstrip()),
        )
        left, right = self.left, self.right
        if before:
            left = max(self._between(before - 1, start), self.places[start] - 0.7 * self.height)
        if after < len(self.text):
            right = min(self._between(end - 1, after), self.places[end - 1] + 0.7 * self.height)
        return replace(
            self,
            text=self.text[start:end],
            places=self.places[start:end],
            left=left,
            right=right,
            y=self.y_at((left + right) / 2),
        )

    def _between(self, first: int, second: int) -> float:
        """Where two characters meet. A kanji is twice as wide as a digit."""
        one, other = (1 if self.text[index].isascii() else 2 for index in (first, second))
        return (self.places[first] * other + self.places[second] * one) / (one + other)

    def shares_row_with(self, other: "Piece") -> bool:
        return abs(self.y - other.y) < 0.5 * max(self.height, other.height)

    def covers(self, other: "Piece") -> bool:
        return self.left <= other.x <= self.right and self.shares_row_with(other)

    def offset(self, other: "Piece") -> float:
        """How far they are from being aligned, by either edge or by their middles."""
        return min(
            abs(self.left - other.left), abs(self.x - other.x), abs(self.right - other.right)
        )

    def overlap(self, other: "Piece") -> float:
        """How much of their widths they share; a gap between them is negative."""
        return min(self.right, other.right) - max(self.left, other.left)


def joined(pieces: Sequence[Piece]) -> Piece:
    """Pieces of one row, from left to right, as one with a space where each ends."""
    first, last = pieces[0], pieces[-1]
    if len(pieces) == 1:
        return first
    places = list(first.places)
    for piece in pieces[1:]:
        places += [piece.left, *piece.places]
    longest = max(pieces, key=lambda piece: len(piece.text))
    is_even = max(piece.height for piece in pieces) < 1.3 * min(piece.height for piece in pieces)
    slope = (last.y - first.y) / max(last.x - first.x, 1) if is_even else longest.slope
    if last.x - first.x < 10 * longest.height:
        slope = longest.slope
    middle = (first.left + last.right) / 2
    weight = sum(piece.width for piece in pieces)
    return Piece(
        text=" ".join(piece.text for piece in pieces),
        places=tuple(places),
        left=first.left,
        right=last.right,
        y=sum((piece.y + slope * (middle - piece.x)) * piece.width for piece in pieces) / weight,
        height=max(piece.height for piece in pieces),
        slope=slope,
        score=min(piece.score for piece in pieces),
    )


def right_of(piece: Piece, others: Iterable[Piece]) -> Piece | None:
    row = [
        other
        for other in others
        if other.x > piece.right and other.left > piece.x and piece.shares_row_with(other)
    ]
    return min(row, key=lambda other: other.left + 2 * (other.y - piece.y), default=None)


def left_of(piece: Piece, others: Iterable[Piece]) -> Piece | None:
    row = [
        other
        for other in others
        if other.x < piece.left and other.right < piece.x and piece.shares_row_with(other)
    ]
    return max(row, key=lambda other: other.right, default=None)


def below(piece: Piece, others: Iterable[Piece], *, within: float) -> Piece | None:
    """The nearest piece underneath, across a gap of at most so many lines."""
    return _stacked(piece, others, within, direction=1)


def above(piece: Piece, others: Iterable[Piece], *, within: float) -> Piece | None:
    return _stacked(piece, others, within, direction=-1)


def _stacked(piece: Piece, others: Iterable[Piece], within: float, direction: int) -> Piece | None:
    column = [
        other
        for other in others
        if piece.overlap(other) > 0
        and (other.y - piece.y) * direction > 0.4 * max(piece.height, other.height)
        and abs(other.y - piece.y) - (piece.height + other.height) / 2 < within * piece.height
    ]
    nearest = min(column, key=lambda other: abs(other.y - piece.y), default=None)
    if not nearest:
        return None
    return max(filter(nearest.shares_row_with, column), key=piece.overlap)
