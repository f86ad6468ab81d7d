"""What each field's value looks like. A parser takes a cell's text and gives None for any other."""

import re
import unicodedata
from collections.abc import Callable
from datetime import date

from applications.bills import spelling

Parser = Callable[[str], str | None]

REIWA = 2018
DASHES = str.maketrans(dict.fromkeys("ー—−―‐一_", "-"))
NUMBER = r"([1-9][0-9]{0,2}(?:[,.][0-9]{3})+|[1-9][0-9]*|0)"
NOTE = r"(?:[(\[【].*|税込み?|です。?|[>›])?"
KWH = r"(?:[kK][wWvVmMN]{1,2}[hHn]|キロワット時)"
CUBIC_METRES = re.compile(r"(?<![A-Za-z])m[3³]|[0-9] ?m[^A-Za-z]?$|立方メートル")
YEAR = r"(?:(?P<year>20[0-9]{2})|(?:令和|R\.?)(?P<era>[0-9]{1,2}|元)|(?P<short>[0-9]{1,2}))"
DATE = re.compile(
    rf"(?:{YEAR}[年/.-])?(?P<month>[0-9]{{1,2}})(?:月(?=[0-9]+日)|[/.-])(?P<day>[0-9]{{1,2}})日?"
)
MONTH = re.compile(
    rf"(?<![0-9])(?:{YEAR}年)?(?P<month>[0-9]{{1,2}})月(?=分|度|の?(?:ご?請求|電気|ご利用|ご使用))"
)
YEAR_AND_MONTH = re.compile(rf"{YEAR}[年/.-](?P<month>[0-9]{{1,2}})月?[度の]?")
HONORIFIC = re.compile(r" ?(?:[様樣殿]|さま|サマ|御中)$")
ADVERTISING = re.compile(
    "おすすめ|オススメ|お勧め|なら|こちら|変更|詳しく|ませんか|ください|ご案内|ご検討|キャンペーン|受付中|募集|切り?替|"
    "おトク[にでな!]|お得[にでな!]|新登場|モデル|試算|場合|すると|[!?。]"
)
NOT_APPLIED = re.compile(
    "未適用|未加入|未契約|適用外|対象外|なし|無し|ありません|終了|解約|^[無-]$|^-?0円$"
)
PLAN_WORDS = re.compile(
    "電灯|プラン|コース|ホーム|メニュー|スタンダード|スマート|でんき|電化|ナイト|タイム"
)
DISCOUNT = re.compile(r"[^\s、,・/()【】「」+:]{2,14}?割引?(?![引合])(?:プラン)?")
PLACE = re.compile(r"[^\s0-9]{1,8}[市区町村郡].*(?:[0-9]|丁目|番地)")
POSTAL_CODE = re.compile(r"^[〒T干テ]? ?[0-9]{3}-[0-9]{4} ?")


def supply_point(text: str) -> str | None:
    digits = re.sub(r"^号|[-\s|.・:\[\]]", "", text.translate(DASHES))
    return digits if re.fullmatch("(0[1-9]|10)[0-9]{20}", digits) else None


def customer_number(text: str) -> str | None:
    text = re.sub(r"^No\.|^号|[\s|\[\]:]", "", text.translate(DASHES))
    if not re.fullmatch("[0-9A-Z]+([-・][0-9A-Z]+)*", text):
        return None
    number = re.sub("[-・]", "", text)
    # Next to digits, nothing tells these letters from 0 and 1.
    is_ambiguous = re.search("[0-9][OI]|[OI][0-9]", number)
    is_plausible = 6 <= len(number) <= 20 and sum(map(str.isdigit, number)) >= 5
    return number if is_plausible and not is_ambiguous else None


def kwh(text: str) -> str | None:
    match = re.fullmatch(rf"{NUMBER}(?:\.0{{1,2}})?(?:{KWH})?{NOTE}", _bare(text))
    return _between(match, 0, 20_000)


def amount(text: str) -> str | None:
    match = re.fullmatch(rf"(?:税込)?[¥\\Y金*]*{NUMBER}(?:円|\.?-)?{NOTE}", _bare(text))
    return _between(match, 100, 999_999)


def reading_day(text: str) -> str | None:
    text = re.sub(r"[(\[].*|[月火水木金土日]曜日?$", "", _bare(text))
    if match := re.fullmatch("(?:毎月)?([0-9]{1,2})日(?:頃|ごろ)?", text):
        return _between(match, 1, 31)
    if not (match := DATE.fullmatch(text)):
        return None
    try:
        return str(date(2024, int(match["month"]), int(match["day"])).day)  # a leap year
    except ValueError:
        return None


def month(text: str) -> str | None:
    """YYYY-MM, or MM alone where the year is not printed beside it."""
    text = _bare(text)
    match = MONTH.search(text) or YEAR_AND_MONTH.fullmatch(text)
    if not match or not 1 <= int(match["month"]) <= 12:
        return None
    number = f"{int(match['month']):02}"
    return f"{year(match)}-{number}" if year(match) else number


def year(match: re.Match[str]) -> int | None:
    if match["year"]:
        return int(match["year"])
    if match["era"]:
        return REIWA + int(match["era"].replace("元", "1"))
    if match["short"]:  # 8 is of Reiwa and 26 is of the century, until they meet in 2037.
        return int(match["short"]) + (REIWA if int(match["short"]) < 19 else 2000)
    return None


def name(text: str) -> str | None:
    text = spelling.in_one_script(spelling.composed(HONORIFIC.sub("", text.strip(" :|"))))
    text = " ".join(text.split())
    is_name = re.fullmatch(r"[^\W0-9_][\w ・()&.-]{0,29}", text) and not re.search("[0-9]{4}", text)
    is_anybody = re.search("客|^皆$|^みな$|各位|契約者|会員|担当|^[仕同模多]$|[はをが]$", text)
    # Half-width katakana is read two letters at a time, as kanji.
    is_garbled = re.match("[ァ-ヶー]+[一-龥]", text) and not re.search("会社|店|組合", text)
    return text if is_name and not is_anybody and not is_garbled else None


def address(text: str) -> str | None:
    text = re.sub("(?<=[0-9]) ?[ー—−―‐一] ?(?=[0-9])", "-", text.strip(" :|"))
    text = spelling.in_one_script(POSTAL_CODE.sub("", text))
    text = re.sub("(?<![0-9]) | (?=丁目|番|号|-)", "", text)
    return text if PLACE.match(text) and not re.search("TEL|電話|[。、]", text) else None


def plan(text: str) -> str | None:
    """The plan's name alone, with no capacity or discount."""
    text = _worded(text)
    if ADVERTISING.search(text) or NOT_APPLIED.search(text):
        return None
    text = re.sub(r"[ (/、+・]+[^ (/、+・]*割引?(適用)?\)?$", "", text)
    text = re.sub(
        r"[ (/]*(契約\w{2,4} ?)?([1-6]0 ?A|15 ?A|[0-9]+ ?(kVA|kW))\)?$|[>›]$", "", text
    ).replace(" ", "")
    is_name = re.fullmatch(r"\w[\w・+()&.-]{1,29}", text) and re.search(
        r"[^\W0-9A-Za-z円年月日]{2}", text
    )
    return text if is_name and text.count("(") == text.count(")") and "割引" not in text else None


def discount(text: str) -> str | None:
    text = _worded(text)
    if ADVERTISING.search(text) or NOT_APPLIED.search(text):
        return None
    return "、".join(DISCOUNT.findall(text)) or None


def has_unit(text: str) -> bool:
    return bool(re.search(KWH, text.replace(" ", "")))


def _worded(text: str) -> str:
    text = spelling.composed(unicodedata.normalize("NFKC", text)).strip(" :|「」【】・■●◆")
    return spelling.with_known_words(spelling.in_one_script(text))


def _bare(text: str) -> str:
    """Less leaders, the last letter of its label, and another month's figure after it."""
    text = re.sub(r"^[量額日]?[^-−▲△¥\\\w]*(今[回月]|当月)?", "", re.sub("[ |]", "", text))
    return re.sub("[.:(/]*((次回|前回|前年|昨年|前月|先月).*)?$", "", text)


def _between(match: re.Match[str] | None, least: int, most: int) -> str | None:
    number = int(re.sub("[,.]", "", match[1])) if match else -1
    return str(number) if least <= number <= most else None


PARSERS: dict[str, Parser] = {
    "supply_point": supply_point,
    "customer_number": customer_number,
    "name": name,
    "address": address,
    "plan": plan,
    "discount": discount,
    "kwh": kwh,
    "reading_day": reading_day,
    "month": month,
    "amount": amount,
}
