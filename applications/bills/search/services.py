"""Which part of a combined bill is for electricity, and which for gas or a telephone."""

import re
from collections.abc import Mapping

from applications.bills import values
from applications.bills.pieces import Piece
from applications.bills.search.labels import OTHER, Label

ELECTRICITY = re.compile("電気|でんき|電力")
OTHER_SERVICE = re.compile("ガス|水道|通信|携帯|インターネット")
HEADING = re.compile(
    r"\W*(都市|LP)?(電気|でんき|ガス|水道|通信)の?ご?(契約|使用|利用|請求|料金)?"
    r"(分|内容|情報|明細|内訳|状況|量?のお知らせ)?\W*"
)


class Services:
    def __init__(self, cells: list[Piece], labels: Mapping[Piece, Label]) -> None:
        self._cells = cells
        signs = {cell: _sign(cell, is_label=cell in labels) for cell in cells}
        self._signs = {cell: sign for cell, sign in signs.items() if sign is not None}
        self._headings = {c: s for c, s in self._signs.items() if HEADING.fullmatch(c.compact)}
        others = [cell for cell, sign in self._signs.items() if not sign]
        # A member page may have a tab for gas, and show nothing of it.
        fields = [label.field for label in labels.values() if label.field != OTHER]
        is_doubled = any(fields.count(field) > 1 for field in ("kwh", "plan", "amount"))
        is_titled = any(
            re.match("(ガス.?電気|電気.?ガス).*(使用量|請求)", c.compact) for c in cells
        )
        self.has_another = any(cell in labels or cell not in self._headings for cell in others) or (
            is_doubled and (bool(others) or is_titled)
        )

    def is_for_electricity(self, cell: Piece) -> bool | None:
        """None for a cell that is in neither part."""
        signs, headings = self._signs, self._headings
        if len(set(signs.values())) < 2:
            return None if any(signs.values()) else False
        if headings and cell.y < min(sign.y for sign in signs) - 0.7 * cell.height:
            return None
        deciding = headings if len(set(headings.values())) == 2 else signs
        if any(a.shares_row_with(b) for a in deciding for b in deciding if signs[a] != signs[b]):
            paired = [
                one
                for one in signs
                if any(signs[one] != signs[c] and abs(one.y - c.y) < 2 * c.height for c in signs)
            ]
            return signs[min(paired, key=cell.offset)]
        before = [sign for sign in deciding if sign.y < cell.y + 0.5 * cell.height]
        return signs[max(before, key=lambda sign: sign.y)] if before else None

    def may_be_total(self, amount: str | None) -> bool:
        """The total at the foot of a combined bill is no part of the section above it."""
        amounts = {
            cell: int(value)
            for cell in self._cells
            if re.search("[円¥,]", cell.text) and (value := values.amount(cell.text))
        }
        theirs = [value for c, value in amounts.items() if self.is_for_electricity(c) is False]
        return not theirs or any(int(amount or 0) - value in amounts.values() for value in theirs)


def _sign(cell: Piece, *, is_label: bool) -> bool | None:
    """True for what only electricity has, and False for what only another service has."""
    text = cell.compact
    if HEADING.fullmatch(text) or (is_label and "番号" not in text):
        is_ours, is_theirs = bool(ELECTRICITY.search(text)), bool(OTHER_SERVICE.search(text))
        if is_ours != is_theirs:
            return is_ours
    if len(text) < 12 and values.CUBIC_METRES.search(text):
        return False
    if values.supply_point(text) or (values.has_unit(text) and values.kwh(text)):
        return True
    return None
