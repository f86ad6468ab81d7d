"""What the law wants an edition to say, as of 2026-04-01.

Before any contract: 電気事業法施行規則 3条の12 ①.
In a door or telephone sale: 特商法施行規則 5条, 45条.
"""

from dataclasses import dataclass

from eligibility.edition import Edition
from eligibility.edition.model import Business

ITEMS = {
    1: "小売電気事業者の名称と登録番号",
    2: "代理などを行うことと、その事業者の名称",
    3: "小売電気事業者の連絡先と受付時間",
    4: "代理などを行う事業者の連絡先と受付時間",
    5: "申し込みの方法",
    6: "供給開始の予定日",
    7: "料金と、その算出方法",
    8: "燃料費や市場価格による料金の変動、その算出方法、上限の有無",
    9: "計量器や配線工事などの費用負担",
    10: "そのほかに負担する費用",
    11: "期間を限った割引",
    12: "契約電力または契約電流",
    13: "供給電圧と周波数",
    14: "計量と料金調定の方法",
    15: "支払方法",
    16: "託送供給等約款に定める需要家の責任",
    17: "契約期間",
    18: "契約の更新",
    19: "変更・解約の申し出の方法と連絡先",
    20: "変更・解約の申し出の期間の制限",
    21: "変更・解約に伴う違約金など",
    22: "変更・解約についてのそのほかの条件",
    23: "事業者からの変更・解約",
    24: "電源の種類などを特長とする場合の内容と根拠",
    25: "電気の使用の制限",
    26: "そのほかの重要な供給条件",
}
BUSINESS_DETAILS = {"address": "住所", "phone": "電話番号", "representative": "代表者の氏名"}


@dataclass(frozen=True)
class Item:
    number: int
    title: str
    covered_in: tuple[str, ...]
    inapplicable_because: str

    def __str__(self) -> str:
        return f"第{self.number}号 {self.title}"

    @property
    def is_gap(self) -> bool:
        return not self.covered_in and not self.inapplicable_because


def checklist(edition: Edition) -> list[Item]:
    """Every item with the sections that say they cover it. No one's wording is judged here."""
    return [
        Item(
            number=number,
            title=title,
            covered_in=tuple(
                section.title
                for section in edition.sections
                if any(number in clause.covers for clause in section.clauses)
            ),
            inapplicable_because=edition.inapplicable.get(number, ""),
        )
        for number, title in ITEMS.items()
    ]


def gaps(edition: Edition) -> list[Item]:
    return [item for item in checklist(edition) if item.is_gap]


def missing_details(edition: Edition) -> dict[str, str]:
    """By key, those without which the paper of a door or telephone sale starts no cooling-off."""
    businesses: dict[str, Business] = {"retailer": edition.retailer}
    if edition.has_agent:
        businesses["seller"] = edition.seller
    return {
        f"{role}.{key}": f"{business.name}の{label}"
        for role, business in businesses.items()
        for key, label in BUSINESS_DETAILS.items()
        if not getattr(business, key).strip()
    }
