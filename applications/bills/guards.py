"""What a value must pass before it is offered: a wrong one is far worse than none."""

import math
import re
from collections import defaultdict
from itertools import pairwise
from statistics import median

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
LEAST_SCORE_OF_A_PAGE = 0.92
LEAST_SCORE_OF_WORDS = 0.65
LEAST_SETTLED_SCORE = 0.45
# Each closer reading's stretch, and its extra rows above and below.
# Runs of zeros lose a digit unless they are stretched.
NUMBER_VIEWS = ((1.3, 0), (1.6, 5), (1.1, -3), (1.9, 2))
WORD_VIEWS = ((1.1, 0), (1.4, 5), (0.9, -2), (1.7, 2))
TWO_FORMS = "高崎"  # The engine gives these for 髙 and 﨑 too, and is sure of it.
WORD_SPACE = 0.17  # in heights of the line


def confirm(candidate: Candidate, cells: list[Piece], page: Page, engine: Engine) -> Found | Advice:
    """The value, or why it is not to be trusted."""
    field = candidate.field
    inks = [_whole(part, cells, page, is_digits=field in IDENTIFIERS) for part in candidate.parts]
    if any(is_at_the_edge(ink.piece, page, is_in_boxes=ink.is_in_boxes) for ink in inks):
        return Advice.CUT_OFF
    is_spoilt = any(map(glare.spoils_number if field in FIGURES else glare.spoils_words, inks))
    # A supply number that had lost a digit would not have 22.
    readings = [] if is_spoilt and field != "supply_point" else _agreed(candidate, inks, engine)
    if not readings or not (text := values.PARSERS[field](readings[0])):
        is_broken_off = field in IDENTIFIERS and re.search("^-|-$", candidate.text)
        return Advice.GLARE if is_spoilt or is_broken_off else Advice.BLURRED
    if field == "name" and set(text + candidate.text) & set(TWO_FORMS):
        return Advice.BLURRED
    printed = _hyphenated(text, readings) if field == "customer_number" else ""
    return Found(text=text, printed=printed, crop=page.crop(tuple(ink.piece for ink in inks)))


def is_too_blurred(lines: list[Piece]) -> bool:
    """On such a page an 8 can be read as a 5 at every scale, and with confidence."""
    return median(line.score for line in lines) < LEAST_SCORE_OF_A_PAGE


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


def _agreed(candidate: Candidate, inks: list[Ink], engine: Engine) -> list[str]:
    """The readings that agree, the latest first. Each that does not costs two more that do."""
    parse = values.PARSERS[candidate.field]
    is_number = candidate.field in NUMBERS
    least_score = LEAST_SCORE if is_number else LEAST_SCORE_OF_WORDS
    readings: defaultdict[str, list[str]] = defaultdict(list)
    sure = set()
    if candidate.value and _first_reading_counts(candidate, inks):
        readings[candidate.value.replace(" ", "")].append(candidate.text)
    for stretch, margin in NUMBER_VIEWS if is_number else WORD_VIEWS:
        lines = [engine.read(stretched(ink.view(margin), stretch)) for ink in inks]
        if candidate.field == "name":
            lines = [_spaced(line, ink) for line, ink in zip(lines, inks, strict=True)]
        text = candidate.together(["".join(c.text for c in line) for line in lines])
        value = (parse(text) or "").replace(" ", "")
        if not value or (candidate.field in IDENTIFIERS and not _fills_its_boxes(value, inks)):
            continue
        readings[value].insert(0, text)
        scores = [c.score for line in lines for c in line if _counts(c.text, value)]
        # A plan's doubtful voicing marks are settled by its words.
        is_settled = candidate.field in ("plan", "discount") and len(readings[value]) >= 3
        if min(scores, default=0) >= (LEAST_SETTLED_SCORE if is_settled else least_score):
            sure.add(value)
        dissent = sum(len(texts) for other, texts in readings.items() if other != value)
        if sure == {value} and len(readings[value]) >= 2 + 2 * dissent:
            return readings[value]
    return []


def _first_reading_counts(candidate: Candidate, inks: list[Ink]) -> bool:
    """Not if it saw the sides of boxes, or only a part of the value."""
    return all(
        not ink.is_in_boxes and ink.piece.width < part.width + part.height / 3
        for part, ink in zip(candidate.parts, inks, strict=True)
    )


def _fills_its_boxes(number: str, inks: list[Ink]) -> bool:
    is_in_boxes = any(ink.is_in_boxes for ink in inks)
    return not is_in_boxes or sum(ink.filled_boxes for ink in inks) == len(number)


def _counts(character: str, value: str) -> bool:
    return character.isdigit() or (character in value and character != "-")


def _hyphenated(number: str, readings: list[str]) -> str:
    forms = {text.translate(values.DASHES).replace(" ", "") for text in readings}
    form = forms.pop()
    return form if not forms and form != number == form.replace("-", "") else ""


def _spaced(name: list[Character], ink: Ink) -> list[Character]:
    """The engine often drops a name's spaces, which show as gaps much wider than the rest."""
    text = values.HONORIFIC.sub("", "".join(c.text for c in name))
    if " " in text.strip():
        return name
    widths = [ink.gap_between(a.place, b.place) for a, b in pairwise(name[: len(text)])]
    widest = max([*widths, WORD_SPACE])
    spaces = [at for at, width in enumerate(widths, 1) if width >= max(0.8 * widest, WORD_SPACE)]
    if len(spaces) > min(2, len(text) // 2) or any(0.68 < w / widest < 0.8 for w in widths):
        return name
    spaced = list(name)
    for at in reversed(spaces):
        spaced.insert(at, Character(" ", name[at].place, 1))
    return spaced
