import logging
import secrets
from collections.abc import Callable

from django.contrib.auth.decorators import login_not_required
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from denki_site.accounts.models import Shop

logger = logging.getLogger(__name__)

PROBE_PREFIX = "healthz-"


def _read_the_database() -> None:
    Shop.objects.exists()


def _write_to_the_storage() -> None:
    name = default_storage.save(PROBE_PREFIX + secrets.token_hex(8), ContentFile(b"ok"))
    default_storage.delete(name)


def _outcome(probe: Callable[[], None]) -> str:
    try:
        probe()
    except Exception:
        logger.exception("A health check failed")
        return "failed"
    return "ok"


@login_not_required
@never_cache
@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    parts = {"database": _outcome(_read_the_database), "storage": _outcome(_write_to_the_storage)}
    status = 503 if "failed" in parts.values() else 200
    return JsonResponse(parts, status=status)


class HealthMiddleware:
    """A load balancer asks by IP address over plain HTTP, which every other URL refuses."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response
        self.path = reverse("healthz")

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        return healthz(request) if request.path == self.path else self.get_response(request)
