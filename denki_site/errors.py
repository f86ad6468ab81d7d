"""Error pages.

They are drawn without the session or the database, so they work when either has failed, and
offer no menu to a customer who holds the tablet.
"""

import logging
import sys

from django.conf import settings
from django.db import DataError, InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.template.loader import render_to_string
from django.utils.deprecation import MiddlewareMixin

logger = logging.getLogger(__name__)

FOR_CUSTOMERS = ("/copy/", "/leaflet/")


def _page(request: HttpRequest, status: int, template: str = "") -> HttpResponse:
    context = {"demo": settings.DENKI_DEMO, "is_public": request.path.startswith(FOR_CUSTOMERS)}
    html = render_to_string(f"errors/{template or status}.html", context)
    return HttpResponse(html, status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    return _page(request, 400)


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return _page(request, 403)


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    return _page(request, 403, "csrf")


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return _page(request, 404)


def server_error(request: HttpRequest) -> HttpResponse:
    return _page(request, 503 if _is_outage(sys.exception()) else 500)


def _is_outage(error: BaseException | None) -> bool:
    is_from_s3 = type(error).__module__.startswith(("boto", "s3transfer"))
    return is_from_s3 or isinstance(error, OperationalError | InterfaceError | OSError)


class RefusalMiddleware(MiddlewareMixin):
    """Words a bare 405, and refuses a value that no form caught and no column can hold."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        is_unstorable = isinstance(error, DataError | OverflowError)
        if not (is_unstorable or (isinstance(error, ValueError) and _holds_nul(request))):
            return None
        logger.warning("Refused an absurd value", exc_info=error, extra={"request": request})
        return bad_request(request, error)

    def process_response(
        self, request: HttpRequest, response: HttpResponseBase
    ) -> HttpResponseBase:
        if isinstance(response, HttpResponse) and response.status_code == 405:
            response.content = response.content or _page(request, 405).content
        return response


def _holds_nul(request: HttpRequest) -> bool:
    sent = (*request.GET.lists(), *request.POST.lists())
    return "\0" in request.path or any("\0" in name + "".join(values) for name, values in sent)
