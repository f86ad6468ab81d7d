"""The only two states in which a failure may leave a submission."""

import hashlib
import io

from django.core.management import call_command

from applications.documents import seal
from applications.documents.models import Document
from applications.models import Application, Draft, EventKind


def _row(draft):
    return Draft.objects.get(pk=draft.base.split("/")[2])


def application_of(draft):
    return Application.objects.filter(supply_point=draft.supply_point).first()


def assert_absent(draft):
    """No application, and a draft that still opens at the signature."""
    assert application_of(draft) is None
    assert _row(draft).state == Draft.State.OPEN
    assert "比嘉 太郎" in draft.open("sign").text


def assert_whole(draft):
    """One application with all that was signed. Its PDF may be still to make."""
    application = Application.objects.get(supply_point=draft.supply_point)
    assert (_row(draft).state, _row(draft).application) == (Draft.State.FINISHED, application)
    assert application.consents.get().snapshot["signatures"]
    assert application.events.filter(kind=EventKind.SIGNED).count() == 1
    assert application.documents.count() == application.links.count() == 1
    call_command("verify_evidence", application.number, stdout=io.StringIO())
    return application


def assert_delivered(draft):
    """The customer is shown that application's number, and gets its one sealed PDF."""
    number, content = draft.receipt_number(), draft.pdf().content
    application = assert_whole(draft)
    document = Document.objects.get(application=application)
    assert number == application.number
    assert hashlib.sha256(content).hexdigest() == document.sha256
    assert seal.sealed_by(content) == document.certificate_id
    assert application.events.filter(kind=EventKind.DOCUMENT_SEALED).count() == 1
    return application


def assert_retry_delivers(draft):
    assert draft.send("sign").location == f"{draft.base}consent/receipt/"
    return assert_delivered(draft)
