"""Which characters the documents' fonts can draw.

PDF/A forbids a missing glyph, so text is checked as it is typed and not after it is signed.
"""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from pathlib import Path

import noto_cjk_sans_jp_bold
import noto_cjk_sans_jp_regular
from fontTools.ttLib import TTFont

LINE_BREAKS = "\n\r"
LATIN_CLUSTER = "[A-Za-z\u00c0-\u02bc\u1e00-\u1eff][\u0300-\u036f]*"


def font_paths() -> list[Path]:
    """The Japanese font and then the Latin one, each regular and bold with the same characters."""
    japanese = (noto_cjk_sans_jp_regular, noto_cjk_sans_jp_bold)
    latin = Path(str(files("font_source_sans_pro"))) / "files"
    return [
        *(Path(font.FONT_PATH) for font in japanese),
        *(latin / f"SourceSansPro-{weight}.otf" for weight in ("Regular", "Bold")),
    ]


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
    """A cluster is drawn in one font, so one font must have the whole of it."""
    japanese, latin = _repertoires()
    faults = _faults_in(japanese, cluster)
    if faults and re.fullmatch(LATIN_CLUSTER, cluster):
        return _faults_in(latin, cluster)
    return faults


def _faults_in(font: frozenset[int], cluster: str) -> list[str]:
    base, marks = cluster[0], cluster[1:]
    if _is_mark(base):
        return list(cluster)
    if not _has_glyph(font, base):
        return [base]
    if not marks or base.isspace() or ord(base) not in font:
        return list(marks)
    # A variant that the font lacks is drawn in its usual form, and stays in the PDF's text.
    if _is_selector(marks[0]):
        return list(marks[1:])
    composed = unicodedata.normalize("NFC", cluster)
    is_spelled_out = unicodedata.is_normalized("NFD", cluster)
    if is_spelled_out and len(composed) == 1 and ord(composed) in font:
        return []
    return [mark for mark in marks if not _has_glyph(font, mark)]


def _has_glyph(font: frozenset[int], character: str) -> bool:
    if character in LINE_BREAKS:
        return True
    if unicodedata.category(character).startswith("C"):
        return False
    if ord(character) in font:
        return True
    # The shaper builds a missing letter from its canonical parts: ḱ from k and an acute.
    parts = unicodedata.decomposition(character).split()
    if not parts or parts[0].startswith("<"):
        return False
    return all(_has_glyph(font, chr(int(part, 16))) for part in parts)


def _is_mark(character: str) -> bool:
    return unicodedata.category(character).startswith("M")


def _is_selector(character: str) -> bool:
    return "\ufe00" <= character <= "\ufe0f" or "\U000e0100" <= character <= "\U000e01ef"


@cache
def _repertoires() -> list[frozenset[int]]:
    return [_code_points(path) for path in font_paths()[::2]]


def _code_points(path: Path) -> frozenset[int]:
    with TTFont(path, lazy=True) as font:
        # Made-up glyph names spare fontTools from reading the outlines to find the real ones.
        font.setGlyphOrder([str(number) for number in range(font["maxp"].numGlyphs)])
        return frozenset(font.getBestCmap())
