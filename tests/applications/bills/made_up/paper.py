from functools import cache

from PIL import Image, ImageDraw, ImageFont

from applications.bills.pieces import Piece
from denki_site.japanese.glyphs import font_paths


@cache
def font(size, bold=False):
    return ImageFont.truetype(font_paths()[bold], size)


class Paper:
    """Knows where it drew each value, and what a faultless engine would see."""

    def __init__(self, width, height, random, *, dark=False):
        tone = "#17191d" if dark else random.choice(["#fdfdfb", "#f4f0e4", "#eef4f1"])
        self.image = Image.new("RGB", (width, height), tone)
        self.pen = ImageDraw.Draw(self.image)
        self.ink = "#f0f0f0" if dark else random.choice(["#202020", "#33384a"])
        self.form = "#a9b4c2" if dark else random.choice(["#1d6a96", "#2f7040", "#a34a2a", "#444"])
        self.places, self.lines = {}, []

    def write(self, x, y, text, field=None, *, size=30, anchor="lm", colour=None, bold=False):
        """Returns the x at which the text ends."""
        face = font(size, bold)
        self.pen.text((x, y), text, colour or self.ink, face, anchor)
        left = x - face.getlength(text) * {"l": 0, "m": 0.5, "r": 1}[anchor[0]]
        edges = [left + face.getlength(text[:count]) for count in range(len(text) + 1)]
        if field:
            # Only its digits can be lost: a unit or a label beside them is not the value.
            at = [i for i, c in enumerate(text) if c.isdigit()] if field in NUMBERS else []
            start, end = (edges[at[0]], edges[at[-1] + 1]) if at else (left, edges[-1])
            self.places.setdefault(field, []).append((start, y - size / 3, end, y + size / 3))
        places = tuple((edges[i] + edges[i + 1]) / 2 for i in range(len(text)))
        plain = text.translate(NARROW)
        self.lines.append(
            Piece(plain, places, left - size / 4, edges[-1] + size / 4, y, size * 1.4)
        )
        return edges[-1]

    def label(self, x, y, text, *, size=25, anchor="lm"):
        return self.write(x, y, text, size=size, anchor=anchor, colour=self.form)

    def title(self, text):
        self.write(
            self.image.width / 2, 70, text, size=42, anchor="mm", colour=self.form, bold=True
        )

    def frame(self, left, top, right, bottom):
        self.pen.rectangle((left, top, right, bottom), outline=self.form, width=2)

    def table(self, left, top, widths, rows, *, height=62, anchor="mm"):
        """A cell is a heading, or a value with its field or None. Returns the y of the foot."""
        for row in rows:
            x = left
            for width, cell in zip(widths, row, strict=True):
                self.frame(x, top, x + width, top + height)
                at = {"l": x + 14, "m": x + width / 2, "r": x + width - 14}
                if isinstance(cell, tuple):
                    self.write(at[anchor[0]], top + height / 2, *cell, anchor=anchor)
                elif "\n" in cell:
                    for line, share in zip(cell.split("\n"), (0.29, 0.71), strict=True):
                        self.label(at["m"], top + height * share, line, size=22, anchor="mm")
                elif cell:
                    self.label(at["m"], top + height / 2, cell, anchor="mm")
                x += width
            top += height
        return top

    def boxes(self, x, y, groups, field, *, pitch, gap):
        """One box a character."""
        for group in groups:
            for character in group:
                self.frame(x, y - 29, x + pitch, y + 29)
                self.write(x + pitch / 2, y, character, field, size=34, anchor="mm")
                x += pitch
            x += gap


NUMBERS = ("supply_point", "customer_number", "kwh", "reading_day", "amount")
NARROW = {code + 0xFEE0: code for code in range(0x21, 0x7F)} | {0x3000: 0x20}
WIDE = {narrow: wide for wide, narrow in NARROW.items()}
