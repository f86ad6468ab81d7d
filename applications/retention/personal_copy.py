"""What Denki holds about the holder of one application, as a PDF that they can read."""

from collections.abc import Iterator
from datetime import datetime

from django.conf import settings
from django.utils.timezone import localtime

from applications import history, locks, readings, summary
from applications.documents import making, pdf
from applications.documents.pdf import PrintedSection
from applications.errors import Refused
from applications.models import Application, Consent, EventKind
from applications.review import timeline
from denki_site.accounts.models import User
from denki_site.japanese.dates import long_date
from denki_site.japanese.text import search_key
from eligibility.blocks import Section

_NOTES = (EventKind.NOTED, EventKind.SHOP_NOTED, EventKind.HOLD_SET)


def disclose(*, application: Application, with_notes: bool, by: User, now: datetime) -> bytes:
    """Notes are the customer's data too, but may be withheld (個人情報保護法 33条②)."""
    if application.erased_at:
        raise Refused("この申込の個人情報は、すでに消去されています。")
    consents = _own_consents(application)
    content = pdf.render(
        title="保有個人データの写し",
        sections=[
            _opening(application, now),
            summary.as_section(application.terms, application.answers),
            *map(_signing, consents),
            _history(application, consents[0], with_notes),
            *_photographs(application, consents),
        ],
        shop_name=application.receiving_shop.name,
        number=str(application),
        sample=settings.DENKI_DEMO,
    )
    with locks.holding(application):
        facts = {"with_notes": with_notes}
        history.record(application, EventKind.DATA_DISCLOSED, by=by, at=now, facts=facts)
    return content


def _own_consents(application: Application) -> list[Consent]:
    """Since the last change of holder: what came before is another person's."""

    def holder(consent: Consent) -> tuple[str, str]:
        answers = consent.snapshot["shown"]["answers"]
        return search_key(answers["name"]), answers["birth_date"]

    own: list[Consent] = []
    for consent in application.consents.order_by("-pk"):
        if own and holder(consent) != holder(own[0]):
            break
        own.insert(0, consent)
    return own


def _moment(at: datetime) -> str:
    return f"{long_date(localtime(at).date())} {localtime(at):%H:%M}"


def _opening(application: Application, now: datetime) -> PrintedSection:
    text = (
        "このお申し込みについて保有している内容です。誤りがあれば、訂正をご請求いただけます。"
        "ご署名とご説明の全文は、「お申し込みの控え」に載っています。"
    )
    days = {"契約成立日": application.contract_date, "利用開始日": application.start_date}
    rows = [
        ["作成日時", _moment(now)],
        ["受付日時", _moment(application.submitted_at)],
        ["受付店", application.receiving_shop.name],
        ["現在の状態", application.get_status_display()],
        *([label, long_date(day)] for label, day in days.items() if day),
    ]
    blocks: list[pdf.PrintedBlock] = [
        {"type": "text", "text": text},
        {"type": "facts", "rows": rows},
    ]
    return {"title": f"{application.name} 様", "blocks": blocks}


def _signing(consent: Consent) -> PrintedSection:
    snapshot = consent.snapshot
    rows = [
        ["日時", _moment(consent.signed_at)],
        ["ご署名の方", snapshot["shown"]["signer"]],
        ["書面のお渡し", "電子データ" if consent.electronic_delivery else "紙"],
        ["端末", snapshot["device"] or "記録なし"],
        ["接続元のアドレス", snapshot["network_address"] or "記録なし"],
    ]
    return {"title": "ご署名の記録", "blocks": [{"type": "facts", "rows": rows}]}


def _history(application: Application, first: Consent, with_notes: bool) -> Section:
    signed = application.events.get(kind=EventKind.SIGNED, facts__consent=first.pk)
    rows = []
    for line in reversed(timeline.story(application)):
        event = line.event
        if event.sequence < signed.sequence or (event.kind in _NOTES and not with_notes):
            continue
        changes = (
            f"{each['label']}：{each['before'] or '（なし）'} → {each['after'] or '（なし）'}"
            for each in line.changes
        )
        parts = [line.title, *line.details, *changes, line.reason]
        rows.append([_moment(event.at), "\n".join(filter(None, parts))])
    return {"id": "history", "title": "お手続きの履歴", "blocks": [{"type": "facts", "rows": rows}]}


def _photographs(application: Application, consents: list[Consent]) -> Iterator[PrintedSection]:
    signed = {each["id"] for consent in consents for each in consent.snapshot["photographs"]}
    read = {
        each.pk: [[seen.label, seen.shown] for seen in readings.values_of(each).values()]
        for each in readings.for_application(application)
    }
    pictures: list[pdf.PrintedBlock] = []
    for each in application.attachments.all():
        if str(each.pk) in signed or each.taken_at >= consents[0].signed_at:
            try:
                content = making.read_checked(each.path, each.sha256)
            except (making.Altered, OSError) as error:
                raise Refused("写真を読み取れません。管理者にご連絡ください。") from error
            pictures.append(pdf.picture(content, label=each.title))
            if rows := read.get(each.pk):
                pictures.append({"type": "heading", "text": "この写真から自動で読み取った内容"})
                pictures.append({"type": "facts", "rows": rows})
    if pictures:
        yield {"title": "お預かりした写真", "blocks": pictures, "new_page": True}
