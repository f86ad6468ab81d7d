"""Where on a page each value stands, judged from text and boxes alone and by no layout."""

import re
from dataclasses import replace

from applications.bills import values
from applications.bills.search import labelled, unlabelled
from applications.bills.search.candidate import UNLABELLED, Candidate, digit_count
from applications.bills.search.sheet import Sheet

__all__ = ["Candidate", "Sheet", "candidates", "is_electricity_bill"]

SHARED = 10  # added to the rank of a value that stands outside the parts of a combined bill
POWER_SOLD = re.compile("受電地点|購入電力|買取|受給電力")
OF_ELECTRICITY = re.compile("(電気|でんき)の?ご?(使用量|料金|番号|契約)|電灯|電力量")


def candidates(sheet: Sheet, field: str) -> list[Candidate]:
    """The places with the best claim to a field. If they differ in value, none can be offered."""
    found = [*labelled.find(sheet, field), *unlabelled.find(sheet, field)]
    ranked = [kept for candidate in found if (kept := _for_electricity(sheet, candidate))]
    if field == "discount":
        return ranked
    best = min((candidate.rank for candidate in ranked), default=0)
    if 0 < best < UNLABELLED and labelled.has_lost_its_value(sheet, field):
        return []
    return [candidate for candidate in ranked if candidate.rank == best]


def is_electricity_bill(sheet: Sheet) -> bool:
    """Something must be of electricity, and something of one customer."""
    found = {field: candidates(sheet, field) for field in values.PARSERS}
    if any(c.rank < UNLABELLED and digit_count(c.text) > 19 for c in found["supply_point"]):
        return True
    has_supply_label = bool(sheet.labelled("supply_point"))
    if not has_supply_label and POWER_SOLD.search(sheet.text) and not found["kwh"]:
        return False
    is_named = (has_supply_label and "ガス" not in sheet.text) or any(
        OF_ELECTRICITY.search(line.compact) and not values.ADVERTISING.search(line.text)
        for line in sheet.lines
    )
    is_electric = found["kwh"] or (is_named and not sheet.services.has_another)
    is_personal = found["customer_number"] or found["reading_day"] or found["name"]
    is_statement = (
        found["month"] and found["amount"] and not re.search("モデル|試算|例", sheet.text)
    )
    return bool(is_electric and (is_personal or is_statement))


def _for_electricity(sheet: Sheet, candidate: Candidate) -> Candidate | None:
    services = sheet.services
    is_for_any_service = candidate.field in ("name", "address", "month")
    if not services.has_another or is_for_any_service or candidate.names_electricity:
        is_first = services.has_another and candidate.names_electricity
        return replace(candidate, rank=candidate.rank - SHARED) if is_first else candidate
    is_ours = services.is_for_electricity(candidate.parts[0])
    match candidate.field:
        case "supply_point":
            count = digit_count(candidate.text)
            return candidate if count > 19 or (is_ours and count != 17) else None
        case "kwh":
            return candidate
        case "amount":
            is_alone = _is_mirrored(sheet, candidate) and not services.may_be_total(candidate.value)
            return candidate if is_ours and is_alone else None
    if is_ours is None:
        return replace(candidate, rank=candidate.rank + SHARED)
    return candidate if is_ours else None


def _is_mirrored(sheet: Sheet, amount: Candidate) -> bool:
    """A part's charge stands beside the other part's or is labelled like it. The total is not."""
    beside = [cell for cell in sheet.row_of(amount.parts[0]) if values.amount(cell.text)]
    alike = [cell for cell in sheet.labelled("amount") if sheet.labels[cell].rank == amount.rank]
    return any(sheet.services.is_for_electricity(cell) is False for cell in (*beside, *alike))
