"""Dates and months in the Western and the Japanese calendar."""

import re
from calendar import monthrange
from dataclasses import dataclass
from datetime import date

from denki_site.japanese.text import fold_dashes, fold_width


@dataclass(frozen=True)
class Era:
    name: str
    initial: str
    first_day: date


ERAS = (
    Era("明治", "M", date(1868, 10, 23)),
    Era("大正", "T", date(1912, 7, 30)),
    Era("昭和", "S", date(1926, 12, 25)),
    Era("平成", "H", date(1989, 1, 8)),
    Era("令和", "R", date(2019, 5, 1)),
)
YEARS = range(1868, 2200)

DATE_HELP = (
    "日付は「19800401」「1980/4/1」「昭和55年4月1日」のように、年・月・日の順に入力してください。"
)
MONTH_HELP = (
    "年月は「2026/12」「2026年12月」「令和8年12月」のように、年・月の順に入力してください。"
)
SERIAL_HELP = f"{DATE_HELP}Excelで5桁の数になっている場合は、表示形式を「日付」にしてください。"

_ERA_BY_LABEL = {label: era for era in ERAS for label in (era.name, era.name[0], era.initial)}
_ERA = rf"(?:(?P<era>{'|'.join(_ERA_BY_LABEL)})\.? ?|西暦 ?)?"
# An IME in kana mode gives ・ for the slash key and 。 for the full stop.
_GAP = r"[-/.,・。、 ]"
_YEAR_MONTH = rf"{_ERA}(?P<year>\d{{1,4}}) ?(?:年|{_GAP}) ?(?P<month>\d{{1,2}})"
_RUN_OF_DIGITS = rf"{_ERA}(?P<year>(?(era)\d\d?|\d{{4}}))(?P<month>\d\d)"
_WEEKDAY = r"(?: ?\([月火水木金土日](?:曜日?)?\)| ?[月火水木金土日]曜日?)?"
_TIME = r"(?:[ T]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[AP]M)?)?"
_DATE_FORMS = (
    rf"{_YEAR_MONTH} ?(?:月|{_GAP}) ?(?P<day>\d\d?) ?[日.]?{_WEEKDAY}(?: ?生(?:まれ)?)?{_TIME}",
    rf"{_RUN_OF_DIGITS}(?P<day>\d\d)",
)
_MONTH_FORMS = (rf"{_YEAR_MONTH} ?(?:月[分度]?)?", _RUN_OF_DIGITS)

_ENGLISH_MONTHS = (
    "JAN",
    "FEB",
    "MAR",
    "APR",
    "MAY",
    "JUN",
    "JUL",
    "AUG",
    "SEP",
    "OCT",
    "NOV",
    "DEC",
)
_EXCEL_MONTH = rf"({'|'.join(_ENGLISH_MONTHS)})[- ](?:20)?(\d\d)"
_EXCEL_SERIAL = r"[45][0-9]{4}"
_KANJI_DIGITS = str.maketrans("〇一二三四五六七八九元", "01234567891")


def parse_date(text: str) -> date:
    """Read a date in either calendar, or raise ValueError saying how to put it right."""
    match = _first_match(_DATE_FORMS, _plain(text))
    if match is None:
        raise ValueError(SERIAL_HELP if re.fullmatch(_EXCEL_SERIAL, text) else DATE_HELP)
    month = _month_of(match)
    if not 1 <= int(match["day"]) <= _last_day(month).day:
        raise ValueError(
            f"{month.year}年{month.month}月は{_last_day(month).day}日までです。日を確かめてください。"
        )
    day = month.replace(day=int(match["day"]))
    if match["era"] and _ERA_BY_LABEL[match["era"]] != _era_of(day):
        raise ValueError(
            f"この日付は{_ERA_BY_LABEL[match['era']].name}にはありません。"
            f"{wareki(day)}のことであれば、そのように入力してください。"
        )
    return day


def parse_month(text: str) -> date:
    """Read a month, or a date within it, as its first day."""
    plain = _plain(text)
    # Excel shows a typed 2026/12 as Dec-26, and saves it so in a CSV.
    if excel := re.fullmatch(_EXCEL_MONTH, plain, re.ASCII):
        return date(2000 + int(excel[2]), _ENGLISH_MONTHS.index(excel[1]) + 1, 1)
    if re.fullmatch(r"\d{4}\.1", plain):
        raise ValueError(
            f"「{plain}」は、Excelが10月の末尾の0を消したものと区別できません。"
            f"「{plain[:4]}年1月」か「{plain[:4]}年10月」と入力してください。"
        )
    match = _first_match(_MONTH_FORMS, plain)
    if match is None:
        if _first_match(_DATE_FORMS, plain) is None:
            raise ValueError(MONTH_HELP)
        return parse_date(text).replace(day=1)
    month = _month_of(match)
    era = _ERA_BY_LABEL.get(match["era"])
    if era and era not in (_era_of(month), _era_of(_last_day(month))):
        raise ValueError(f"この年月は{era.name}にはありません。元号と年を確かめてください。")
    return month


def wareki(day: date) -> str:
    """昭和55年4月1日; a day before the first known era is written in the Western calendar."""
    era = _era_of(day)
    if era is None:
        return long_date(day)
    year = day.year - era.first_day.year + 1
    return f"{era.name}{'元' if year == 1 else year}年{day.month}月{day.day}日"


def long_date(day: date) -> str:
    """1980年4月1日."""
    return f"{day.year}年{day.month}月{day.day}日"


def age(born: date, on: date) -> int:
    """Full years lived. Someone born on 29 February is a year older from 1 March."""
    return on.year - born.year - ((on.month, on.day) < (born.month, born.day))


def _plain(text: str) -> str:
    plain = fold_dashes(fold_width(text)).upper().translate(_KANJI_DIGITS)
    return re.sub(r"([1-9]?)十([1-9]?)", lambda tens: (tens[1] or "1") + (tens[2] or "0"), plain)


def _first_match(forms: tuple[str, ...], text: str) -> re.Match[str] | None:
    return next(filter(None, (re.fullmatch(form, text, re.ASCII) for form in forms)), None)


def _month_of(match: re.Match[str]) -> date:
    year, month = int(match["year"]), int(match["month"])
    if match["era"]:
        if not 1 <= year <= 99:
            raise ValueError("元号のあとの年は「昭和55年」「令和元年」のように入力してください。")
        year += _ERA_BY_LABEL[match["era"]].first_day.year - 1
    elif len(match["year"]) < 4:
        raise ValueError("年は西暦4桁にするか、「昭和55年」「S55」のように元号を付けてください。")
    if year not in YEARS:
        raise ValueError(f"{year}年は入力できません。年を確かめてください。")
    if not 1 <= month <= 12:
        raise ValueError(f"{month}月はありません。月は1から12で入力してください。")
    return date(year, month, 1)


def _last_day(month: date) -> date:
    return month.replace(day=monthrange(month.year, month.month)[1])


def _era_of(day: date) -> Era | None:
    return next((era for era in reversed(ERAS) if era.first_day <= day), None)
