"""Exactly what a customer is shown, and the record of their signing it.

Consents store these shapes for years: add keys, but never change the meaning of one.
"""

from dataclasses import dataclass
from datetime import date
from typing import Any, NotRequired, TypedDict

from django.conf import settings

from applications import comparison, summary
from applications.errors import Refused
from applications.models import Draft
from applications.particulars import Answers
from applications.particulars.own import has_cooling_off
from denki_site.accounts.models import Shop
from eligibility import disclosure
from eligibility.blocks import Section
from eligibility.catalogue import rates_for
from eligibility.edition import Edition
from eligibility.precheck import decide, remarks
from eligibility.quote import billing_fee, quote
from eligibility.schedule import ScheduleError, Timeline, cooling_off_last_day, timeline
from eligibility.statutes import missing_details
from eligibility.tariff import EstimateError

FORMAT = 1
# The key of the signature under the application itself, beside those under pledges.
MAIN_SIGNATURE = "application"

Strokes = list[list[int]]


class ShopDetails(TypedDict):
    name: str
    dealer_code: str
    address: str
    phone: str
    hours: str
    company: NotRequired[str]
    company_address: NotRequired[str]


class Acknowledgement(TypedDict):
    code: str
    label: str
    text: list[str]


class Shown(TypedDict):
    offer: str
    offer_name: str
    edition: str
    date: str
    shop: ShopDetails
    answers: dict[str, Any]
    signer: str
    application: Section
    paper_only: bool
    delivery: Section
    disclosure: list[Section]
    pledges: dict[str, Section]
    acknowledgements: list[Acknowledgement]
    optional_ticks: NotRequired[list[Acknowledgement]]
    purposes: NotRequired[Section]
    next_steps: NotRequired[Section]
    # What the paper of a door or telephone sale should say and does not.
    missing_details: NotRequired[list[str]]


class Photographed(TypedDict):
    id: str
    kind: str
    title: str
    sha256: str


class Snapshot(TypedDict):
    format: int
    salt: str
    number: str
    sample: bool
    shown: Shown
    content_hash: str
    signed_at: str
    electronic_delivery: bool
    signatures: dict[str, Strokes]  # empty when a printed copy was signed instead
    ticked: NotRequired[list[str]]  # the codes of the optional ticks that were given
    photographs: list[Photographed]
    explained_by: str
    sections_shown: dict[str, str]  # section id → when it came into view
    reading_seconds: NotRequired[int | None]  # from opening the disclosure to leaving it
    device: str
    network_address: str


@dataclass(frozen=True)
class Signing:
    """What the customer did with what they were shown."""

    content_hash: str
    electronic_delivery: bool
    acknowledged: frozenset[str]
    signatures: dict[str, Strokes]
    sections_shown: dict[str, str]
    device: str = ""
    network_address: str = ""
    reading_seconds: int | None = None


def unshown(snapshot: Snapshot) -> list[Section]:
    """The parts of the disclosure that never came onto the screen."""
    seen = snapshot["sections_shown"]
    return [each for each in snapshot["shown"]["disclosure"] if each["id"] not in seen]


def planned_dates(edition: Edition, answers: Answers, *, today: date) -> Timeline:
    moving = answers.get("move_in_date")
    try:
        return timeline(
            edition,
            received=today,
            meter=answers.get("meter", "unknown"),
            reading_day=answers.get("reading_day"),
            move_in_on=date.fromisoformat(moving) if moving else None,
        )
    except ScheduleError as error:
        raise Refused(str(error)) from error


def cooling_off_until(answers: Answers, *, today: date) -> date | None:
    return cooling_off_last_day(today) if has_cooling_off(answers) else None


def compose(draft: Draft, answers: Answers, *, today: date) -> Shown:
    return compose_for(draft.terms, draft.edition_id, draft.shop, answers, today=today)


def compose_for(
    edition: Edition, digest: str, shop: Shop, answers: Answers, *, today: date
) -> Shown:
    paper_only = has_cooling_off(answers)
    return {
        "offer": edition.offer,
        "offer_name": edition.name,
        "edition": digest,
        "date": today.isoformat(),
        "shop": {
            "name": shop.name,
            "dealer_code": shop.dealer_code,
            "address": shop.address,
            "phone": shop.phone,
            "hours": shop.hours,
            "company": shop.company,
            "company_address": shop.company_address,
        },
        "answers": dict(answers),
        "signer": answers.get("visitor_name", answers["name"]),
        "application": summary.as_section(edition, answers),
        "paper_only": paper_only,
        "delivery": _paper_notice() if paper_only else _electronic_notice(edition, answers),
        "disclosure": _disclosure(edition, digest, shop, answers, today),
        "pledges": {
            paper.code: disclosure.paper_section(paper)
            for paper in decide(edition, answers).papers
            if paper.how == "sign"
        },
        "acknowledgements": _ticks(edition, required=True),
        "optional_ticks": _ticks(edition, required=False),
        "purposes": disclosure.purposes_section(edition),
        "next_steps": disclosure.next_steps_section(edition),
        "missing_details": list(missing_details(edition).values()) if paper_only else [],
    }


def _ticks(edition: Edition, *, required: bool) -> list[Acknowledgement]:
    return [
        {"code": item.code, "label": item.label, "text": list(item.text)}
        for item in edition.acknowledgements
        if item.required == required
    ]


def _disclosure(
    edition: Edition, digest: str, shop: Shop, answers: Answers, today: date
) -> list[Section]:
    if last_day := cooling_off_until(answers, today=today):
        key_terms, *terms = disclosure.disclosure(edition, apart_from=("parties", "cooling_off"))
        missing = missing_details(edition).values()
        notices = [
            disclosure.cooling_off_section(
                edition, last_day=None if missing else last_day, missing=missing
            ),
            disclosure.parties_section(edition),
        ]
    else:
        (key_terms, *terms), notices = disclosure.disclosure(edition), []
    is_dated = not edition.situations.start_unknown.holds(answers)
    dates = planned_dates(edition, answers, today=today) if is_dated else None
    sections = [
        key_terms,
        *notices,
        own_case(edition, answers),
        disclosure.timeline_section(edition, dates),
        estimate_section(edition, answers, today),
        comparison.section(edition, answers, comparison.compare(edition, digest, answers)),
        *terms,
        shop_section(shop),
    ]
    return [section for section in sections if section]


def own_case(edition: Edition, answers: Answers) -> Section | None:
    """What this customer's own choices cost them or lose them."""
    items = [
        f"{finding.title.removesuffix('。')}。{finding.next_step}"
        for finding in remarks(edition, answers)
        if finding.kind == "notice"
    ]
    if fee := billing_fee(edition, answers):
        items.append(f"お選びの方法では、{fee.label}として毎月{fee.yen:,}円（税込）がかかります。")
    if not items:
        return None
    return {
        "id": "own-case",
        "title": "今回のお申し込みに当てはまること",
        "blocks": [{"type": "list", "items": items}],
    }


def estimate_section(edition: Edition, answers: Answers, today: date) -> Section | None:
    month = today.replace(day=1)
    try:
        estimate = quote(edition, answers, month=month, rates=rates_for(edition.offer, month))
    except EstimateError as error:
        raise Refused(f"{error} 試算のご使用量を空欄にすると、先へ進めます。") from error
    if estimate is None:
        return None
    section = disclosure.estimate_section(edition, estimate, billing_fee(edition, answers))
    if settings.DENKI_DEMO:
        section["blocks"].append({"type": "note", "text": comparison.MADE_UP})
    return section


def shop_section(shop: Shop) -> Section:
    rows = [
        ["店舗", f"{shop.name}（販売店コード {shop.dealer_code}）"],
        ["所在地", shop.address],
        ["電話番号", shop.phone],
        ["営業時間", shop.hours],
    ]
    if shop.company:
        rows.append(
            ["運営会社（媒介等を行う事業者）", f"{shop.company}　{shop.company_address}".strip()]
        )
    return {"id": "receiving-shop", "title": "受付店", "blocks": [{"type": "facts", "rows": rows}]}


def _electronic_notice(edition: Edition, answers: Answers) -> Section:
    """電気事業法施行令 2条: the method and the format are told before the consent is asked."""
    second = "、契約締結後書面" if edition.issues_contract_document else ""
    by_mail = f"と、{answers['email']} あてのメール" if "email" in answers else ""
    rows = [
        ["お渡しする書面", f"重要事項説明、お申し込みの控え{second}"],
        ["方法", f"この画面でご覧いただいたあと、QRコード{by_mail}で専用ページをご案内します。"],
        ["形式", "PDF（保存も印刷もできます）"],
        ["ご覧になれる期間", f"書面のお渡しから{settings.DENKI_LINK_DAYS}日間"],
    ]
    return {
        "id": "delivery",
        "title": "書面のお渡し方法",
        "blocks": [
            {"type": "text", "text": edition.delivery_notice},
            {"type": "facts", "rows": rows},
            {"type": "text", "text": "紙もお選びいただけます。あとから紙に変えることもできます。"},
        ],
    }


def _paper_notice() -> Section:
    text = "訪問や電話でのご案内によるお申し込みでは、書面をすべて紙でお渡しします。"
    return {
        "id": "delivery",
        "title": "書面のお渡し方法",
        "blocks": [{"type": "text", "text": text}],
    }
