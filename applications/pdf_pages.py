"""A program that reads a PDF on standard input and writes its pages as one tall JPEG.

It is a process of its own because pdfium is not thread-safe, and because a small PDF can take
any amount of time or memory to draw. Its argument is a folder of fonts, and its exit status is
a `Refusal` or 0.
"""

import ctypes
import os
import sys
from enum import IntEnum

import pypdfium2 as pdfium
from PIL import Image

from applications.confinement import confine

MAX_PAGES = 6
# A4 at 200 dots an inch. Every page is fitted to this, whatever size it claims to be.
LONG_EDGE = 2339
GAP = 16
JPEG_QUALITY = 85
MAX_MEMORY = 1024**3


class Refusal(IntEnum):
    BROKEN = 10
    ENCRYPTED = 11
    TOO_MANY_PAGES = 12


def main() -> None:
    # pdfium opens each font when a page first asks for it.
    confine(memory=MAX_MEMORY, may_open_files=True)
    _use_fonts(sys.argv[1])
    try:
        document = pdfium.PdfDocument(sys.stdin.buffer.read())
        if pdfium.raw.FPDF_GetSecurityHandlerRevision(document) != -1:
            sys.exit(Refusal.ENCRYPTED)
        if len(document) > MAX_PAGES:
            sys.exit(Refusal.TOO_MANY_PAGES)
        document.init_forms()
        pages = [page.render(scale=LONG_EDGE / max(page.get_size())).to_pil() for page in document]
    except pdfium.PdfiumError as error:
        locked = error.err_code in (pdfium.raw.FPDF_ERR_PASSWORD, pdfium.raw.FPDF_ERR_SECURITY)
        sys.exit(Refusal.ENCRYPTED if locked else Refusal.BROKEN)
    _stacked(pages).save(sys.stdout.buffer, "JPEG", quality=JPEG_QUALITY)


def _use_fonts(folder: str) -> None:
    """Bills often leave their fonts out, and a server may have no Japanese font of its own."""
    paths = (ctypes.c_char_p * 2)(os.fsencode(folder), None)
    pointer = ctypes.cast(paths, ctypes.POINTER(ctypes.POINTER(ctypes.c_char)))
    pdfium.raw.FPDF_DestroyLibrary()
    config = pdfium.raw.FPDF_LIBRARY_CONFIG(version=2, m_pUserFontPaths=pointer)
    pdfium.raw.FPDF_InitLibraryWithConfig(config)


def _stacked(pages: list[Image.Image]) -> Image.Image:
    height = sum(page.height + GAP for page in pages) - GAP
    sheet = Image.new("RGB", (max(page.width for page in pages), height), "gray")
    top = 0
    for page in pages:
        sheet.paste(page, (0, top))
        top += page.height + GAP
    return sheet


if __name__ == "__main__":
    main()
