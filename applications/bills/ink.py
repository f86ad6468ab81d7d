"""The marks that a value leaves on the paper, which show what the engine would pass over."""

from dataclasses import replace
from itertools import pairwise
from statistics import median

import cv2
import numpy as np

from applications.bills.engine import LINE_HEIGHT, Grey
from applications.bills.page import Page
from applications.bills.pieces import Piece

# Lengths are in the pixels of a strip, whose line is LINE_HEIGHT high and whose digits about half.
MARGIN = LINE_HEIGHT // 2  # above and below the line
BAND = slice(MARGIN + 8, MARGIN + LINE_HEIGHT - 8)
SURROUNDINGS = 2 * LINE_HEIGHT  # before and after it
NEXT_LETTER = 22  # the widest gap between two characters
NEXT_BOX = 75  # and between two digits in boxes
SHORTEST_LETTER = 14
INKED = 0.45

Span = tuple[int, int]


class Ink:
    """A piece and its surroundings, dark on light, with the rules of tables lifted out."""

    def __init__(self, piece: Piece, page: Page, *, is_digits: bool) -> None:
        self.piece = piece
        strip = page.strip(piece, ends=SURROUNDINGS / LINE_HEIGHT, sides=MARGIN / LINE_HEIGHT)
        self.inside = slice(SURROUNDINGS, strip.shape[1] - SURROUNDINGS)
        dark, usual, light = np.percentile(strip[MARGIN:-MARGIN, self.inside], (3, 50, 97))
        self.is_light_on_dark = bool(usual - dark < 0.6 * (light - usual))
        self.strip = 255 - strip if self.is_light_on_dark else strip
        # Whatever is taller than a character is paper or a rule, which would be read as a 1.
        tallest = np.ones((41 if is_digits else 49, 1), np.uint8)
        widened = cv2.erode(self.strip, np.ones((1, 3), np.uint8))
        behind = np.maximum(cv2.morphologyEx(widened, cv2.MORPH_CLOSE, tallest), 1)
        self.darkness = 1 - np.minimum(self.strip / behind.astype(np.float32), 1)
        self._band = cv2.blur(self.darkness, (3, 3))[BAND]
        darkest = self._band.max(axis=0)
        strength = max(float(np.percentile(darkest[self.inside], 88)), 0.02)
        # A sheen pales one end of a line, so each column is judged by the ink around it.
        around = cv2.dilate(darkest[None], np.ones((1, 2 * LINE_HEIGHT + 25), np.uint8))[0]
        self._band = self._band / np.clip(0.92 * around, 0.55 * strength, strength)
        self.columns = self._band.max(axis=0)  # 1 for full ink
        paper = cv2.morphologyEx(behind, cv2.MORPH_CLOSE, np.ones((1, 15), np.uint8))
        rules = (1 - behind / paper)[BAND].mean(axis=0) > max(0.06, strength / 5)
        self.rules = cv2.dilate(rules.astype(np.uint8)[None], np.ones((1, 5), np.uint8))[0] > 0
        self._all_marks = spans(self.columns > INKED)
        self.marks = [
            (start, end)
            for start, end in self._all_marks
            if end > self.inside.start + 2 and start < self.inside.stop - 2
        ]
        self.letters = [mark for mark in self.marks if self._is_letter(mark)]

    @property
    def is_in_boxes(self) -> bool:
        if len(self.letters) == 1:
            start, end = self.letters[0]
            return self.is_ruled((start - 35, start)) and self.is_ruled((end, end + 35))
        ruled = [self.is_ruled(gap) for gap in gaps(self.letters)]
        return sum(ruled) > 0.6 * len(ruled)

    @property
    def filled_boxes(self) -> int:
        return 1 + sum(end - start > 7 for start, end in gaps(self.letters))

    def is_ruled(self, span: Span) -> bool:
        return bool(self.rules[max(0, span[0]) : span[1]].any())

    def with_next_letters(self, *, least: float, most: float) -> Piece:
        """The piece, grown over any character just beside it that lies between these two x."""
        if not self.letters:
            return self.piece
        usual_gap = median([end - start for start, end in gaps(self.marks)] or [0])
        reach = NEXT_BOX if self.is_in_boxes else max(NEXT_LETTER, 1.8 * usual_gap)
        first, last = self.marks[0][0], self.marks[-1][1]
        others = [mark for mark in self._all_marks if self._is_letter(mark)]
        for start, end in others:
            if 0 < start - last < reach and self._x(end) < most:
                last = end
        for start, end in reversed(others):
            if 0 < first - end < reach and self._x(start) > least:
                first = start
        left = max(min(self.piece.left, self._x(first - 8)), min(least, self.piece.left))
        right = min(max(self.piece.right, self._x(last + 8)), max(most, self.piece.right))
        start, end = self.marks[0]
        is_of_its_label = start < self.inside.start - 12 and end < self.inside.start + 16
        if is_of_its_label and self._x(start) < least and len(self.marks) > 1:
            left = self._x(max(end + 3, self.marks[1][0] - 12))
        return replace(self.piece, left=left, right=right, y=self.piece.y_at((left + right) / 2))

    def view(self, margin: int) -> Grey:
        """The line alone, with so many more rows above and below. Boxed digits are closed up."""
        kept = np.zeros(len(self.columns), bool)
        if self.is_in_boxes:
            for start, end in self.marks:
                kept[max(0, start - 5) : end + 5] = True
        else:
            kept[self.inside.start - 2 : self.inside.stop + 2] = True
        levels = 255 - 255 * self.darkness[MARGIN - margin : margin - MARGIN, kept]
        return np.pad(levels.astype(np.uint8), ((0, 0), (6, 6)), constant_values=250)

    def gap_between(self, one: float, other: float) -> float:
        """The blank midway between two places in a view, in heights of the line."""
        length = self.inside.stop - self.inside.start + 16
        middle = self.inside.start - 8 + (one + other) / 2 * length
        near = [end - start for start, end in gaps(self.marks) if start - 9 < middle < end + 9]
        return max(near, default=0) / LINE_HEIGHT

    def column(self, x: float) -> int:
        return round(SURROUNDINGS + (x - self.piece.left) / self.piece.height * LINE_HEIGHT)

    def _is_letter(self, mark: Span) -> bool:
        rows = self._band[:, mark[0] : mark[1]].max(axis=1) > INKED
        is_whole = mark[0] > 0 and mark[1] < len(self.columns)
        return is_whole and mark[1] - mark[0] > 2 and rows.sum() >= SHORTEST_LETTER

    def _x(self, column: int) -> float:
        return self.piece.left + (column - SURROUNDINGS) * self.piece.height / LINE_HEIGHT


def spans(flags: Grey) -> list[Span]:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def gaps(marks: list[Span]) -> list[Span]:
    return [(one[1], other[0]) for one, other in pairwise(marks)]
