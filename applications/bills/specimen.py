"""A made-up bill, marked 見本, for the demo and the tests. It needs no engine."""

import io
from datetime import date, timedelta
from functools import cache

from PIL import Image, ImageDraw, ImageFont

from denki_site.japanese.glyphs import font_paths

SIZE = (1800, 1350)
DESK, PAPER, PRINT = "#8a7a68", "#fbfaf5", "#1c1c20"
FORM, TINT, STAMP = "#14588f", "#e3edf5", "#c0282d"
ROW = 72

Row = tuple[str, str]


def draw(
    *,
    supply_point: str = "1000000123456789012345",
    customer_number: str = "12345-67-1-1",
    name: str = "見本 花子",
    address: str = "沖縄県浦添市牧港9-99-1",
    plan: str = "従量電灯",
    discount: str | None = None,
    kwh: int = 312,
    reading_day: int = 12,
    month: str = "2026-11",
    amount: int = 12_480,
) -> bytes:
    """A JPEG of the bill on a desk. `month` is YYYY-MM, and an empty text leaves its row out."""
    first = date.fromisoformat(f"{month}-01")
    read_on = _day_of(first, reading_day)
    previous = _day_of(first - timedelta(1), reading_day)
    following = _day_of(first + timedelta(31), reading_day)
    groups = [
        supply_point[:2],
        *(supply_point[at : at + 4] for at in range(2, len(supply_point), 4)),
    ]
    levy, fuel, minimum = amount // 10, -(amount // 8), min(643, amount // 2)

    image = Image.new("RGB", SIZE, DESK)
    pen = ImageDraw.Draw(image)
    pen.rectangle((50, 50, 1750, 1300), fill=PAPER)
    pen.rectangle((50, 80, 1750, 180), fill=FORM)
    pen.text((900, 130), "電気ご使用量のお知らせ", "white", _font(52, bold=True), "mm")
    pen.text((110, 255), f"{first.year}年{first.month}月分", PRINT, _font(38), "lm")
    if name:
        pen.text((110, 335), f"{name} 様", PRINT, _font(46), "lm")
    pen.rounded_rectangle((1440, 220, 1690, 360), 14, outline=STAMP, width=7)
    pen.text((1565, 286), "見本", STAMP, _font(88, bold=True), "mm")
    contract = [
        ("電気番号", customer_number),
        ("供給地点特定番号", "-".join(groups)),
        ("ご使用場所", address),
        ("ご契約種別", plan),
        ("適用中の割引", discount or ""),
        ("ご使用期間", f"{_day(previous)}～{_day(read_on - timedelta(1))}"),
        ("今回検針日", _day(read_on)),
        ("次回検針日", _day(following)),
    ]
    charges = [
        ("最低料金", f"{minimum:,}円"),
        ("電力量料金", f"{amount - minimum - fuel - levy:,}円"),
        ("燃料費調整額", f"{fuel:,}円"),
        ("再エネ賦課金", f"{levy:,}円"),
        ("前年同月ご使用量", f"{kwh + 23:,} kWh"),
    ]
    _table(pen, contract, left=110, right=1030, top=420, size=34)
    totals = [("ご使用量", f"{kwh:,} kWh"), ("ご請求金額", f"{amount:,}円")]
    _table(pen, totals, left=1080, right=1690, top=420, size=44)
    _table(pen, charges, left=1080, right=1690, top=420 + 3 * ROW, size=32)
    pen.text(
        (110, 1120),
        "これは見本です。会社、お名前、番号、金額はすべて架空のものです。",
        STAMP,
        _font(32),
        "lm",
    )
    pen.text((110, 1200), "見本電力株式会社", FORM, _font(36, bold=True), "lm")
    output = io.BytesIO()
    image.save(output, "JPEG", quality=85)
    return output.getvalue()


def _table(
    pen: ImageDraw.ImageDraw, rows: list[Row], *, left: int, right: int, top: int, size: int
) -> None:
    divide = left + 290
    for index, (label, value) in enumerate(row for row in rows if row[1]):
        y = top + index * ROW
        pen.rectangle((left, y, divide, y + ROW), TINT, FORM, 2)
        pen.rectangle((divide, y, right, y + ROW), None, FORM, 2)
        pen.text((left + 18, y + ROW / 2), label, FORM, _font(30), "lm")
        fitted = min(size, int(size * (right - divide - 48) / _font(size).getlength(value)))
        pen.text((divide + 24, y + ROW / 2), value, PRINT, _font(fitted), "lm")


def _day_of(month: date, day: int) -> date:
    """That day of the month, or its last."""
    last = (month.replace(day=1) + timedelta(31)).replace(day=1) - timedelta(1)
    return last.replace(day=min(day, last.day))


def _day(day: date) -> str:
    return f"{day.month}月{day.day}日"


@cache
def _font(size: int, *, bold: bool = False) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(font_paths()[bold], size)
