"""From a photograph to its findings."""

from statistics import median

import cv2
import numpy as np

from applications.bills import guards, search, values
from applications.bills.engine import Engine
from applications.bills.findings import Advice, Findings, Found
from applications.bills.page import Page, scan
from applications.bills.sheet import Sheet

MAX_PLACES = 4
SMALL_LINE = 22  # pixels
CLEAR_SCORE = 0.9


def read(photograph: bytes, engine: Engine) -> Findings:
    flags = cv2.IMREAD_GRAYSCALE | cv2.IMREAD_IGNORE_ORIENTATION
    image = cv2.imdecode(np.frombuffer(photograph, np.uint8), flags)
    if image is None:
        raise ValueError("not a JPEG")
    page, lines = scan(image, engine)
    return judge(Sheet(lines), page, engine)


def judge(sheet: Sheet, page: Page, engine: Engine) -> Findings:
    height, width = page.image.shape
    if not search.is_electricity_bill(sheet):
        advice = _illegible(sheet, page) or Advice.NOT_A_BILL
        return Findings(width=width, height=height, advice=(advice,))
    results = {field: _field(field, sheet, page, engine) for field in values.PARSERS}
    found = {field: result for field, result in results.items() if isinstance(result, Found)}
    return Findings(width=width, height=height, advice=_advice(results, sheet, page), **found)


def _field(field: str, sheet: Sheet, page: Page, engine: Engine) -> Found | Advice | None:
    places = search.candidates(sheet, field)
    if not places or len(places) > MAX_PLACES:
        return None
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
    return Found(text=text, crop=passed[0].crop) if text else None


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


def _advice(
    results: dict[str, Found | Advice | None], sheet: Sheet, page: Page
) -> tuple[Advice, ...]:
    """Advice is for a photograph whose retaking would give a number that this one did not."""
    numbers = [results[field] for field in guards.NUMBERS if field != "month"]
    advice = {result for result in numbers if isinstance(result, Advice)}
    if not isinstance(results["supply_point"], Found) or not isinstance(
        results["customer_number"], Found
    ):
        if sum(guards.is_at_the_edge(line, page) for line in sheet.lines) >= 2:
            advice.add(Advice.CUT_OFF)
        advice.add(_illegible(sheet, page) or Advice.BLURRED) if not advice else None
    if advice & {Advice.GLARE, Advice.CUT_OFF}:
        advice.discard(Advice.BLURRED)
    return tuple(sorted(advice))


def _illegible(sheet: Sheet, page: Page) -> Advice | None:
    if not sheet.lines:
        return None
    if median(line.height for line in sheet.lines) < SMALL_LINE:
        return Advice.TOO_FAR
    return Advice.BLURRED if median(line.score for line in sheet.lines) < CLEAR_SCORE else None
