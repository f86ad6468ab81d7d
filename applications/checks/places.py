"""Whether the addresses are whole, agree with their codes and lie where the offer supplies."""

from collections.abc import Iterator

from applications import postal
from applications.checks.caution import Caution
from applications.particulars import Answers
from applications.particulars.addresses import PREFIXES, address_in, mismatch, no_number
from eligibility.area import Coverage, locate
from eligibility.edition import Edition

WHOSE = {"": "ご契約者の住所", "supply_": "ご使用場所の住所"}


def problems(edition: Edition, answers: Answers) -> Iterator[tuple[str, str]]:
    area = edition.area
    if _coverage(edition, answers) is Coverage.OUTSIDE:
        yield (
            "supply_same" if answers.get("supply_same") == "yes" else "supply_address",
            f"この住所は、お申し込みいただける地域（{area.name}）の外です。"
            "電気を使う場所の住所を、都道府県からお確かめください。",
        )
    for prefix in _typed(answers):
        address = address_in(answers, prefix)
        if address and (faults := "".join(_faults(address, prefix, answers))):
            yield f"{prefix}address", faults
    if not answers.get("supply_point", area.supply_prefix).startswith(area.supply_prefix):
        yield (
            "supply_point",
            f"{area.name}の供給地点特定番号は「{area.supply_prefix}」で始まります。"
            "検針票の番号をお確かめください。",
        )


def cautions(edition: Edition, answers: Answers) -> Iterator[Caution]:
    if _coverage(edition, answers) is Coverage.CONFIRM:
        title = "ご使用場所が、離島か供給区域の境目にあります"
        yield Caution("confirm_area", title, "供給できる場所かを電力会社に確かめます。")
    for prefix in _typed(answers):
        for doubt, fault in (
            (mismatch(prefix), "の市区町村が、郵便番号のデータと合いません"),
            (no_number(prefix), "に、番地がありません"),
        ):
            if doubt.key in answers:
                next_step = "店舗で確認済みです。審査でも、検針票などと照らし合わせます。"
                yield Caution(doubt.key, WHOSE[prefix] + fault, next_step, about=doubt.about)


def _typed(answers: Answers) -> tuple[str, ...]:
    return PREFIXES if answers.get("supply_same") == "no" else PREFIXES[:1]


def _faults(address: postal.Address, prefix: str, answers: Answers) -> Iterator[str]:
    if not address.prefecture:
        yield "どの市区町村の住所かがわかりません。都道府県から、日本語で入力してください。"
        return
    if not address.agrees_with_code and mismatch(prefix).key not in answers:
        if address.city:
            coded = "、".join(dict.fromkeys(each.prefecture + each.city for each in address.coded))
            yield (
                f"郵便番号は{coded}のものですが、住所は{address.prefecture}{address.city}です。"
                "どちらかを直してください。"
            )
        else:
            yield f"{address.prefecture}に、この市区町村が見つかりません。住所をお確かめください。"
    if not address.has_number and no_number(prefix).key not in answers:
        yield "番地がありません。住所の続きを入力してください。"


def _coverage(edition: Edition, answers: Answers) -> Coverage | None:
    address = address_in(answers, "supply_")
    if not (address and address.prefecture and "supply_postal_code" in answers):
        return None

    def under(code: str) -> Coverage:
        found = (locate(edition, postal_code=code, address=each) for each in address.spellings)
        return next((each for each in found if each is not Coverage.OUTSIDE), Coverage.OUTSIDE)

    # An edition may know an island only by its codes, and the typed one may be the mainland's.
    coverage, own = under(address.postal_code), address.own_codes
    if coverage is Coverage.INSIDE and own and all(under(c) is Coverage.CONFIRM for c in own):
        return Coverage.CONFIRM
    return coverage
