from datetime import date
from typing import Any
from uuid import UUID

from django.conf import settings
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils import timezone
from ninja import Query
from ninja.errors import HttpError
from pydantic import BaseModel, Field

from applications import models, numbers
from applications.api import feed, reading
from applications.api.gate import TokenRequest, router_for
from applications.api.models import Scope
from applications.api.problems import Invalid, responses
from applications.api.routes.shapes import Moment, RowNumber, one_of
from applications.documents import downloads
from applications.documents.models import Document as StoredDocument
from applications.documents.pdf import pdf_response
from applications.hashing import digest

router = router_for(Scope.READ)

PDF = {"application/pdf": {"schema": {"type": "string", "format": "binary"}}}


class Document(BaseModel):
    id: int
    kind: str = one_of(StoredDocument.Kind)
    url: str
    sealed_at: Moment | None = Field(description="Null until it is made. Fetching it makes it.")
    sha256: str | None
    void: bool = Field(description="What it says is no longer true.")


class Application(BaseModel):
    number: str
    draft: UUID = Field(description="The draft that it began as.")
    status: models.Status
    version: int
    shop: str
    offer: str
    retailer: str
    submitted_at: Moment
    status_changed_at: Moment
    request_due: date | None
    contract_date: date | None
    start_date: date | None
    erased_at: Moment | None
    answers: dict[str, Any] = Field(description="As signed and then amended. Empty once erased.")
    documents: list[Document]


class Documents(BaseModel):
    documents: list[Document]


class Departed(BaseModel):
    number: str


class Feed(BaseModel):
    applications: list[Application]
    departed: list[Departed] = Field(
        description="Now with a shop or retailer outside the token's limit. Erase your copies."
    )
    cursor: str = Field(description="Send it with the next request, even after an empty page.")
    has_more: bool


class FeedQuery(BaseModel):
    cursor: str = Field("0", pattern=r"^[0-9]{1,18}(-[0-9a-f]{8})?$")
    limit: int = Field(100, ge=1, le=200)


@router.get("applications", response=responses(Feed), url_name="feed")
def read_feed(request: TokenRequest, query: Query[FeedQuery]) -> Feed:
    """Each application that has changed since the cursor, as it stands now."""
    token, now = request.auth, timezone.now()
    position, _, given_for = query.cursor.partition("-")
    reach = digest([token.shop_id, token.retailer_code])[:8]
    if given_for not in ("", reach):
        message = "範囲の違うトークンで得た値です。cursor を付けずに、最初から読み直してください。"
        raise Invalid([("cursor", message)])
    page = feed.page(reach=token, after=int(position), size=query.limit, now=now)
    seen = reading.look_at(page.application_ids, reach=token, now=now)
    return Feed(
        applications=[_shown(each) for each in seen],
        departed=[Departed(number=number) for number in page.departed],
        cursor=f"{page.cursor}-{reach}",
        has_more=page.has_more,
    )


@router.get("applications/{number}", response=responses(Application, 404), url_name="application")
def read_application(request: TokenRequest, number: str) -> Application:
    wanted = [_find(request, number).pk]
    for application in reading.look_at(wanted, reach=request.auth, now=timezone.now()):
        return _shown(application)
    raise Http404


@router.get(
    "applications/{number}/documents", response=responses(Documents, 404), url_name="documents"
)
def list_documents(request: TokenRequest, number: str) -> Documents:
    return Documents(documents=read_application(request, number).documents)


@router.get(
    "applications/{number}/documents/{pk}",
    response=responses(None, 404, 503),
    url_name="document",
    openapi_extra={"responses": {200: {"content": PDF}}},
)
def fetch_document(request: TokenRequest, number: str, pk: RowNumber) -> HttpResponse:
    application = _find(request, number)
    document = get_object_or_404(application.documents, pk=pk, application__erased_at=None)
    if document.is_abandoned:
        raise Http404
    content = downloads.fetch(document, by=None)
    if content is None:
        raise HttpError(503, "書面を用意できません。しばらくしてから、もう一度お試しください。")
    return pdf_response(content, document.filename)


def _find(request: TokenRequest, number: str) -> models.Application:
    if numbers.is_well_formed(number):
        application = get_object_or_404(models.Application, number=number)
        if reading.reaches(request.auth, application):
            return application
    raise Http404


def _shown(application: models.Application) -> Application:
    documents = () if application.erased_at else application.documents.all()
    return Application(
        number=application.number,
        draft=application.draft_id,
        status=models.Status(application.status),
        version=application.version,
        shop=application.shop.dealer_code,
        offer=application.offer_id,
        retailer=application.terms.retailer.code,
        submitted_at=application.submitted_at,
        status_changed_at=application.status_changed_at,
        request_due=application.request_due,
        contract_date=application.contract_date,
        start_date=application.start_date,
        erased_at=application.erased_at,
        answers=application.answers,
        documents=[_listed(application, each) for each in documents if not each.is_abandoned],
    )


def _listed(application: models.Application, document: StoredDocument) -> Document:
    path = reverse("api:document", kwargs={"number": application.number, "pk": document.pk})
    return Document(
        id=document.pk,
        kind=document.kind,
        url=settings.DENKI_BASE_URL + path,
        sealed_at=document.sealed_at,
        sha256=document.sha256 or None,
        void=document.is_void,
    )
