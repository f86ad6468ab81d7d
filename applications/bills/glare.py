"""Signs that a reflection has taken part of a value. What is left would be read with confidence.

On white paper a reflection is hardly brighter than the rest, so it is known by what it does to ink.
"""

import re
from statistics import median

import cv2
import numpy as np

from applications.bills.ink import BAND, Ink, gaps, spans

# In the pixels of a strip.
LONGEST_FADE = 7  # from a trace of ink to its full strength; print is sharper than that
WIDEST_SPACE = 36


def spoils_number(ink: Ink) -> bool:
    if not ink.marks:
        return False
    # A unit is often printed apart from its number, and in a paler colour.
    unit = re.search(r"[円k(]|(?<=,[0-9]{3})\.?-$", ink.piece.text)
    end = ink.column(ink.piece.places[unit.start()]) if unit else len(ink.columns)
    return _has_a_hole(ink, end) or _fade(ink, end) > LONGEST_FADE or _has_a_patch(ink)


def spoils_words(ink: Ink) -> bool:
    """Kanji begin and end in thinner strokes than digits do."""
    if not ink.marks:
        return False
    return _fade(ink, len(ink.columns)) > 3 * LONGEST_FADE or _has_a_patch(ink)


def _has_a_hole(ink: Ink, end: int) -> bool:
    marks = ink.letters if ink.is_in_boxes else ink.marks
    between = gaps([mark for mark in marks if mark[1] < end - 12])
    usual = median([stop - start for start, stop in between] or [0])
    if ink.is_in_boxes:
        return any(stop - start > 2.2 * usual + 12 for start, stop in between)
    most = max(WIDEST_SPACE, 2.5 * usual if len(between) > 2 else 0)
    return any(stop - start > most and not ink.is_ruled((start, stop)) for start, stop in between)


def _fade(ink: Ink, end: int) -> int:
    """The longest way from a trace of ink to its full strength, at either end of any word."""
    noise = float(np.percentile(ink.columns, 20))
    level = (ink.columns - noise) / max(1 - noise, 0.01) * ~ink.rules
    traces = (level > 0.17).astype(np.uint8)[None]
    words = cv2.morphologyEx(traces, cv2.MORPH_CLOSE, np.ones((1, 29), np.uint8))[0]
    fades = [0]
    for start, stop in spans(words > 0):
        strong = np.flatnonzero(level[start:stop] > 0.62)
        if not strong.size or stop < ink.marks[0][0] or start > min(ink.marks[-1][1], end - 16):
            continue
        if start > ink.inside.start - 30:
            fades.append(int(strong[0]))
        if stop < min(ink.inside.stop + 30, end):
            fades.append(stop - start - 1 - int(strong[-1]))
    return max(fades)


def _has_a_patch(ink: Ink) -> bool:
    """On a dark screen a reflection is as bright as the letters, and far thicker."""
    if not ink.is_light_on_dark:
        return False
    near = ink.strip[BAND, max(0, ink.marks[0][0] - 30) : ink.marks[-1][1] + 30]
    letters, screen = np.percentile(near, (3, 85))
    return bool(cv2.dilate(near, np.ones((17, 17), np.uint8)).min() < (letters + screen) / 2)
