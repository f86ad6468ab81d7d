"""How each document reaches its customer: by the link, or else on paper."""

from datetime import date, datetime

from django.db.models import QuerySet

from applications import history
from applications.documents import links, queries, tasks
from applications.documents.models import Document, Link
from applications.errors import Refused
from applications.locks import holding
from applications.models import Application, EventKind
from denki_site.accounts.models import User

NO_CONSENT = "電子交付の承諾がないため、リンクやメールは使えません。書面は紙でお渡しください。"


def dispatch(*, document: Document, link: Link | None, by: User | None, now: datetime) -> None:
    """Choose the way for a document and set it going, inside the caller's transaction."""
    by_mail = bool(link and document.application.answers.get("email"))
    # A QR code is seen at the counter, but with no address nothing announces a later document.
    by_code = bool(link and document.kind == Document.Kind.APPLICATION)
    needs_paper = not (by_mail or by_code or document.has_arrived)
    document.paper_owed_by = _sender(document, by) if needs_paper else ""
    document.mail = Document.Mail.QUEUED if by_mail else ""
    document.mail_at, document.mail_attempts = now if by_mail else None, 0
    document.save(update_fields=["paper_owed_by", "mail", "mail_at", "mail_attempts"])
    if link:
        links.extend(link=link, now=now)
    if by_mail:
        tasks.send_mail.enqueue(document.pk)


def cancel_mail(documents: QuerySet[Document]) -> None:
    unsent = documents.filter(mail__in=[Document.Mail.QUEUED, Document.Mail.FAILED])
    unsent.update(mail="", mail_at=None)


def confirm_paper(*, document: Document, by: User, now: datetime) -> None:
    """Record that the paper was handed over or posted. Saying so twice changes nothing."""
    with holding(document.application):
        row = Document.objects.filter(pk=document.pk)
        if row.filter(sha256="").exists():
            raise Refused("この書面はまだ作成されていません。PDFを開いて印刷してください。")
        if row.filter(paper_handed_at=None).update(paper_handed_at=now, paper_owed_by=""):
            cancel_mail(row.filter(mail=Document.Mail.FAILED))
            facts = {"document": document.pk, "kind": document.kind}
            history.record(document.application, EventKind.PAPER_HANDED, by=by, at=now, facts=facts)


def resend(*, document: Document, by: User, now: datetime) -> None:
    application = document.application
    with holding(application):
        if not queries.takes_electronic_delivery(application):
            raise Refused(NO_CONSENT)
        if not application.answers.get("email"):
            raise Refused("メールアドレスが登録されていません。QRコードか紙でお渡しください。")
        if not (link := links.current(application)):
            raise Refused("リンクが停止されています。リンクを再発行すると、メールも届きます。")
        document.refresh_from_db()
        dispatch(document=document, link=link, by=by, now=now)


def reissue_link(*, application: Application, by: User, now: datetime) -> None:
    with holding(application):
        if not queries.takes_electronic_delivery(application):
            raise Refused(NO_CONSENT)
        link = links.issue(application=application, by=by, now=now)
        for document in queries.in_force(application):
            dispatch(document=document, link=link, by=by, now=now)


def revoke_link(*, application: Application, by: User, now: datetime) -> None:
    with holding(application):
        _close_link(application, "staff", by, now)


def withdraw_consent(*, application: Application, by: User, now: datetime) -> None:
    """電気事業法施行令 2条 ②: once the customer says so, nothing more goes electronically."""
    with holding(application):
        if not queries.takes_electronic_delivery(application):
            raise Refused("この申込の書面は、すでに紙でお渡しすることになっています。")
        history.record(application, EventKind.DELIVERY_WITHDRAWN, by=by, at=now)
        _close_link(application, "withdrawn", by, now, even_if_opened=True)


def check_birth_date(*, link: Link, given: date, now: datetime) -> bool:
    """Guesses are taken one at a time, and the last wrong one closes the link."""
    application = link.application
    with holding(application):
        link.refresh_from_db()
        if link.revoked_at:
            return False
        is_right = given == date.fromisoformat(application.answers["birth_date"])
        link.failures = 0 if is_right else link.failures + 1
        link.save(update_fields=["failures"])
        if link.failures >= links.ATTEMPTS:
            _close_link(application, "attempts", None, now)
            link.revoked_at = now
    return is_right


def record_opening(*, document: Document, now: datetime) -> None:
    """The customer has the file, so nothing about it is outstanding any more."""
    with holding(document.application):
        row = Document.objects.filter(pk=document.pk)
        row.filter(opened_at=None).update(opened_at=now)
        if links.current(document.application):
            row.update(paper_owed_by="")
        cancel_mail(row.filter(mail=Document.Mail.FAILED))
        facts = {"document": document.pk, "kind": document.kind}
        history.record(document.application, EventKind.COPY_OPENED, by=None, at=now, facts=facts)


def _close_link(
    application: Application,
    why: str,
    by: User | None,
    now: datetime,
    *,
    even_if_opened: bool = False,
) -> None:
    links.revoke(application=application, why=why, by=by, now=now)
    cancel_mail(application.documents.all())
    for document in queries.in_force(application).filter(paper_handed_at=None, paper_owed_by=""):
        if even_if_opened or not document.opened_at:
            document.paper_owed_by = _sender(document, by)
            document.save(update_fields=["paper_owed_by"])


def _sender(document: Document, by: User | None) -> Document.Sender:
    """The shop hands over what it can while the customer is there; the rest is posted."""
    at_counter = by is not None and by.shop_id == document.application.shop_id
    return Document.Sender.SHOP if at_counter else Document.Sender.BACK_OFFICE
