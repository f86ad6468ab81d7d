"""Serving a document to staff. The caller has checked that they may see it."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from applications import history
from applications.documents import making
from applications.documents.models import Document
from applications.documents.pdf import pdf_response
from applications.models import Consent, EventKind
from denki_site.accounts.models import User


def signed_application(request: HttpRequest, consent: Consent) -> HttpResponse:
    return serve(request, consent.documents.get(kind=Document.Kind.APPLICATION))


def serve(request: HttpRequest, document: Document) -> HttpResponse:
    assert isinstance(request.user, User)
    content = fetch(document, by=request.user)
    if content is None:
        return unavailable(request, document)
    return pdf_response(content, document.filename)


def fetch(document: Document, *, by: User | None) -> bytes | None:
    """The file, with a record of who took it."""
    now = timezone.now()
    content = making.content_of(document, now=now)
    if content is not None:
        facts = {"document": document.pk, "kind": document.kind}
        history.record(document.application, EventKind.DOWNLOADED, by=by, at=now, facts=facts)
    return content


def unavailable(request: HttpRequest, document: Document) -> HttpResponse:
    response = render(request, "documents/unavailable.html", {"document": document}, status=503)
    response["Retry-After"] = "60"
    return response
