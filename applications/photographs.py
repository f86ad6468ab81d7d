"""Turn an uploaded photograph or PDF into a JPEG that is safe to keep and to show."""

import io
import logging
import math
import subprocess
import sys
from dataclasses import dataclass
from typing import IO

import pi_heif
from PIL import ExifTags, Image, ImageOps

from applications import pdf_pages
from denki_site.japanese.glyphs import font_paths

logger = logging.getLogger(__name__)

MAX_BYTES = 20 * 1024 * 1024
MAX_PIXELS = 60_000_000
# An A4 bill that fills the frame keeps about 250 dots an inch.
KEPT_PIXELS = 6_000_000
KEPT_EDGE = 16_000
JPEG_QUALITY = 85
PDF_SECONDS = 20

HEIC_BRANDS = (b"heic", b"heix", b"heim", b"heis", b"hevc", b"hevx", b"mif1", b"msf1")

EMPTY = "ファイルが空です。もう一度撮影するか、別のファイルを選んでください。"
TOO_MANY_BYTES = "ファイルが20MBを超えています。このタブレットのカメラで撮影してください。"
TOO_MANY_PIXELS = "画像が6,000万画素を超えています。解像度を下げて撮影し直してください。"
WRONG_KIND = "この形式のファイルは使えません。JPEG・PNG・HEICの写真か、PDFを選んでください。"
BROKEN = "ファイルが壊れていて開けません。もう一度撮影するか、別のファイルを選んでください。"
TOO_HEAVY = "このPDFは複雑すぎて読み込めません。書類をカメラで撮影してください。"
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
    if content.startswith((b"\xff\xd8\xff", b"\x89PNG\r\n\x1a\n")) or _is_heic(content):
        return Photograph(_redraw_image(content))
    if b"%PDF-" in content[:1024]:
        return Photograph(_redraw_pdf(content))
    raise UnusableFile(WRONG_KIND)


def _is_heic(content: bytes) -> bool:
    return content[4:8] == b"ftyp" and content[8:12] in HEIC_BRANDS


def _redraw_image(content: bytes) -> bytes:
    try:
        image = _decode_heic(content) if _is_heic(content) else _decode_jpeg_or_png(content)
        image = _on_white(image)
        image.thumbnail(_kept_size(image.size), Image.Resampling.LANCZOS)
    except UnusableFile:
        raise
    except Image.DecompressionBombError as error:
        raise UnusableFile(TOO_MANY_PIXELS) from error
    except Exception as error:  # Decoders report damage with many unrelated exception types.
        raise UnusableFile(BROKEN) from error
    image.info.clear()
    output = io.BytesIO()
    image.save(output, "JPEG", quality=JPEG_QUALITY)
    return output.getvalue()


def _decode_heic(content: bytes) -> Image.Image:
    heic = pi_heif.open_heif(content)
    _check_pixels(heic.size)
    # libheif applies the file's rotation as it decodes.
    image: Image.Image = heic.to_pillow()
    return image


def _decode_jpeg_or_png(content: bytes) -> Image.Image:
    image = Image.open(io.BytesIO(content), formats=("JPEG", "PNG"))
    _check_pixels(image.size)
    image.draft(None, _kept_size(image.size))
    # Pillow would write the other tags back, and fails on the odd values that some cameras store.
    exif = image.getexif()
    for tag in set(exif) - {ExifTags.Base.Orientation}:
        del exif[tag]
    ImageOps.exif_transpose(image, in_place=True)
    return image


def _check_pixels(size: tuple[int, int]) -> None:
    if size[0] * size[1] > MAX_PIXELS:
        raise UnusableFile(TOO_MANY_PIXELS)


def _kept_size(size: tuple[int, int]) -> tuple[int, int]:
    width, height = size
    scale = min(1, math.sqrt(KEPT_PIXELS / (width * height)), KEPT_EDGE / max(size))
    return max(1, int(width * scale)), max(1, int(height * scale))


def _on_white(image: Image.Image) -> Image.Image:
    """The image in 8-bit RGB, with paper showing through wherever it is transparent."""
    if image.mode.startswith("I"):
        # Converting 16-bit grey directly would clip nearly all of it to white.
        return image.point(lambda level: level / 257).convert("L").convert("RGB")
    if not image.has_transparency_data:
        return image if image.mode == "RGB" else image.convert("RGB")
    layer = image if image.mode == "RGBA" else image.convert("RGBA")
    paper = Image.new("RGB", image.size, "white")
    paper.paste(layer, mask=layer)
    return paper


def _redraw_pdf(content: bytes) -> bytes:
    command = [sys.executable, "-P", pdf_pages.__file__, str(font_paths()[0].parent)]
    try:
        result = subprocess.run(command, input=content, capture_output=True, timeout=PDF_SECONDS)
    except subprocess.TimeoutExpired as error:
        raise UnusableFile(TOO_HEAVY) from error
    if result.returncode in PDF_REFUSALS:
        raise UnusableFile(PDF_REFUSALS[result.returncode])
    if result.returncode:
        logger.warning("Drawing an uploaded PDF ended with status %d", result.returncode)
        raise UnusableFile(TOO_HEAVY)
    return result.stdout
