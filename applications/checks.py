"""Rules that span several answers: problems stop an application, cautions only flag it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from applications import postal
from applications.particulars import Answers, catalogue
from denki_site.japanese.dates import age, long_date
from denki_site.japanese.text import search_key
from eligibility.area import Coverage, locate
from eligibility.edition import Edition
from eligibility.precheck import junior_high_start, remarks
from eligibility.quote import usage_fields

BILL_NAME_DIFFERS = "bill_name_differs"
OLDEST_AGE = 120
AGE_OF_MAJORITY = 18
MOVE_IN_WINDOW = timedelta(days=366)
# A postal code fills in only the town, which is easily left at that.
HOUSE_NUMBER = re.compile(r"\d|[〇一二三四五六七八九十百千][番号](?!町)|番地|番外地|官有")


@dataclass(frozen=True)
class Caution:
    code: str
    title: str
    next_step: str
    # Amending one of these answers reopens the flag.
    about: tuple[str, ...] = ()


def unanswered(edition: Edition, answers: Answers) -> dict[str, str]:
    return {
        key: f"「{particular.label}」が入力されていません。"
        for key, particular in catalogue(edition).items()
        if key not in answers
        and particular.asked(edition, answers)
        and particular.required(edition, answers)
    }


def problems(edition: Edition, answers: Answers, *, today: date) -> dict[str, str]:
    """What is wrong with the settled answers given so far, by the key at which to say it."""
    return dict(
        [
            *_date_problems(answers, today),
            *_place_problems(edition, answers),
            *_usage_problems(edition, answers),
        ]
    )


def faults(edition: Edition, answers: Answers, *, today: date) -> dict[str, str]:
    """All that would stop a new application with these answers."""
    return problems(edition, answers, today=today) | unanswered(edition, answers)


def faults_brought_by(
    edition: Edition, before: Answers, after: Answers, *, today: date
) -> dict[str, str]:
    """What a change makes wrong. A rule made since an answer was given does not judge it."""
    standing = faults(edition, before, today=today)
    return {
        key: fault
        for key, fault in faults(edition, after, today=today).items()
        if standing.get(key) != fault or before.get(key) != after.get(key)
    }


def _date_problems(answers: Answers, today: date) -> Iterator[tuple[str, str]]:
    for key in ("birth_date", "visitor_birth_date"):
        if key not in answers:
            continue
        born = date.fromisoformat(answers[key])
        if born > today:
            yield key, "生年月日が未来の日付になっています。年をお確かめください。"
        elif age(born, today) > OLDEST_AGE:
            yield key, f"{OLDEST_AGE}歳を超える生年月日になっています。年をお確かめください。"
        elif key == "visitor_birth_date" and junior_high_start(born) > today:
            message = (
                f"代理でお手続きできるのは中学生以上の方です（この生年月日では"
                f"{long_date(junior_high_start(born))}から）。"
                "ご契約者か、ほかのご家族のご来店をお願いしてください。"
            )
            yield key, message
    moving = answers.get("move_in_date")
    if moving and abs(date.fromisoformat(moving) - today) > MOVE_IN_WINDOW:
        yield "move_in_date", "使い始める日は、今日の前後1年以内で入力してください。"


def _coverage(edition: Edition, answers: Answers) -> Coverage | None:
    if "supply_postal_code" not in answers or "supply_address" not in answers:
        return None
    code = answers["supply_postal_code"]
    address = postal.complete_address(code, answers["supply_address"])
    return locate(edition, postal_code=code, address=address)


def _place_problems(edition: Edition, answers: Answers) -> Iterator[tuple[str, str]]:
    for prefix in ("", "supply_") if answers.get("supply_same") == "no" else ("",):
        address = answers.get(f"{prefix}address")
        if address and not HOUSE_NUMBER.search(address):
            yield f"{prefix}address", "番地がありません。住所の続きを入力してください。"
    area = edition.area
    if _coverage(edition, answers) is Coverage.OUTSIDE:
        yield (
            "supply_same" if answers.get("supply_same") == "yes" else "supply_address",
            f"この住所は、お申し込みいただける地域（{area.name}）の外です。"
            "電気を使う場所の住所を、都道府県からお確かめください。",
        )
    if not answers.get("supply_point", area.supply_prefix).startswith(area.supply_prefix):
        yield (
            "supply_point",
            f"{area.name}の供給地点特定番号は「{area.supply_prefix}」で始まります。"
            "検針票の番号をお確かめください。",
        )


def _usage_problems(edition: Edition, answers: Answers) -> Iterator[tuple[str, str]]:
    bands = dict(usage_fields(edition))
    if any(key in answers for key in bands):
        for key, label in bands.items():
            if key not in answers:
                yield key, f"試算には「{label}」も必要です。使っていなければ0を入力してください。"


def bill_name_caution(answers: Answers) -> Caution | None:
    """The retailer matches the name to its own record: the usual cause of a failed switch."""
    if "bill_name" not in answers or "name" not in answers:
        return None
    billed = search_key(answers["bill_name"])
    spellings = [search_key(answers[key]) for key in ("name", "kana") if key in answers]
    if billed in spellings:
        return None
    if any(billed.startswith(spelling) for spelling in spellings):
        title = "検針票のご名義に、お名前以外の表記が付いています"
    elif any(spelling.startswith(billed) for spelling in spellings):
        title = "検針票のご名義が、名字だけかお名前の一部です"
    else:
        title = "検針票のご名義が、ご契約者のお名前と違います"
    next_step = (
        "名義が違うと切り替えられません。"
        "今の電気のご契約者と同じ方のお申し込みであることを確かめてください。"
    )
    return Caution(BILL_NAME_DIFFERS, title, next_step, about=("bill_name",))


def cautions(edition: Edition, answers: Answers, *, today: date) -> list[Caution]:
    """Everything that a reviewer must settle before approving."""
    found = [
        Caution(finding.code, finding.title, finding.next_step)
        for finding in remarks(edition, answers)
        if finding.kind == "flag"
    ]
    if caution := bill_name_caution(answers):
        found.append(caution)
    if _coverage(edition, answers) is Coverage.CONFIRM:
        title = "ご使用場所が、離島か供給区域の境目にあります"
        found.append(Caution("confirm_area", title, "供給できる場所かを電力会社に確かめます。"))
    if age(date.fromisoformat(answers["birth_date"]), today) < AGE_OF_MAJORITY:
        next_step = "生年月日に誤りがないか、保護者の同意があるかを確かめます。"
        found.append(Caution("holder_is_minor", "ご契約者が未成年です", next_step))
    return found


def cautions_brought_by(
    edition: Edition, before: Answers, after: Answers, *, today: date
) -> list[Caution]:
    standing = cautions(edition, before, today=today)
    return [
        caution
        for caution in cautions(edition, after, today=today)
        if caution not in standing or any(before.get(k) != after.get(k) for k in caution.about)
    ]
