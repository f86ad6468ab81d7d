"""How each document reaches its customer: by the link, or else on paper."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta

from django.db.models import QuerySet
from django.utils.timezone import localdate, make_aware

from applications import history
from applications.documents import links, queries, tasks
from applications.documents.models import VOID, Document, Link
from applications.errors import Refused
from applications.locks import holding
from applications.models import Application, EventKind
from denki_site.accounts.models import User

NO_CONSENT = "電子交付の承諾がないため、リンクやメールは使えません。書面は紙でお渡しください。"
CANCELLED = "この書面は、交付を取りやめています。"
LONGEST_IN_THE_POST = timedelta(days=7)


def dispatch(*, document: Document, link: Link | None, by: User | None, now: datetime) -> None:
    """Choose the way for a document and set it going, inside the caller's transaction."""
    by_mail = bool(link and document.application.answers.get("email"))
    # A QR code is seen at the counter, but with no address nothing announces a later document.
    by_code = bool(link and document.kind == Document.Kind.APPLICATION)
    needs_paper = not (by_mail or by_code or document.has_arrived)
    document.paper_owed_by = _sender(document, by) if needs_paper else ""
    document.mail = Document.Mail.QUEUED if by_mail else ""
    document.mail_at, document.mail_attempts = now if by_mail else None, 0
    document.mail_blame = document.mail_reply = ""
    mail_fields = ["mail", "mail_at", "mail_attempts", "mail_blame", "mail_reply"]
    document.save(update_fields=["paper_owed_by", *mail_fields])
    if link:
        links.extend(link=link, now=now)
    if by_mail:
        tasks.send_mail.enqueue(document.pk)


def order_contract(*, application: Application, now: datetime) -> Document:
    document = Document.objects.create(
        application=application,
        consent=application.consent,
        kind=Document.Kind.CONTRACT,
        ordered_at=now,
        replaces_id=queries.last_voided(application),
    )
    tasks.make_document.enqueue(document.pk)
    dispatch(document=document, link=links.current(application), by=None, now=now)
    return document


def readdress(*, application: Application, by: User | None, now: datetime) -> None:
    """A paper goes to the address printed in it, so one with an old address is issued again."""
    owed = queries.in_force(application).filter(kind=Document.Kind.CONTRACT)
    old = owed.exclude(paper_owed_by="").first()
    if old and queries.has_moved_since_the_contract_document(application):
        cancel(document=old, why=Document.Cancelled.CORRECTED, by=by, now=now)
        new = order_contract(application=application, now=now)
        new.paper_owed_by = old.paper_owed_by
        new.save(update_fields=["paper_owed_by"])


@contextmanager
def _rerouting(application: Application, by: User | None, now: datetime) -> Iterator[None]:
    """`holding`, for whatever may leave a paper owed."""
    with holding(application):
        yield
        readdress(application=application, by=by, now=now)


def cancel_mail(documents: QuerySet[Document]) -> None:
    unsent = documents.filter(mail__in=[Document.Mail.QUEUED, Document.Mail.FAILED])
    unsent.update(mail="", mail_at=None)


def cancel(
    *, document: Document, why: Document.Cancelled, by: User | None, now: datetime, reason: str = ""
) -> None:
    """Stop whatever is still to go, inside the caller's transaction."""
    row = Document.objects.filter(pk=document.pk)
    facts = {"received": queries.may_be_with_the_customer(document)} if why in VOID else {}
    cancel_mail(row)
    row.update(cancelled=why, paper_owed_by="")
    _note(document, EventKind.DOCUMENT_CANCELLED, by, now, reason, why=why, **facts)


def restore(*, document: Document, by: User | None, now: datetime, reason: str = "") -> None:
    """Take up a cancelled delivery where it stopped, inside the caller's transaction."""
    document.cancelled = ""
    document.save(update_fields=["cancelled"])
    _note(document, EventKind.DOCUMENT_RESTORED, by, now, reason)
    if not document.sha256:
        tasks.make_document.enqueue(document.pk)
    link = links.current(document.application)
    if not (document.has_arrived or (link and document.mail == Document.Mail.SENT)):
        dispatch(document=document, link=link, by=None, now=now)


def waive(*, document: Document, reason: str, by: User, now: datetime) -> None:
    """Record that a document is not to be sent."""
    with holding(document.application):
        document.refresh_from_db()
        if not by.works_in_back_office:
            raise Refused("交付の取りやめは、審査担当が記録します。")
        if not document.is_outstanding:
            raise Refused(CANCELLED if document.cancelled else "この書面は、交付を終えています。")
        cancel(document=document, why=Document.Cancelled.WAIVED, by=by, now=now, reason=reason)


def owe_again(*, document: Document, reason: str, by: User, now: datetime) -> None:
    """Undo a waiver, or the record of a paper that in truth never reached the customer."""
    application = document.application
    with _rerouting(application, by, now):
        document.refresh_from_db()
        if not (by.works_in_back_office and queries.can_be_owed_again(document)):
            raise Refused("この書面には、やり直せる交付がありません。")
        if document.cancelled:
            restore(document=document, by=by, now=now, reason=reason)
            return
        document.paper_handed_at, document.paper_owed_by = None, Document.Sender.BACK_OFFICE
        document.save(update_fields=["paper_handed_at", "paper_owed_by"])
        _note(document, EventKind.PAPER_OWED_AGAIN, by, now, reason)


def confirm_paper(
    *, document: Document, by: User, now: datetime, received_on: date | None = None
) -> None:
    """Record that the paper was handed over or posted. Saying so twice changes nothing."""
    with holding(document.application):
        document.refresh_from_db()
        if document.paper_handed_at:
            return
        if document.cancelled:
            raise Refused(CANCELLED)
        if not document.sha256:
            raise Refused("この書面はまだ作成されていません。PDFを開いて印刷してください。")
        handed_at, facts = now, {}
        if received_on:
            latest = localdate(now) + LONGEST_IN_THE_POST
            if not localdate(document.ordered_at) <= received_on <= latest:
                raise Refused("お受け取りの日は、書面の作成日から、7日先までで入力してください。")
            handed_at = make_aware(datetime.combine(received_on, time.min))
            facts["received_on"] = str(received_on)
        row = Document.objects.filter(pk=document.pk)
        row.update(paper_handed_at=handed_at, paper_owed_by="")
        cancel_mail(row.filter(mail=Document.Mail.FAILED))
        _note(document, EventKind.PAPER_HANDED, by, now, "", **facts)


def confirm_posted(
    *, documents: Iterable[Document], by: User, now: datetime
) -> dict[Document, str]:
    """Record each that was printed and still stands, and say why each of the others was left."""
    left = {}
    for document in documents:
        try:
            with holding(document.application):
                document.refresh_from_db()
                if document.cancelled and not document.paper_handed_at:
                    state = "無効になった" if document.is_void else "交付を取りやめた"
                    raise Refused(
                        f"{state}書面です（{document.get_cancelled_display()}）。"
                        "印刷したものは、発送せずに破棄してください。"
                    )
                if not queries.was_downloaded(document):
                    raise Refused("まだ印刷されていません。")
                confirm_paper(document=document, by=by, now=now)
        except Refused as refusal:
            left[document] = str(refusal)
    return left


def _note(
    document: Document,
    kind: EventKind,
    by: User | None,
    now: datetime,
    reason: str,
    **facts: object,
) -> None:
    history.record(
        document.application,
        kind,
        by=by,
        at=now,
        facts={"document": document.pk, "kind": document.kind, **facts},
        personal={"reason": reason} if reason else None,
    )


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
        if document.cancelled:
            raise Refused(CANCELLED)
        dispatch(document=document, link=link, by=by, now=now)


def resend_all(*, by: User, now: datetime) -> tuple[int, int]:
    """Queue every mail that has not gone. Returns how many were queued, and how many cannot be."""
    queued = refused = 0
    for pk in list(queries.unmailed().values_list("pk", flat=True)):
        # The worker may have sent it, or a colleague settled it, since the list was made.
        for document in queries.unmailed().filter(pk=pk).select_related("application"):
            try:
                resend(document=document, by=by, now=now)
                queued += 1
            except Refused:
                refused += 1
    return queued, refused


def reissue_link(*, application: Application, by: User, now: datetime) -> None:
    with _rerouting(application, by, now):
        if not queries.takes_electronic_delivery(application):
            raise Refused(NO_CONSENT)
        link = links.issue(application=application, by=by, now=now)
        for document in queries.in_force(application):
            dispatch(document=document, link=link, by=by, now=now)


def follow_email(*, application: Application, by: User, now: datetime) -> None:
    """After a change of address. A mail that has gone may be with a stranger, so its link ends."""
    if not (link := links.current(application)):
        return
    if has_gone := queries.link_was_mailed(application):
        link = links.issue(application=application, by=by, now=now)
    for document in queries.in_force(application):
        if has_gone or not document.has_arrived:
            dispatch(document=document, link=link, by=None, now=now)
    if "email" not in application.answers:
        _owe_paper(application, None, even_if_opened=has_gone)


def revoke_link(*, application: Application, by: User, now: datetime) -> None:
    with _rerouting(application, by, now):
        _close_link(application, "staff", by, now)


def withdraw_consent(*, application: Application, by: User, now: datetime) -> None:
    """電気事業法施行令 2条 ②: once the customer says so, nothing more goes electronically."""
    with _rerouting(application, by, now):
        if not queries.takes_electronic_delivery(application):
            raise Refused("この申込の書面は、すでに紙でお渡しすることになっています。")
        history.record(application, EventKind.DELIVERY_WITHDRAWN, by=by, at=now)
        _close_link(application, "withdrawn", by, now, even_if_opened=True)


def resume_consent(*, application: Application, reason: str, by: User, now: datetime) -> None:
    """Take back a withdrawal that the customer never made."""
    with holding(application):
        if not (by.works_in_back_office and queries.has_withdrawn_consent(application)):
            raise Refused("この申込には、取り消せる承諾の撤回がありません。")
        kind, personal = EventKind.DELIVERY_RESUMED, {"reason": reason}
        history.record(application, kind, by=by, at=now, personal=personal)
        reissue_link(application=application, by=by, now=now)


def check_birth_date(*, link: Link, given: date, now: datetime) -> bool:
    """Guesses are taken one at a time, and the last wrong one closes the link."""
    application = link.application
    with _rerouting(application, None, now):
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
    _owe_paper(application, by, even_if_opened=even_if_opened)


def _owe_paper(application: Application, by: User | None, *, even_if_opened: bool) -> None:
    for document in queries.in_force(application).filter(paper_handed_at=None, paper_owed_by=""):
        if even_if_opened or not document.opened_at:
            document.paper_owed_by = _sender(document, by)
            document.save(update_fields=["paper_owed_by"])


def _sender(document: Document, by: User | None) -> Document.Sender:
    """The shop hands over what it can while the customer is there; the rest is posted."""
    at_counter = by is not None and by.shop_id == document.application.shop_id
    return Document.Sender.SHOP if at_counter else Document.Sender.BACK_OFFICE
