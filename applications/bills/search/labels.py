"""The words that bills print beside their values."""

import re
from dataclasses import dataclass
from functools import lru_cache

from applications.bills.spelling import distance, folded

OTHER = "other"  # labels a value that is not wanted, and so keeps it from being taken
ELECTRICITY_CHARGE = (
    "電気料金 電気料金合計 電気料金計 電気料金小計 電気料金等 電気代 でんき料金 電気ご請求額"
)

# For each field, groups of synonyms, from the most trusted to the least. ご and お are optional.
SYNONYMS = {
    "supply_point": [
        "供給地点特定番号 供給地点番号 供給地点特定No 地点特定番号 地点番号 供給地点 供給地点ID"
    ],
    "customer_number": [
        "客さま番号 客様番号 客番号 電気番号 客さまNo 客様No 需要家番号 顧客番号 客さまコード "
        "客様コード",
        "契約番号 使用番号 契約No 契約者番号 使用者番号 客さまID 客様ID 契約ID",
    ],
    "name": [
        "契約名義 契約者名義 契約者名 契約者氏名 契約者 名義 名義人 使用者名 使用者 需要者名 "
        "契約者さま 契約者様 客さま名 客様名 客さま氏名 客様氏名 名前 氏名 契約名義人 "
        "契約者様名 契約者さま名"
    ],
    "address": [
        "使用場所 使用場所住所 使用住所 使用先 使用先住所 需要場所 供給場所 供給先 供給先住所 "
        "供給住所 供給地点住所 利用場所 利用先住所 契約住所 設置場所",
        "住所",
    ],
    "plan": [
        "契約種別 契約プラン 料金プラン 契約メニュー 料金メニュー 契約料金プラン "
        "契約料金メニュー プラン名 契約プラン名 料金プラン名 メニュー名 契約コース 料金コース "
        "契約種類 料金種別 契約種別名 利用プラン 契約中のプラン 契約中プラン 利用中のプラン "
        "契約中の料金プラン 適用プラン 契約の種類",
        "契約内容 契約名 プラン メニュー 種別 契約",
    ],
    "discount": [
        "適用中の割引 適用割引 割引 割引種別 割引名 割引メニュー 割引プラン 割引契約 契約割引 "
        "割引適用 付帯契約 附帯契約 付帯割引 付帯メニュー オプション 契約オプション 割引・特約 "
        "特約 割引制度"
    ],
    "kwh": [
        "使用量合計 合計使用量 使用電力量合計 合計使用電力量 総使用量 使用量計",
        "使用量 使用電力量 電力使用量 電気使用量 利用量 使用電力 電力量",
    ],
    "reading_day": [
        "検針日 検針月日 検針年月日 検針日付 検針実施日 計量日 検針した日 検針",
        "基本検針日 基準検針日 定例検針日",
    ],
    "month": [
        "請求年月 請求月 使用年月 使用月 利用年月 利用月 対象年月 対象月 料金年月 検針年月 年月分"
    ],
    "amount": [
        "請求金額 請求額 請求予定額 請求予定金額 請求料金 請求金額合計 請求額合計 合計請求金額 "
        "合計請求額 請求合計 請求合計額 請求合計金額 請求総額 支払金額 支払い金額 支払額 "
        "支払い額 支払予定額 支払予定金額 支払い予定額 支払い予定金額 概算料金 概算金額 "
        "請求予定料金",
        ELECTRICITY_CHARGE,
        "利用料金 利用金額 使用料金 合計金額 合計額 料金合計 振替予定額 振替予定金額 振替金額 "
        "領収金額 払込金額",
        "合計 請求 料金 金額",
    ],
    OTHER: [
        "受電地点特定番号 受電地点番号 発電地点特定番号 受給地点特定番号 計器番号 請求書番号 "
        "請求番号 登録番号 電話番号 取引番号 口座番号 会員番号 受付番号 メーター番号 使用期間 "
        "利用期間 検針期間 算定期間 請求期間 使用日数 指示数 指針 検針員 検針値 支払期限 "
        "支払期日 支払期限日 支払方法 支払い方法 振替日 振替予定日 検針予定日 発行日 請求日 "
        "契約日 契約容量 契約電力 契約電流 契約アンペア 契約期間 最低料金 基本料金 電力量料金 "
        "従量料金 燃料費調整額 再エネ発電賦課金 再エネ賦課金 消費税等相当額 消費税 "
        "託送料金相当額 ガス料金 ガス使用量 水道料金 通信料金 購入電力量 受給電力量 売電量 "
        "買取電力量 購入金額 割引額 送付先 送付先住所 請求先 請求先住所 請求先名 支払者名 "
        "口座名義 小計"
    ],
}
ONLY_ON_THEIR_OWN = {
    "プラン",
    "メニュー",
    "種別",
    "契約",
    "割引",
    "特約",
    "検針",
    "請求",
    "料金",
    "金額",
}
# Before a label, or heading its column, these say whose value it is.
THIS_BILL = "今回 今月 当月 本月 今月分 当月分 今回分 現在 最新 電気 でんき 確定"
NOT_THIS_BILL = (
    "次回 次月 翌月 来月 前回 前月 先月 前々月 前年 昨年 去年 前年同月 昨年同月 前年同期 前月分 "
    "先月分 前回分 翌月分 前年同月分 平均 年間 累計 予測 予想 目標 昼間 夜間 デイタイム "
    "ナイトタイム リビングタイム ガス 水道 おすすめ 変更後 変更前 旧 うち 参考"
)
# What the engine makes of the dense kanji of labels when they are blurred.
BLURRED_AS = {
    "契": "笑実英",
    "約": "的",
    "検": "核模楼校",
    "針": "封計鈴",
    "料": "科",
    "番": "器着卷",
}
BLURS = str.maketrans({wrong: right for right, blurs in BLURRED_AS.items() for wrong in blurs})
LABEL_LIKE = re.compile(
    "(番号|期間|期限|[針定行替払求]日|月日|日数|[用力]量|[金整当]額"
    "|賦課金|種別|名義|場所|方法|容量|電流|示数|単価|[力乗]率)$"
)


@dataclass(frozen=True)
class Label:
    field: str
    rank: int = 0
    names_electricity: bool = False


def _either(words: str) -> str:
    return "|".join(
        sorted((re.escape(folded(word)) for word in words.split()), key=len, reverse=True)
    )


LABELS = {
    folded(word): Label(field, rank, names_electricity=bool(re.search("電|でんき", word)))
    for field, groups in SYNONYMS.items()
    for rank, group in enumerate(groups)
    for word in group.split()
}
_ALONE = {folded(word) for word in ONLY_ON_THEIR_OWN}
_QUALIFIER = f"(?:[(【\\[]?(?:{_either(f'{THIS_BILL} {NOT_THIS_BILL}')})[)】\\]]?の?)"
_NOTE = r"(?:[(\[【](?:[^()\[\]【】0-9]{1,10}|[0-9]{2}(?:桁|けた|ケタ))[)\]】])"
_HONORIFIC = "[こお御コニ]"
PATTERN = re.compile(
    f"(?P<before>{_QUALIFIER}*?){_HONORIFIC}?(?P<word>{_either(' '.join(LABELS))})\\.?"
    f"(?P<after>{_NOTE}*)(?::|は(?=[0-9¥]))?"
)
_NOT_THIS = re.compile(_either(NOT_THIS_BILL))
_QUALIFIERS = re.compile(f"{_QUALIFIER}+")


def find(text: str) -> list[tuple[int, int, Label]]:
    """The start and end of each label in a line. A word in a sentence is no label."""
    indexes = [index for index, character in enumerate(text) if character != " "]
    key = folded(text.replace(" ", ""))
    found: list[tuple[int, int, Label]] = []
    for match in PATTERN.finditer(key):
        start, end = indexes[match.start()], indexes[match.end() - 1] + 1
        before, after = text[found[-1][1] if found else 0 : start], text[end:]
        is_alone = not re.search(r"\w", text[:start] + after)
        if match["word"] in _ALONE and not is_alone and not match[0].endswith(":"):
            continue
        follows_a_word = re.search(r"[^\W0-9A-Za-z円分日様月]$", before) and before[-2:] not in (
            "分の",
            "月の",
        )
        runs_on = (
            re.match("[をはのがにでとへもや、]|・[^\\W0-9]|[^\\W0-9A-Za-z]{1,2}$", after)
            and text[end - 1] != ":"
        )
        if not follows_a_word and not runs_on:
            found.append((start, end, _label(match)))
    if len(found) == 1 and not re.search(r"[0-9]", text) and (whole := _misread(key)):
        start, end, _ = found[0]
        if len((text[:start] + text[end:]).strip()) > 0:
            return [(0, len(text), whole)]
    return found or _at_the_start(text, key, indexes)


def is_qualifier(text: str) -> bool:
    return bool(_QUALIFIERS.fullmatch(folded(text.replace(" ", ""))))


def means_another_bill(text: str) -> bool:
    return bool(_NOT_THIS.search(folded(text)))


def whole(text: str) -> Label | None:
    """The label that this text is, exactly."""
    match = PATTERN.fullmatch(folded(text.replace(" ", "")))
    return _label(match) if match else None


def _label(match: re.Match[str]) -> Label:
    around = match["before"] + match["after"]
    if _NOT_THIS.search(around) or "税抜" in around:
        return Label(OTHER)
    label = LABELS[match["word"]]
    is_electric = label.names_electricity or bool(re.search("電気|てんき|kwh", around))
    return Label(label.field, label.rank, is_electric)


def _at_the_start(text: str, key: str, indexes: list[int]) -> list[tuple[int, int, Label]]:
    if label := _misread(key):
        return [(0, len(text), label)]
    head = re.match(r"[^0-9¥:]{4,}:?(?=[0-9¥])|[^0-9¥:]{3,}:", key)
    if head and (label := _misread(head[0])):
        return [(0, indexes[head.end() - 1] + 1, label)]
    return [(0, len(text), Label(OTHER))] if len(key) < 14 and LABEL_LIKE.search(text) else []


@lru_cache(maxsize=4096)
def _misread(key: str) -> Label | None:
    """The label that a blurred one must be: close to it, and to none of another field."""
    key = re.sub(rf"^\W+|{_NOTE}*\W*$", "", key)
    if not 3 <= len(key) <= 14:
        return None
    if (mended := key.translate(BLURS)) in _SPELLINGS:
        return _SPELLINGS[mended]
    allowed = 1 if len(key) < 6 else 2 if len(key) < 8 else 3
    letters = set(key)
    near = sorted(
        (
            (distance(key, word), _SPELLINGS[word].rank, word)
            for length in range(len(key) - 1, len(key) + 2)
            for word, its_letters in _BY_LENGTH.get(length, ())
            if len(letters - its_letters) <= allowed
        ),
    )
    if not near or near[0][0] > allowed:
        return None
    if key.startswith("受"):  # 受電地点特定番号, however blurred, is not the supply point's.
        return Label(OTHER)
    labels = [_SPELLINGS[word] for steps, _, word in near if steps == near[0][0]]
    if len({label.field for label in labels}) > 1 or _NOT_THIS.search(key):
        return Label(OTHER)
    return Label(labels[0].field, labels[0].rank)


def _all_spellings() -> dict[str, Label]:
    spellings: dict[str, Label] = {}
    for word, label in LABELS.items():
        if len(word) >= 3 and word not in _ALONE:
            honorific = "お" if word.startswith(("客", "支払", "名前")) else "こ"
            spellings |= {word: label, honorific + word: label}
            if label.field in ("kwh", "reading_day", "amount"):
                for polite in ("", honorific):
                    spellings |= {when + polite + word: label for when in ("今回", "今月", "当月")}
                    others = ("次回", "前回", "前月", "前年同月", "昨年同月の")
                    spellings |= {when + polite + word: Label(OTHER) for when in others}
    return spellings


_SPELLINGS = _all_spellings()
_BY_LENGTH = {
    length: [(word, set(word)) for word in _SPELLINGS if len(word) == length]
    for length in set(map(len, _SPELLINGS))
}
