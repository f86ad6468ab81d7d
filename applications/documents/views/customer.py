"""The pages behind a customer's link. Nobody is signed in here."""

from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from functools import wraps

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET, require_http_methods

from applications.documents import delivery, downloads, links, making, queries
from applications.documents.forms import BirthDateForm
from applications.documents.models import Link
from applications.documents.pdf import pdf_response
from applications.errors import Refused
from denki_site.forms import submitted

COOKIE = "copy"
REMEMBERED = timedelta(minutes=30)


def _behind_link(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Find the link. Unknown, revoked and expired ones all get the same page."""

    @wraps(view)
    def guarded(request: HttpRequest, token: str, **kwargs: int) -> HttpResponse:
        response = None
        if link := links.find(token, now=timezone.now()):
            with suppress(Refused):
                response = view(request, link, **kwargs)
        response = response or _closed(request)
        response["Referrer-Policy"] = "strict-origin"
        response["X-Robots-Tag"] = "noindex"
        return response

    return login_not_required(never_cache(guarded))


@_behind_link
@require_http_methods(["GET", "HEAD", "POST"])
def copies(request: HttpRequest, link: Link) -> HttpResponse:
    if _has_passed(request, link):
        context = {
            "link": link,
            "token": links.token(link),
            "documents": queries.offered_by_link(link.application),
        }
        return render(request, "documents/copies.html", context)
    form = BirthDateForm(submitted(request))
    if form.is_valid():
        given = form.cleaned_data["birth_date"]
        if delivery.check_birth_date(link=link, given=given, now=timezone.now()):
            return _let_in(request, link)
        if link.revoked_at:
            return _closed(request)
        form.add_error(
            "birth_date",
            "お申し込みの内容と一致しません。ご契約者ご本人の生年月日をご入力ください。"
            f"あと{links.ATTEMPTS - link.failures}回お試しいただけます。",
        )
    return render(request, "documents/birth_date.html", {"form": form})


@_behind_link
@require_GET
def copy(request: HttpRequest, link: Link, pk: int) -> HttpResponse:
    offered = queries.offered_by_link(link.application) if _has_passed(request, link) else []
    document = next((each for each in offered if each.pk == pk), None)
    if document is None:
        return redirect("documents:copy", links.token(link))
    now = timezone.now()
    content = making.content_of(document, now=now)
    if content is None:
        return downloads.unavailable(request, document)
    delivery.record_opening(document=document, now=now)
    return pdf_response(content, document.filename)


def _has_passed(request: HttpRequest, link: Link) -> bool:
    return request.get_signed_cookie(COOKIE, None, salt=COOKIE, max_age=REMEMBERED) == str(link.pk)


def _let_in(request: HttpRequest, link: Link) -> HttpResponse:
    response = redirect(request.path)
    response.set_signed_cookie(
        COOKIE,
        str(link.pk),
        salt=COOKIE,
        max_age=REMEMBERED,
        path=request.path,
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )
    return response


def _closed(request: HttpRequest) -> HttpResponse:
    return render(request, "documents/closed.html", status=404)
