"""Width, dashes, spaces and kana; the key that names are searched by; grouping of numbers."""

import re
import unicodedata
from functools import cache, lru_cache
from pathlib import Path

import jaconv
import phonenumbers

# NFKC leaves most of these alone, and an IME in kana mode gives ー for the hyphen key.
DASHES = "-‐‑‒–—―⁃−─━➖⸺⸻ーｰ﹘﹣－˗"
# Stored search keys are made with this table, so a change to it needs a data migration.
VARIANTS_FILE = Path(__file__).with_name("variants.txt")

_TO_HYPHEN = str.maketrans(dict.fromkeys(DASHES, "-"))
_TO_EXPORTABLE = {ord(dash): "-" for dash in DASHES if not dash.encode("cp932", "ignore")}
# NFKC would put a space before a free-standing voicing mark instead of joining it to its kana.
_TO_COMBINING = str.maketrans("゛゜", "\u3099\u309a")
# Zero-width characters, direction marks and fillers, which come along with pasted text.
_INVISIBLE = re.compile(
    "[\u00ad\u034f\u061c\u115f\u1160\u180e\u200b-\u200f\u202a-\u202e\u2060-\u2069"
    "\u3164\ufeff\uffa0]"
)
_EXPONENT = re.compile(r"[+-]?[0-9]+(\.[0-9]+E[+-]?|\.?E\+)[0-9]+", re.IGNORECASE)

_KANA_FORMS = "アァ イィ ウゥ エェ オォ ツッ ヤャ ユュ ヨョ ワヮ カヵ ケヶ ジヂ ズヅ"
# As a passport's machine-readable line spells them. Ð is often typed for Đ.
_LATIN_SPELLINGS = {"æ": "ae", "œ": "oe", "þ": "th", "ð": "d", "ı": "i", "ŋ": "n"}
_PLACE_FORMS = str.maketrans("ガ之", "ケノ")


def single_spaced(text: str) -> str:
    """One line with plain single spaces and nothing invisible; all else stays as typed."""
    return " ".join(_INVISIBLE.sub("", text).split())


def fold_width(text: str) -> str:
    """Half-width letters and digits, full-width kana. It rewrites kanji: never store a name so."""
    return single_spaced(unicodedata.normalize("NFKC", text.translate(_TO_COMBINING)))


def fold_dashes(text: str) -> str:
    """Every kind of dash, the long-vowel mark included, as a hyphen."""
    return text.translate(_TO_HYPHEN)


def plain_dashes(text: str) -> str:
    """The dashes that Shift_JIS lacks, as hyphens."""
    return text.translate(_TO_EXPORTABLE)


def compact(text: str) -> str:
    """A number or code with its width and dashes folded and no spaces."""
    return fold_dashes(fold_width(text)).replace(" ", "")


def to_katakana(text: str) -> str:
    """Hiragana and half-width kana as full-width katakana."""
    return unicodedata.normalize("NFC", jaconv.hira2kata(fold_width(text)))


def without_honorific(name: str) -> str:
    """Less a closing 様. The others can end a name, so they go only after two words."""
    return re.sub(r"(?<=\S) ?様$|^(\S+ \S.*) (?:殿|さま|サマ)$", lambda m: m[1] or "", name)


def is_exponent(text: str) -> bool:
    """Whether this is what Excel makes of a long number, such as 1.00123E+21."""
    return _EXPONENT.fullmatch(compact(text)) is not None


def search_key(text: str) -> str:
    """One key for the ways of writing a name. The key of a prefix is a prefix of the key.

    Only letters and digits remain, so the key of a text without any is empty.
    """
    letters = unicodedata.normalize("NFD", fold_dashes(to_katakana(text)).casefold())
    kept = "".join(c for c in letters if c.isalnum() or c in "\u3099\u309a")
    key = unicodedata.normalize("NFC", kept).translate(_usual_forms())
    return re.sub(r"(.)々", r"\1\1", key)


def place_key(text: str) -> str:
    """One key for the ways of writing a place: 茅ヶ崎 and 茅ケ崎, 伊豆の国 and 伊豆ノ国."""
    return "".join(map(_place_letter, re.sub("[大小]?字", "", text)))


@lru_cache(maxsize=8192)
def _place_letter(character: str) -> str:
    return unicodedata.normalize("NFD", search_key(character).translate(_PLACE_FORMS))


@cache
def _usual_forms() -> dict[int, str]:
    lines = VARIANTS_FILE.read_text("utf-8").splitlines()
    groups = [*(line for line in lines if not line.startswith("#")), *_KANA_FORMS.split()]
    forms = {ord(variant): group[0] for group in groups for variant in group[1:]}
    # A stroke or a hook is no accent to Unicode, so only its name says that đ is a d.
    for point in range(0xC0, 0x250):
        name = unicodedata.name(chr(point))
        if letter := re.fullmatch(r"LATIN SMALL LETTER ([A-Z]) WITH (?!SMALL).+", name):
            forms[point] = letter[1].lower()
    return forms | str.maketrans(_LATIN_SPELLINGS)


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
