"""Turn an uploaded photograph or PDF into a JPEG that is safe to keep and to show."""

import logging
import subprocess
from dataclasses import dataclass
from types import ModuleType
from typing import IO

from applications import confinement, images, pdf_pages
from denki_site.japanese.glyphs import font_paths

logger = logging.getLogger(__name__)

MAX_BYTES = 20 * 1024 * 1024
IMAGE_SECONDS = 60
PDF_SECONDS = 20

EMPTY = "ファイルが空です。もう一度撮影するか、別のファイルを選んでください。"
TOO_MANY_BYTES = "ファイルが20MBを超えています。このタブレットのカメラで撮影してください。"
TOO_MANY_PIXELS = "画像が6,000万画素を超えています。解像度を下げて撮影し直してください。"
WRONG_KIND = "この形式のファイルは使えません。JPEG・PNG・HEICの写真か、PDFを選んでください。"
BROKEN = "ファイルが壊れていて開けません。もう一度撮影するか、別のファイルを選んでください。"
TOO_HEAVY = "このPDFは複雑すぎて読み込めません。書類をカメラで撮影してください。"
UNREADABLE = "この写真は読み込めませんでした。このタブレットのカメラで撮影し直してください。"
IMAGE_REFUSALS: dict[int, str] = {
    images.Refusal.BROKEN: BROKEN,
    images.Refusal.TOO_MANY_PIXELS: TOO_MANY_PIXELS,
}
PDF_REFUSALS: dict[int, str] = {
    pdf_pages.Refusal.BROKEN: BROKEN,
    pdf_pages.Refusal.ENCRYPTED: (
        "パスワードなどで保護されたPDFは使えません。書類か画面をカメラで撮影してください。"
    ),
    pdf_pages.Refusal.TOO_MANY_PAGES: (
        f"PDFは{pdf_pages.MAX_PAGES}ページまでです。必要なページだけにするか、撮影してください。"
    ),
}


class UnusableFile(ValueError):
    """The upload is refused; the message says why and what to do instead."""


@dataclass(frozen=True)
class Photograph:
    content: bytes
    content_type: str = "image/jpeg"
    extension: str = "jpg"


def prepare(upload: IO[bytes]) -> Photograph:
    """Judge a file by its content and redraw it, so that only its pixels are kept."""
    upload.seek(0)
    content = upload.read(MAX_BYTES + 1)
    if not content:
        raise UnusableFile(EMPTY)
    if len(content) > MAX_BYTES:
        raise UnusableFile(TOO_MANY_BYTES)
    if images.is_image(content):
        return _redrawn_by(images, content, seconds=IMAGE_SECONDS, refusals=IMAGE_REFUSALS)
    if b"%PDF-" in content[:1024]:
        fonts = str(font_paths()[0].parent)
        return _redrawn_by(pdf_pages, content, fonts, seconds=PDF_SECONDS, refusals=PDF_REFUSALS)
    raise UnusableFile(WRONG_KIND)


def _redrawn_by(
    program: ModuleType, content: bytes, *arguments: str, seconds: int, refusals: dict[int, str]
) -> Photograph:
    too_much = TOO_HEAVY if program is pdf_pages else UNREADABLE
    try:
        result = confinement.run(program.__name__, *arguments, content=content, seconds=seconds)
    except subprocess.TimeoutExpired as error:
        raise UnusableFile(too_much) from error
    if result.returncode in refusals:
        raise UnusableFile(refusals[result.returncode])
    if result.returncode or not result.stdout.startswith(images.JPEG):
        logger.warning("%s ended with status %d", program.__name__, result.returncode)
        raise UnusableFile(too_much)
    return Photograph(result.stdout)
