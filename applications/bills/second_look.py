"""Go back to where the first reading left a label without its value, or a value without a label."""

import re
from dataclasses import replace

import cv2
import numpy as np

from applications.bills import search
from applications.bills.advice import NEEDED
from applications.bills.engine import Engine
from applications.bills.page import Page, lines_in, read_line, stretched
from applications.bills.pieces import Piece
from applications.bills.search import Sheet, labels

MAX_LABELS = 16
MAX_AREAS = 4
SURE_SCORE = 0.97


def completed(sheet: Sheet, page: Page, engine: Engine) -> Sheet:
    if _missing(sheet):
        sheet = Sheet(_with_clearer_labels(sheet, page, engine))
    lines = list(sheet.lines)
    lonely = [label for field in _missing(sheet) for label in sheet.labelled(field)]
    for label in lonely[:MAX_AREAS]:
        area = replace(
            label,
            left=label.left - 3 * label.height,
            right=label.right + 28 * label.height,
            y=label.y + label.height,
            height=5 * label.height,
            slope=0,
        )
        lines += lines_in(area, page, engine, line_height=label.height, known=lines)
    return Sheet(lines) if len(lines) > len(sheet.lines) else sheet


def _missing(sheet: Sheet) -> list[str]:
    return [field for field in (*NEEDED, "plan") if not search.candidates(sheet, field)]


def _with_clearer_labels(sheet: Sheet, page: Page, engine: Engine) -> list[Piece]:
    doubtful = [
        line
        for line in sheet.lines
        if line.score < SURE_SCORE
        and line.width < 9 * line.height
        and not re.search("[0-9]{3}|[0-9][月円]", line.text)
        and not labels.whole(line.text)
    ]
    clearer = {line: _as_a_label(line, page, engine) for line in doubtful[:MAX_LABELS]}
    return [clearer.get(line, line) for line in sheet.lines]


def _as_a_label(line: Piece, page: Page, engine: Engine) -> Piece:
    readings = [line]
    for sides, stretch in ((-0.05, 1.15), (0.15, 1.3)):
        strip = cv2.GaussianBlur(page.strip(line, sides=sides).astype(np.float32), (0, 0), 1)
        sharpened = strip + 2 * (strip - cv2.GaussianBlur(strip, (0, 0), 3))
        readings.append(read_line(line, stretched(sharpened, stretch), engine))
        if labels.whole(readings[-1].text):
            return readings[-1]
    return max(readings, key=lambda reading: (bool(labels.find(reading.text)), reading.score))
