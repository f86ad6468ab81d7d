"""The one typesetter: a tree of blocks in, an A4 PDF/A out."""

import base64
import io
import json
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any, Literal, NotRequired, TypedDict

import typst
from django.http import HttpResponse
from django.utils.cache import add_never_cache_headers
from django.utils.http import content_disposition_header
from PIL import Image

from denki_site.japanese.glyphs import font_paths, undrawable
from eligibility.blocks import Block, Section

TEMPLATE = Path(__file__).parent / "typst" / "document.typ"
# What Japanese typesetters put for a character that they do not have.
GETA = "〓"
PICTURE_MM = (172, 205)


class Tick(TypedDict):
    type: Literal["tick"]
    text: str
    ticked: bool


class Picture(TypedDict):
    type: Literal["picture"]
    label: str
    svg: str
    mm: float


class Contents(TypedDict):
    type: Literal["contents"]


PrintedBlock = Block | Tick | Picture | Contents


class PrintedSection(TypedDict):
    """A section with what only paper has.

    `part` is a title over it and those that follow; `together` keeps it on one page if it fits.
    """

    title: str
    blocks: Sequence[PrintedBlock]
    frame: NotRequired[Literal["key_terms", "cooling_off"]]
    new_page: NotRequired[bool]
    part: NotRequired[str]
    together: NotRequired[bool]
    compact: NotRequired[bool]


CONTENTS: PrintedSection = {"title": "目次", "blocks": [{"type": "contents"}], "together": True}


def render(
    *,
    title: str,
    sections: Sequence[Section | PrintedSection],
    shop_name: str,
    number: str = "",
    number_label: str = "受付番号",
    sample: bool,
) -> bytes:
    document = {
        "title": title,
        "sections": list(sections),
        "shop": shop_name,
        "reference": f"{number_label} {number}" if number else "",
        "sample": sample,
    }
    # A compiler serves one document; only the fonts can be shared between threads.
    compiler = typst.Compiler(
        TEMPLATE,
        font_paths=_fonts(),
        sys_inputs={"document": json.dumps(_drawable(document), ensure_ascii=False)},
    )
    content = compiler.compile(format="pdf", pdf_standards="a-2b")
    assert isinstance(content, bytes)
    return content


def picture(jpeg: bytes, *, label: str) -> Picture:
    """Wrapped in SVG, since typst takes only text and a photograph must not touch a local disk."""
    with Image.open(io.BytesIO(jpeg)) as image:
        width, height = image.size
    size = f'width="{width}" height="{height}"'
    source = f"data:image/jpeg;base64,{base64.b64encode(jpeg).decode()}"
    return {
        "type": "picture",
        "label": label,
        "svg": f'<svg xmlns="http://www.w3.org/2000/svg" {size}>'
        f'<image {size} href="{source}"/></svg>',
        "mm": min(PICTURE_MM[0], PICTURE_MM[1] * width / height),
    }


def pdf_response(content: bytes, filename: str) -> HttpResponse:
    response = HttpResponse(content, content_type="application/pdf")
    response["Content-Disposition"] = content_disposition_header(False, filename) or "inline"
    # The pages' policy forbids embedded objects, and to a browser its PDF viewer is one.
    response["Content-Security-Policy"] = "frame-ancestors 'none'"
    add_never_cache_headers(response)
    return response


@cache
def _fonts() -> typst.Fonts:
    folders = list(dict.fromkeys(path.parent for path in font_paths()))
    return typst.Fonts(include_system_fonts=False, include_embedded_fonts=False, font_paths=folders)


def _drawable(value: Any) -> Any:
    """Forms refuse what the font lacks, but a device's or a shop's name must not stop a PDF."""
    if isinstance(value, dict):
        return {key: _drawable(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_drawable(each) for each in value]
    if isinstance(value, str) and not all(map(_stands_alone, set(value))):
        text = value.replace("\t", " ")
        return text.translate(dict.fromkeys(map(ord, undrawable(text)), GETA))
    return value


@cache
def _stands_alone(character: str) -> bool:
    return not undrawable(character)
