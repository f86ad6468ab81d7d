"""The 契約締結後書面 (電気事業法 2条の14; 施行規則 3条の13), from the edition that was signed."""

from datetime import date

from django.utils.timezone import localtime

from applications import summary
from applications.agreement import Snapshot
from applications.documents import cooling_off, differences, pdf
from applications.documents.models import Document
from applications.documents.papers import opening_a_part
from applications.documents.pdf import PrintedSection
from applications.models import Application, Consent
from denki_site.japanese.dates import long_date
from eligibility import disclosure
from eligibility.blocks import Section
from eligibility.edition import Edition
from eligibility.edition.model import CONTRACT_KEYS
from eligibility.models import load_edition


def contract_document(
    application: Application, consent: Consent, *, replaces: Document | None = None
) -> bytes:
    edition = load_edition(consent.edition_id)
    snapshot: Snapshot = consent.snapshot
    shown = snapshot["shown"]
    signed = {section["id"]: section for section in shown["disclosure"]}
    notice = _cooling_off(edition, application)
    parties, *terms = disclosure.contract_sections(
        edition, apart_from=["cooling_off"] if notice else []
    )
    return pdf.render(
        title=f"{edition.name} 契約締結後書面{'（訂正版）' if replaces else ''}",
        sections=[
            *([_replacing(replaces)] if replaces else []),
            _formation(application, snapshot),
            disclosure.key_terms_section(edition, contracted=True),
            _particulars(application, edition, signed_on=date.fromisoformat(shown["date"])),
            parties,
            signed["receiving-shop"],
            *([notice] if notice else []),
            pdf.CONTENTS,
            *(opening_a_part(first, "ご契約の条件") for first in terms[:1]),
            *terms[1:],
        ],
        shop_name=shown["shop"]["name"],
        number=str(application),
        sample=snapshot["sample"],
    )


def _replacing(earlier: Document) -> PrintedSection:
    made = localtime(earlier.sealed_at)
    text = (
        f"この書面は、{long_date(made.date())} {made:%H:%M}に作成した{earlier}に代わるものです。"
        "前の書面は無効となりますので、この書面を保管してください。"
    )
    rows = [[each.label, each.text] for each in differences.since(earlier)]
    return {
        "title": "訂正のお知らせ",
        "blocks": [
            {"type": "text", "text": text, "strong": True},
            {"type": "facts", "rows": rows or [["訂正した項目", "記載の内容に変更はありません"]]},
            {"type": "note", "text": f"前の書面のハッシュ値（SHA-256）：{earlier.sha256}"},
        ],
    }


def _formation(application: Application, snapshot: Snapshot) -> PrintedSection:
    assert application.contract_date
    assert application.start_date
    text = (
        "電気のご契約が成立しましたので、電気事業法第2条の14にもとづき、その内容をお知らせします。"
        "この書面は大切に保管してください。"
    )
    rows = [
        ["ご契約者", f"{application.name} 様"],
        ["契約年月日", long_date(application.contract_date)],
        ["供給開始の予定日", long_date(application.start_date)],
        [
            "お申し込みの担当者",
            f"{snapshot['explained_by']}（{snapshot['shown']['shop']['name']}）",
        ],
    ]
    return {
        "title": "ご契約の成立",
        "blocks": [{"type": "text", "text": text}, {"type": "facts", "rows": rows}],
    }


def _particulars(application: Application, edition: Edition, *, signed_on: date) -> PrintedSection:
    """With their amendments: these are the details that the retailer has."""
    answers = application.answers

    def show(key: str) -> str:
        return summary.show(edition, answers, key)

    def place(prefix: str) -> str:
        parts = (show(prefix + key) for key in ("postal_code", "address", "building"))
        return " ".join(filter(None, parts))

    rows = [
        ["ご住所", place("")],
        ["お申し込み日", long_date(signed_on)],
        ["ご契約のサービス", edition.name],
        ["電気のご使用場所", place("supply_") or place("")],
        ["供給地点特定番号", show("supply_point")],
    ]
    chosen = {*CONTRACT_KEYS, *(question.key for question in edition.price_questions)}
    for group in summary.describe(edition, answers):
        rows += [[row.label, row.text] for row in group.rows if row.key in chosen]
    filled = [row for row in rows if row[1]]
    return {
        "title": "ご契約の内容",
        "blocks": [{"type": "facts", "rows": filled}],
        "together": True,
    }


def _cooling_off(edition: Edition, application: Application) -> Section | None:
    """The period runs from the papers handed over at signing, not from this one."""
    period, printed = cooling_off.period(application), application.cooling_off_until
    if period is None or printed is None:
        return None
    last_day = None if period.missing_details else period.last_day or printed
    counted = "お申し込みの控えをお受け取りの日から数えて"
    if last_day == printed:
        counted = "お申し込みの日に書面をお受け取りの場合"
    missing = period.missing_details
    return disclosure.cooling_off_section(
        edition,
        last_day=last_day,
        counted=counted,
        missing=missing,
        remark="下の日数も、お申し込みの控えから数えます。",
    )
