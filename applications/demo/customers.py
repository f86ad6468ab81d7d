"""Made-up customers, with their handwriting and their papers."""

import io
from collections.abc import Mapping
from random import Random

from PIL import Image, ImageDraw, ImageFont

from applications import photographs, signatures
from applications.agreement import Strokes
from applications.specimens import GIVEN_NAMES, SURNAMES, customer
from denki_site.japanese.glyphs import font_paths

__all__ = ["GIVEN_NAMES", "SURNAMES", "customer", "photographed_paper", "scribble"]


def scribble(random: Random) -> Strokes:
    """Four squarish clusters of short strokes, as a name in kanji would leave."""
    strokes = []
    for cell in range(4):
        left, top = signatures.WIDTH * (cell + 1) // 6, signatures.HEIGHT // 4
        for line in range(3):
            x, y = left + random.randint(10, 110), top + 20 + line * 60 + random.randint(-9, 9)
            strokes.append([left, y, left + 60, y - 6, left + 120, y - 4])
            if line < 2:
                strokes.append([x, top, x + 4, top + 80, x - random.randint(0, 30), top + 170])
    return strokes


def photographed_paper(title: str, lines: Mapping[str, str]) -> photographs.Photograph:
    image = Image.new("RGB", (1200, 800), "#fbfaf5")
    pen, font = ImageDraw.Draw(image), ImageFont.truetype(font_paths()[0], 38)
    pen.rectangle((0, 0, 1200, 130), fill="#dcebf5")
    pen.text((60, 36), f"{title}（見本）", font=font, fill="#123")
    for row, (label, text) in enumerate(lines.items()):
        y = 180 + row * 120
        pen.text((60, y), label, font=font, fill="#567")
        pen.text((420, y), text, font=font, fill="#111")
        pen.line((60, y + 80, 1140, y + 80), fill="#bcc", width=2)
    file = io.BytesIO()
    image.save(file, "JPEG", quality=85)
    return photographs.Photograph(file.getvalue())
