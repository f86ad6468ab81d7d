"""From a photograph to its findings."""

import cv2
import numpy as np

from applications.bills import advice, guards, search, second_look, values
from applications.bills.engine import Engine
from applications.bills.findings import Advice, Findings, Found
from applications.bills.page import Page, scan
from applications.bills.pieces import Piece
from applications.bills.search import Sheet

MAX_PLACES = 4


def read(photograph: bytes, engine: Engine) -> Findings:
    flags = cv2.IMREAD_GRAYSCALE | cv2.IMREAD_IGNORE_ORIENTATION
    image = cv2.imdecode(np.frombuffer(photograph, np.uint8), flags)
    if image is None:
        raise ValueError("not a JPEG")
    return judge(*scan(image, engine), engine)


def judge(page: Page, lines: list[Piece], engine: Engine) -> Findings:
    height, width = page.image.shape
    sheet = second_look.completed(Sheet(lines), page, engine)
    if not search.is_electricity_bill(sheet):
        return Findings(width=width, height=height, advice=(advice.for_another_paper(sheet, page),))
    results = {field: _field(field, sheet, page, engine) for field in values.PARSERS}
    found = {field: result for field, result in results.items() if isinstance(result, Found)}
    causes = advice.for_a_bill(results, sheet, page)
    return Findings(width=width, height=height, advice=causes, **found)


def _field(field: str, sheet: Sheet, page: Page, engine: Engine) -> Found | Advice | None:
    places = search.candidates(sheet, field)
    if not places or len(places) > MAX_PLACES:
        return None
    if field in guards.IDENTIFIERS and guards.is_too_blurred(sheet.lines):
        return Advice.BLURRED
    results = [guards.confirm(place, sheet.cells, page, engine) for place in places]
    passed = [result for result in results if isinstance(result, Found)]
    if not passed:
        return results[0]
    text = passed[0].text
    doubted = [p.value for p, r in zip(places, results, strict=True) if not isinstance(r, Found)]
    if field == "discount":
        text = "、".join(dict.fromkeys(name for found in passed for name in found.text.split("、")))
    elif len({t.replace(" ", "") for t in (*doubted, *(found.text for found in passed)) if t}) > 1:
        return None
    if field == "month":
        text = _with_year(text, sheet)
    return passed[0].model_copy(update={"text": text}) if text else None


def _with_year(month: str, sheet: Sheet) -> str:
    """A bill that says only 5月分 has the year of its dates."""
    dated = [
        (year, int(match["month"]))
        for match in values.DATE.finditer(sheet.text)
        if (match["year"] or match["era"]) and (year := values.year(match))
    ]
    if "-" in month:
        return month
    years = {year + round((number - int(month)) / 12) for year, number in dated}
    return f"{years.pop()}-{month}" if len(years) == 1 else ""
