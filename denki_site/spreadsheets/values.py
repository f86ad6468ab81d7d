"""Numbers as they are written in a Japanese spreadsheet."""

import re
from decimal import Decimal

from denki_site.japanese.text import fold_dashes, fold_width, is_exponent

# cp932 has the yen sign where ASCII has the backslash.
_AMOUNT = re.compile(
    r"[¥\\]? ?(?P<sign>[-+▲△]?) ?[¥\\]? ?"
    r"(?P<digits>(?:[1-9][0-9]{0,2}(?:,[0-9]{3}){1,4}|[0-9]{1,15})(?:\.[0-9]{1,20})?|\.[0-9]{1,20})"
    r" ?(?:円(?: ?/ ?kWh)?)?",
    re.IGNORECASE,
)
_YEN_AND_SEN = re.compile(
    r"(?<![0-9.,])(?:([0-9][0-9,]*) ?円 ?)?([0-9]{1,2}) ?銭(?: ?([0-9]) ?厘)?"
)


def parse_decimal(text: str) -> Decimal:
    """Read an amount, 7円98銭 too. ▲, △, any dash and an accountant's brackets make it negative."""
    plain = fold_dashes(fold_width(refuse_exponent(text)))
    plain = _YEN_AND_SEN.sub(_in_yen, plain)
    if bracketed := re.fullmatch(r"\(([^()]*)\)(.*)", plain):
        plain = f"-{bracketed[1].strip()}{bracketed[2]}"
    match = _AMOUNT.fullmatch(plain)
    if match is None:
        raise ValueError(
            "数値は「1.23」「1,234」のように入力してください。マイナスは「-1.23」か「▲1.23」です。"
        )
    amount = Decimal(match["digits"].replace(",", ""))
    return amount if match["sign"] in ("", "+") else -amount


def _in_yen(found: re.Match[str]) -> str:
    yen, sen, rin = found.groups("")
    return f"{yen or 0}.{sen:0>2}{rin}円"


def refuse_exponent(text: str) -> str:
    """Return the text, unless it is a long number whose digits Excel has thrown away."""
    if is_exponent(text):
        raise ValueError(
            "Excelが番号を「1.0E+21」のような形に変え、桁が失われています。"
            "列の表示形式を「文字列」にしてから、元の番号を入力し直してください。"
        )
    return text
