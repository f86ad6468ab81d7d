"""Characters that the engine cannot tell apart, and the words that settle which is meant."""

import re
import unicodedata

KANJI_FOR_KANA = dict(zip("力工卜二口夕八一", "カエトニロタハー", strict=True))
ALIKE = str.maketrans(
    KANJI_FOR_KANA
    | dict(
        zip("ァィゥェォッャュョゃゅょっへべぺ樣", "アイウエオツヤユヨやゆよつヘヘヘ様", strict=True)
    )
    | dict.fromkeys("-—−―‐", "ー")
)
KATAKANA = "ァ-ヶ"
# Words that retailers make the names of their plans and discounts from.
WORDS = (
    *("従量電灯", "時間帯別電灯", "季節別", "低圧電力", "深夜電力", "電化", "プラン", "コース"),
    *("ホーム", "ホリデー", "フラット", "グッドバリュー", "スタンダード", "スマート", "ライフ"),
    *("ファミリー", "ベーシック", "プレミアム", "シンプル", "ナイト", "タイム", "ポイント"),
    *("セット", "プラス", "エコ", "でんき", "ちゅらクック", "Eeらいふ", "Style"),
)


def folded(text: str) -> str:
    """A key of the same length in which look-alikes are equal: プ, ブ and フ; 力 and カ."""
    bare = "".join(unicodedata.normalize("NFD", character)[0] for character in text)
    return bare.translate(ALIKE).lower()


def composed(text: str) -> str:
    """Join each voicing mark of half-width katakana to its letter."""
    text = re.sub(f'(?<=[{KATAKANA}]) ?[゛\u3099"]', "\u3099", text)
    text = re.sub("(?<=[ハヒフヘホ]) ?[゜\u309a°]", "\u309a", text)
    return re.sub(".[\u3099\u309a]", lambda pair: unicodedata.normalize("NFC", pair[0]), text)


def in_one_script(text: str) -> str:
    """Beside katakana, 卜 is ト and a dash is ー."""
    text = re.sub(
        f"(?<=[{KATAKANA}])[-—−―](?![0-9])|(?<=[{KATAKANA}])一(?=[{KATAKANA}])", "ー", text
    )
    alike = "[力工卜二口夕八]"
    beside_katakana = f"(?<=[{KATAKANA}ー]){alike}(?![一-龥])|(?<![一-龥]){alike}(?=[{KATAKANA}ー])"
    return re.sub(f"{beside_katakana}|卜(?=[{KATAKANA}])", lambda m: KANJI_FOR_KANA[m[0]], text)


def with_known_words(text: str) -> str:
    text = re.sub("[フブプ]{2}(?=ラン)", "プ", text)
    for word in WORDS:
        if (start := folded(text).find(folded(word))) >= 0:
            text = text[:start] + word + text[start + len(word) :]
    return text


def distance(one: str, other: str) -> int:
    """The fewest characters to add, drop or change to make one the other."""
    row = list(range(len(other) + 1))
    for index, mine in enumerate(one, 1):
        previous, row = row, [index]
        for column, theirs in enumerate(other):
            row.append(
                min(row[-1] + 1, previous[column + 1] + 1, previous[column] + (mine != theirs))
            )
    return row[-1]
