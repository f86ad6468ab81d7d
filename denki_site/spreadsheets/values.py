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
_MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)"
_TIME = r"\d{1,3}:\d\d(?::\d\d)?(?: [AP]M)?"
# As a workbook's dates and times are read, and as Excel writes them into a CSV file.
_DATE_OR_TIME = re.compile(
    rf"(?:(?:19|20)\d\d[-/][01]?\d[-/][0-3]?\d|[01]?\d/[0-3]?\d/(?:19|20)\d\d)(?: {_TIME})?"
    rf"|\d{{4}}年\d\d?月(?:\d\d?日)?|\d\d?月\d\d?日"
    rf"|\d\d?-{_MONTH}(?:-\d\d)?|{_MONTH}-\d\d|(?:\d+ days?, )?{_TIME}"
)
_FORMULA_ERROR = re.compile(r"#(?:N/A|NAME\?|(?:REF|VALUE|NUM|NULL|SPILL|DIV/0)!|#+)")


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


def refuse_converted(text: str) -> str:
    """Return a cell that is meant as text, unless Excel has made something else of it."""
    if _DATE_OR_TIME.fullmatch(text):
        raise ValueError(
            f"「{text}」は、Excelが日付や時刻に変えた値のようです。"
            "列の表示形式を「文字列」にしてから、入力し直してください。"
        )
    if _FORMULA_ERROR.fullmatch(text):
        raise ValueError(f"「{text[:10]}」は、Excelのエラー表示です。正しい値を入力してください。")
    return refuse_exponent(text)


def refuse_exponent(text: str) -> str:
    """Return the text, unless it is a long number whose digits Excel has thrown away."""
    if is_exponent(text):
        raise ValueError(
            "Excelが番号を「1.0E+21」のような形に変え、桁が失われています。"
            "列の表示形式を「文字列」にしてから、元の番号を入力し直してください。"
        )
    return text
