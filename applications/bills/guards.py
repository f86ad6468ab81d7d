"""What a value must pass before it is offered: a wrong one is far worse than none."""

import math
import re
from collections import Counter

from applications.bills import glare, pieces, values
from applications.bills.engine import Character, Engine
from applications.bills.findings import Advice, Found
from applications.bills.ink import Ink
from applications.bills.page import Page, stretched
from applications.bills.pieces import Piece
from applications.bills.search import Candidate

IDENTIFIERS = ("supply_point", "customer_number")
FIGURES = (*IDENTIFIERS, "kwh", "amount")
NUMBERS = (*FIGURES, "reading_day", "month")
LEAST_SCORE = 0.8
LEAST_SCORE_OF_WORDS = 0.6
# Each closer reading's stretch, and its extra rows above and below.
# Runs of zeros lose a digit unless they are stretched.
NUMBER_VIEWS = ((1.3, 0), (1.6, 5), (1.1, -3), (1.9, 2))
WORD_VIEWS = ((1.1, 0), (1.4, 5), (0.9, -2), (1.7, 2))
TWO_FORMS = "高崎"  # The engine gives these for 髙 and 﨑 too, and is sure of it.
WORD_SPACE = 0.24  # in heights of the line


def confirm(candidate: Candidate, cells: list[Piece], page: Page, engine: Engine) -> Found | Advice:
    """The value, or why it is not to be trusted."""
    field = candidate.field
    inks = [_whole(part, cells, page, is_digits=field in IDENTIFIERS) for part in candidate.parts]
    if any(is_at_the_edge(ink.piece, page, is_in_boxes=ink.is_in_boxes) for ink in inks):
        return Advice.CUT_OFF
    is_spoilt = any(map(glare.spoils_number if field in FIGURES else glare.spoils_words, inks))
    # A supply number that had lost a digit would not have 22.
    text = None if is_spoilt and field != "supply_point" else _agreed(candidate, inks, engine)
    if not text:
        return Advice.GLARE if is_spoilt else Advice.BLURRED
    if field == "name" and set(text + candidate.text) & set(TWO_FORMS):
        return Advice.BLURRED
    return Found(text=text, crop=page.crop(tuple(ink.piece for ink in inks)))


def is_at_the_edge(piece: Piece, page: Page, *, is_in_boxes: bool = False) -> bool:
    """Whether another character could stand beside it, outside the frame."""
    room = 1.5 if is_in_boxes else 0.7
    is_closed = values.HONORIFIC.search(piece.text) or re.search("(円|Wh|[0-9] ?日)$", piece.text)
    start = page.corners(piece, ends=room, sides=-0.15)[[0, 3]]
    end = page.corners(piece, ends=0 if is_closed else room, sides=-0.15)[[1, 2]]
    return not (page.holds(start) and page.holds(end))


def _whole(piece: Piece, cells: list[Piece], page: Page, *, is_digits: bool) -> Ink:
    """The engine often misses a lone character at either end, and most of a row of boxes."""
    before, after = pieces.left_of(piece, cells), pieces.right_of(piece, cells)
    least, most = before.right if before else -math.inf, after.left if after else math.inf
    ink = Ink(piece, page, is_digits=is_digits)
    for _ in range(22):
        grown = ink.with_next_letters(least=least, most=most)
        if abs(grown.width - ink.piece.width) < 0.1 * piece.height:
            break
        ink = Ink(grown, page, is_digits=is_digits)
    return ink


def _agreed(candidate: Candidate, inks: list[Ink], engine: Engine) -> str | None:
    """Readings at other scales must agree, two more of them for each that does not."""
    parse, is_number = values.PARSERS[candidate.field], candidate.field in NUMBERS
    is_in_boxes = any(ink.is_in_boxes for ink in inks)
    has_grown = sum(i.piece.width for i in inks) > sum(
        p.width + p.height / 3 for p in candidate.parts
    )
    votes: Counter[str] = Counter()
    sure: dict[str, str] = {}
    if candidate.value and not is_in_boxes and not has_grown:
        votes[candidate.value.replace(" ", "")] += 1
    for stretch, margin in NUMBER_VIEWS if is_number else WORD_VIEWS:
        lines = [engine.read(stretched(ink.view(margin), stretch)) for ink in inks]
        if candidate.field == "name":
            lines = [_spaced(line, ink) for line, ink in zip(lines, inks, strict=True)]
        value = parse(candidate.together(["".join(c.text for c in line) for line in lines]))
        if not value:
            continue
        boxes = sum(ink.filled_boxes for ink in inks)
        if is_in_boxes and candidate.field in IDENTIFIERS and boxes != len(value):
            continue
        key = value.replace(" ", "")
        votes[key] += 1
        scores = [c.score for line in lines for c in line if _counts(c.text, value)]
        if min(scores, default=0) >= (LEAST_SCORE if is_number else LEAST_SCORE_OF_WORDS) or (
            not is_number and candidate.field != "name" and votes[key] >= 4
        ):
            sure[key] = value
        best, count = votes.most_common(1)[0]
        if set(sure) == {best} and count >= 2 + 2 * (votes.total() - count):
            return sure[best]
    return None


def _counts(character: str, value: str) -> bool:
    return character.isdigit() or (character in value and character not in " -")


def _spaced(name: list[Character], ink: Ink) -> list[Character]:
    """The engine often drops the space after a surname, which shows as the widest gap."""
    text = values.HONORIFIC.sub("", "".join(c.text for c in name))
    if " " in text.strip() or len(text) < 2:
        return name
    place, width = ink.widest_gap(before=name[len(text) - 1].place)
    at = sum(c.place < place for c in name)
    return [*name[:at], Character(" ", place, 1), *name[at:]] if width > WORD_SPACE else name
