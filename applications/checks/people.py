"""Whether the holder, the visitor and the name on the bill are who the other answers say."""

import re
from collections.abc import Iterator

from applications.checks.caution import Caution
from applications.particulars import Answers
from denki_site.japanese.text import fold_width, search_key

BILL_NAME_DIFFERS = "bill_name_differs"
HONORIFIC = re.compile("(様|殿|サマ|ドノ)$")
# Both are matched against a search key, in which kana are full-size katakana.
NOT_FAMILY = re.compile(
    "友|知人|知リ?合|同僚|上司|部下|先輩|後輩|恋人|彼氏|彼女|交際|隣人|近所|大家|家主|管理人|他人"
    "|社員|従業員|職員|店員|業者|担当|ヘルパ|ケアマネ|介護|本人|トモダチ|ユウジン|チジン|friend"
)
FAMILY = re.compile(
    "(?:(?:義理ノ?|[義実養継曽祖伯叔従長次二三四五])*"
    "(?:[父母子男女娘兄弟姉妹孫甥姪嫁婿夫妻親]|息子|子供|子ドモ|配偶者|ヒ孫|イトコ|オジ|オバ"
    "|チチ|ハハ|ムスコ|ムスメ|コドモ|アニ|アネ|オトウト|イモウト|マゴ)ノ?)+"
)


def problems(answers: Answers) -> Iterator[tuple[str, str]]:
    same_birthday = answers.get("visitor_birth_date") in (None, answers.get("birth_date"))
    if _shared(answers, "name") and _shared(answers, "kana") and same_birthday:
        yield (
            "visitor_name",
            "ご契約者と同じお名前です。ご来店の方のお名前を入力してください。"
            "ご本人がご来店なら、事前チェックの回答を変えてください。",
        )
    if NOT_FAMILY.search(search_key(answers.get("visitor_relation", ""))):
        yield (
            "visitor_relation",
            "代理でお手続きできるのは、ご契約者のご家族です。続柄をお確かめください。"
            "ご家族でなければ、事前チェックの回答を変えてください。",
        )


def cautions(answers: Answers) -> Iterator[Caution]:
    if caution := bill_name_caution(answers):
        yield caution
    if _shared(answers, "name"):
        yield Caution(
            "visitor_is_namesake",
            "ご来店の方のお名前が、ご契約者と同じです",
            "入力の誤りではなく、別の方であることを確かめます。",
        )
    relation = answers.get("visitor_relation")
    if relation and not FAMILY.fullmatch(search_key(relation)):
        yield Caution(
            "relation_unclear",
            "続柄からは、ご家族かどうかがわかりません",
            "代理の方がご家族であることを、委任状と照らし合わせて確かめます。",
            about=("visitor_relation",),
        )


def _shared(answers: Answers, key: str) -> bool:
    holders, visitors = answers.get(key), answers.get(f"visitor_{key}")
    return bool(holders and visitors and search_key(holders) == search_key(visitors))


def bill_name_caution(answers: Answers) -> Caution | None:
    """The retailer matches the name to its own record: the usual cause of a failed switch."""
    if "bill_name" not in answers or "name" not in answers:
        return None
    key = search_key(answers["bill_name"])
    billed = {key, HONORIFIC.sub("", key)}
    names = [answers[key] for key in ("name", "kana") if key in answers]
    spellings = set(map(search_key, names))
    if billed & spellings:
        return None
    if spellings & _leading_words(answers["bill_name"]):
        title = "検針票のご名義に、お名前以外の表記が付いています"
    elif any(billed & _possible_surnames(name) for name in names):
        title = "検針票のご名義が、名字だけかお名前の一部です"
    else:
        title = "検針票のご名義が、ご契約者のお名前と違います"
    next_step = (
        "名義が違うと切り替えられません。"
        "今の電気のご契約者と同じ方のお申し込みであることを確かめてください。"
    )
    return Caution(BILL_NAME_DIFFERS, title, next_step, about=("bill_name",))


def _leading_words(text: str) -> set[str]:
    """The keys of its beginnings that end with a word: 比嘉正 begins 比嘉正2F, but not 比嘉正子."""
    text = fold_width(text)
    ends = re.finditer(r"(?=[\s\d(・,/様殿])|(?<=[぀-鿿])(?=[A-Za-z])", text)
    return {search_key(text[: end.start()]) for end in ends}


def _possible_surnames(name: str) -> set[str]:
    if " " in name:
        return _leading_words(name)
    return {search_key(name[:end]) for end in range(1, len(name))}
