"""Which characters the documents' font can draw.

PDF/A forbids a missing glyph, so text is checked as it is typed and not after it is signed.
"""

import unicodedata
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import noto_cjk_sans_jp_bold
import noto_cjk_sans_jp_regular
from fontTools.ttLib import TTFont

LINE_BREAKS = "\n\r"


def font_paths() -> list[Path]:
    """The regular and the bold font file, which cover the same characters."""
    return [Path(font.FONT_PATH) for font in (noto_cjk_sans_jp_regular, noto_cjk_sans_jp_bold)]


def undrawable(text: str) -> list[str]:
    """The distinct characters that would fail a PDF or be invisible in it, in order of use."""
    return list(dict.fromkeys(c for cluster in _clusters(text) for c in _faults(cluster)))


def _clusters(text: str) -> Iterator[str]:
    """Each character together with the marks and selectors that follow it."""
    start = 0
    for index, character in enumerate(text):
        if index and not _is_mark(character):
            yield text[start:index]
            start = index
    if text:
        yield text[start:]


def _faults(cluster: str) -> list[str]:
    base, marks = cluster[0], cluster[1:]
    if _is_mark(base):
        return list(cluster)
    if not _has_glyph(base):
        return [base]
    if not marks or base.isspace() or ord(base) not in _code_points():
        return list(marks)
    # A variant that the font lacks is drawn in its usual form, and stays in the PDF's text.
    if _is_selector(marks[0]):
        return list(marks[1:])
    composed = unicodedata.normalize("NFC", cluster)
    is_spelled_out = unicodedata.is_normalized("NFD", cluster)
    if is_spelled_out and len(composed) == 1 and ord(composed) in _code_points():
        return []
    return [mark for mark in marks if not _has_glyph(mark)]


def _has_glyph(character: str) -> bool:
    if character in LINE_BREAKS:
        return True
    if unicodedata.category(character).startswith("C"):
        return False
    if ord(character) in _code_points():
        return True
    # The shaper builds a missing letter from its canonical parts: č from c and a caron.
    parts = unicodedata.decomposition(character).split()
    if not parts or parts[0].startswith("<"):
        return False
    return all(_has_glyph(chr(int(part, 16))) for part in parts)


def _is_mark(character: str) -> bool:
    return unicodedata.category(character).startswith("M")


def _is_selector(character: str) -> bool:
    return "\ufe00" <= character <= "\ufe0f" or "\U000e0100" <= character <= "\U000e01ef"


@cache
def _code_points() -> frozenset[int]:
    with TTFont(font_paths()[0], lazy=True) as font:
        # Made-up glyph names spare fontTools from reading the outlines to find the real ones.
        font.setGlyphOrder([str(number) for number in range(font["maxp"].numGlyphs)])
        return frozenset(font.getBestCmap())
