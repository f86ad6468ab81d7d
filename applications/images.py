"""A program that reads a JPEG, PNG or HEIC on standard input and writes its pixels as a JPEG.

It runs confined, and its exit status is a `Refusal` or 0.
"""

import io
import math
import sys
from enum import IntEnum
from importlib import import_module

from PIL import ExifTags, Image, ImageOps

from applications.confinement import confine

MAX_PIXELS = 60_000_000
# An A4 bill that fills the frame keeps about 250 dots an inch.
KEPT_PIXELS = 6_000_000
KEPT_EDGE = 16_000
JPEG_QUALITY = 85
MAX_MEMORY = 2 * 1024**3

JPEG = b"\xff\xd8\xff"
PNG = b"\x89PNG\r\n\x1a\n"
HEIC_BRANDS = (b"heic", b"heix", b"heim", b"heis", b"hevc", b"hevx", b"mif1", b"msf1")
# Pillow would import these part way through a picture, when no file can be opened any more.
LATE_IMPORTS = ("PIL.MpoImagePlugin", "PIL.TiffImagePlugin", "PIL.ImageColor", "copy")


class Refusal(IntEnum):
    BROKEN = 10
    TOO_MANY_PIXELS = 11


def is_image(content: bytes) -> bool:
    return content.startswith((JPEG, PNG)) or _is_heic(content)


def main() -> None:
    content = sys.stdin.buffer.read()
    Image.preinit()
    for name in (*LATE_IMPORTS, *(["pi_heif"] if _is_heic(content) else [])):
        import_module(name)
    confine(memory=MAX_MEMORY, may_open_files=False)
    try:
        redrawn = _redraw(content)
    except Image.DecompressionBombError:
        sys.exit(Refusal.TOO_MANY_PIXELS)
    except Exception:  # Decoders report damage with many unrelated exception types.
        sys.exit(Refusal.BROKEN)
    sys.stdout.buffer.write(redrawn)


def _is_heic(content: bytes) -> bool:
    return content[4:8] == b"ftyp" and content[8:12] in HEIC_BRANDS


def _redraw(content: bytes) -> bytes:
    image = _on_white(_decode_heic(content) if _is_heic(content) else _decode_jpeg_or_png(content))
    image.thumbnail(_kept_size(image.size), Image.Resampling.LANCZOS)
    image.info.clear()
    output = io.BytesIO()
    image.save(output, "JPEG", quality=JPEG_QUALITY)
    return output.getvalue()


def _decode_heic(content: bytes) -> Image.Image:
    heic = import_module("pi_heif").open_heif(content)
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
        raise Image.DecompressionBombError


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


if __name__ == "__main__":
    main()
