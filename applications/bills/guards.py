"""What a value must pass before it is offered: a wrong one is far worse than none."""

from collections import Counter

import cv2
import numpy as np

from applications.bills import values
from applications.bills.engine import LINE_HEIGHT, Engine, Grey
from applications.bills.findings import Advice
from applications.bills.page import Page, stretched
from applications.bills.pieces import Piece
from applications.bills.search import Candidate

NUMBERS = ("supply_point", "customer_number", "kwh", "reading_day", "month", "amount")
LEAST_SCORE = 0.8
# Each closer reading's stretch, and the margin above and below in heights of the line.
# Runs of zeros lose a digit unless they are stretched.
VIEWS = ((1.3, 0.0), (1.6, 0.1), (1.1, -0.08), (1.9, 0.0))
TWO_FORMS = "高崎"  # The engine gives these for 髙 and 﨑 too, and is sure of it.
SIDES = 0.5
ENDS = 2


def confirm(candidate: Candidate, page: Page, engine: Engine) -> str | Advice:
    """The value, or why it is not to be trusted."""
    if any(is_at_the_edge(part, page) for part in candidate.parts):
        return Advice.CUT_OFF
    if candidate.field == "name" and set(candidate.text) & set(TWO_FORMS):
        return Advice.BLURRED
    strips = [_dark_on_light(page.strip(part, ends=ENDS, sides=SIDES)) for part in candidate.parts]
    if any(_is_washed_out(strip, candidate.field) for strip in strips):
        return Advice.GLARE
    return _agreed(candidate, [_without_rules(strip) for strip in strips], engine) or Advice.BLURRED


def is_at_the_edge(piece: Piece, page: Page) -> bool:
    """Whether another character could stand beside it, outside the frame."""
    ends = 0.1 if values.HONORIFIC.search(piece.text) or piece.text[-1] in "円h日" else 0.7
    start = page.corners(piece, ends=0.6, sides=-0.2)[[0, 3]]
    corners = np.concatenate([start, page.corners(piece, ends=ends, sides=-0.2)[[1, 2]]])
    return bool((corners < 0).any() or (corners > page.image.shape[::-1]).any())


def _agreed(candidate: Candidate, strips: list[Grey], engine: Engine) -> str | None:
    parse, is_number = values.PARSERS[candidate.field], candidate.field in NUMBERS
    votes: Counter[str] = Counter()
    sure: dict[str, str] = {}
    if candidate.value:
        votes[candidate.value.replace(" ", "")] += 1
    for stretch, margin in VIEWS:
        top, left = round((SIDES - margin) * LINE_HEIGHT), round((ENDS - 0.05) * LINE_HEIGHT)
        stretch = stretch if is_number else stretch - 0.25
        lines = [engine.read(stretched(s[top:-top, left:-left], stretch)) for s in strips]
        value = parse(candidate.together(["".join(c.text for c in line) for line in lines]))
        if not value:
            continue
        key = value.replace(" ", "")
        votes[key] += 1
        scores = [c.score for line in lines for c in line if _matters(c.text, value, is_number)]
        if min(scores, default=0) >= (LEAST_SCORE if is_number else 0.6):
            sure[key] = value
        best, count = votes.most_common(1)[0]
        if set(sure) == {best} and count >= 2 + 2 * (votes.total() - count):
            return sure[best]
    return None


def _matters(character: str, value: str, is_number: bool) -> bool:
    return character.isdigit() or (character in value and character not in " -")


def _dark_on_light(strip: Grey) -> Grey:
    dark, middle, light = np.percentile(_text_of(strip), (3, 50, 97))
    return 255 - strip if middle - dark < 0.6 * (light - middle) else strip


def _text_of(strip: Grey) -> Grey:
    top, left = round(SIDES * LINE_HEIGHT), round(ENDS * LINE_HEIGHT)
    return strip[top:-top, left:-left]


def _paper(strip: Grey) -> Grey:
    kernel = np.ones((LINE_HEIGHT // 2 + 1, LINE_HEIGHT // 2 + 1), np.uint8)
    return cv2.morphologyEx(cv2.blur(strip, (3, 3)), cv2.MORPH_CLOSE, kernel)


def _without_rules(strip: Grey) -> Grey:
    """Lift out what is taller than any character: the side of a box is read as a 1."""
    widened = cv2.erode(strip, np.ones((1, 3), np.uint8))
    rules = cv2.morphologyEx(widened, cv2.MORPH_CLOSE, np.ones((LINE_HEIGHT + 1, 1), np.uint8))
    level = np.clip(strip / np.maximum(rules, 1), 0, 1)
    cleaned: Grey = (level * 255).astype(np.uint8)
    return cleaned


def _is_washed_out(strip: Grey, field: str) -> bool:
    return False
