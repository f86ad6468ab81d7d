"""Width, dashes, spaces and kana; the key that names are searched by; grouping of numbers."""

import re
import unicodedata

import jaconv
import phonenumbers

# NFKC leaves most of these alone, and an IME in kana mode gives ー for the hyphen key.
DASHES = "-‐‑‒–—―⁃−─━➖⸺⸻ーｰ﹘﹣－˗"

_TO_HYPHEN = str.maketrans(dict.fromkeys(DASHES, "-"))
# NFKC would put a space before a free-standing voicing mark instead of joining it to its kana.
_TO_COMBINING = str.maketrans("゛゜", "\u3099\u309a")
# Zero-width characters, direction marks and fillers, which come along with pasted text.
_INVISIBLE = re.compile(
    "[\u00ad\u034f\u061c\u115f\u1160\u180e\u200b-\u200f\u202a-\u202e\u2060-\u2069"
    "\u3164\ufeff\uffa0]"
)
_EXPONENT = re.compile(r"[+-]?[0-9]+(\.[0-9]+E[+-]?|\.?E\+)[0-9]+", re.IGNORECASE)

# The first of each group stands for the rest. NFKC folds most compatibility ideographs itself.
_VARIANTS = """
    高髙 崎﨑嵜碕㟢 吉𠮷 辺邊邉 斉齊斎齋 沢澤 浜濱濵 峰嶺峯 国國圀 真眞 徳德悳 栄榮 島嶋嶌
    広廣 桜櫻 竜龍 滝瀧 恵惠 円圓 万萬 与與 当當 宝寶寳 寿壽 豊豐 実實 蔵藏 関關 黒黑 瀬瀨
    頼賴 横橫 緒緖 清淸 青靑 柳栁 桑桒 富冨 館舘 野埜 杉杦 松枩 桧檜 槙槇 渕淵渊 曽曾 荘莊
    条條 来來 礼禮 弥彌 亀龜 塩鹽 浅淺 児兒 会會 伝傳 仏佛 内內 剣劍劔 勲勳 増增 寛寬 将將
    尭堯 岳嶽 巌巖 恒恆 慎愼 戸戶 晋晉 楽樂 権權 歳歲 毎每 満滿 済濟 稲稻 穂穗 継繼 縄繩
    聡聰 芦蘆 薫薰 薮藪籔 誉譽 読讀 譲讓 郷鄕 鉄鐵 鋭銳 静靜 顕顯 駅驛 鴎鷗 鶴靏 黄黃 凛凜
    遥遙 亜亞 学學 覚覺 気氣 県縣 団團 台臺 対對 数數 温溫 渓溪 湾灣 為爲 尚尙 彦彥 呉吳
    並竝 双雙 写寫 土𡈽圡 橋𣘺槗 脇𦚰 丈𠀋 座坐 船舩 蝉蟬 籠篭 翠翆 涼凉
    舗舖鋪 裕𥙿 秋穐龝 峡峽 経經 続續 総總 緑綠 録錄 虫蟲 覇霸 宜冝 饒𩜙 糸絲
    アァ イィ ウゥ エェ オォ ツッ ヤャ ユュ ヨョ ワヮ カヵ ケヶ ジヂ ズヅ
"""
_TO_USUAL_FORM = {ord(variant): group[0] for group in _VARIANTS.split() for variant in group[1:]}


def single_spaced(text: str) -> str:
    """One line with plain single spaces and nothing invisible; all else stays as typed."""
    return " ".join(_INVISIBLE.sub("", text).split())


def fold_width(text: str) -> str:
    """Half-width letters and digits, full-width kana. It rewrites kanji: never store a name so."""
    return single_spaced(unicodedata.normalize("NFKC", text.translate(_TO_COMBINING)))


def fold_dashes(text: str) -> str:
    """Every kind of dash, the long-vowel mark included, as a hyphen."""
    return text.translate(_TO_HYPHEN)


def compact(text: str) -> str:
    """A number or code with its width and dashes folded and no spaces."""
    return fold_dashes(fold_width(text)).replace(" ", "")


def to_katakana(text: str) -> str:
    """Hiragana and half-width kana as full-width katakana."""
    return unicodedata.normalize("NFC", jaconv.hira2kata(fold_width(text)))


def is_exponent(text: str) -> bool:
    """Whether this is what Excel makes of a long number, such as 1.00123E+21."""
    return _EXPONENT.fullmatch(compact(text)) is not None


def search_key(text: str) -> str:
    """One key for the ways of writing a name. The key of a prefix is a prefix of the key.

    Only letters and digits remain, so the key of a text without any is empty.
    """
    letters = unicodedata.normalize("NFD", fold_dashes(to_katakana(text)).casefold())
    kept = "".join(c for c in letters if c.isalnum() or c in "\u3099\u309a")
    key = unicodedata.normalize("NFC", kept).translate(_TO_USUAL_FORM)
    return re.sub(r"(.)々", r"\1\1", key)


def format_phone(digits: str) -> str:
    """09012345678 as 090-1234-5678. Anything but a Japanese number is returned as it is."""
    if not re.fullmatch(r"0[1-9][0-9]{8,9}", digits):
        return digits
    number = phonenumbers.PhoneNumber(country_code=81, national_number=int(digits))
    grouped = phonenumbers.format_number(number, phonenumbers.PhoneNumberFormat.NATIONAL)
    if grouped.replace("-", "") == digits:
        return grouped
    return _grouped(digits, (3, len(digits) - 7, 4))


def format_postal_code(digits: str) -> str:
    """9012131 as 901-2131."""
    return _grouped(digits, (3, 4))


def format_supply_point(digits: str) -> str:
    """The 22 digits of a supply point, grouped as on a bill."""
    return _grouped(digits, (2, 4, 4, 4, 4, 4))


def _grouped(digits: str, sizes: tuple[int, ...]) -> str:
    match = re.fullmatch("".join(f"([0-9]{{{size}}})" for size in sizes), digits)
    return "-".join(match.groups()) if match else digits
