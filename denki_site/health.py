import logging
import secrets
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from denki_site import metrics
from denki_site.accounts.models import Shop

logger = logging.getLogger(__name__)

PROBE_PREFIX = "healthz-"
PROBE = b"ok"
STORAGE_SECONDS = 2


def _read_the_database() -> None:
    Shop.objects.exists()


def _probe_the_storage() -> None:
    if probe_bucket := getattr(default_storage, "probe", None):
        found = probe_bucket(f"{PROBE_PREFIX}probe", PROBE)
    else:
        name = default_storage.save(PROBE_PREFIX + secrets.token_hex(8), ContentFile(PROBE))
        try:
            with default_storage.open(name) as file:
                found = file.read()
        finally:
            default_storage.delete(name)
    if found != PROBE:
        raise OSError("The storage gave back something other than it was given.")


class _StorageWatch:
    """One probe at a time, on a thread of its own, so that a stalled one holds up no request."""

    def __init__(self) -> None:
        self._thread, self._lock = ThreadPoolExecutor(1), threading.Lock()
        self._probe: Future[None] | None = None
        self._deadline = 0.0

    def check(self) -> None:
        with self._lock:
            if self._probe is None or self._probe.done():
                self._probe = self._thread.submit(_probe_the_storage)
                self._deadline = time.monotonic() + STORAGE_SECONDS
            probe, deadline = self._probe, self._deadline
        probe.result(timeout=max(0, deadline - time.monotonic()))


_storage_watch = _StorageWatch()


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
    parts = {"database": _outcome(_read_the_database), "storage": _outcome(_storage_watch.check)}
    # Applications can be taken without the storage, so a balancer must keep the node.
    needed = parts.values() if "strict" in request.GET else [parts["database"]]
    return JsonResponse(parts, status=503 if "failed" in needed else 200)


class HealthMiddleware:
    """A balancer or Prometheus asks a node by IP address over plain HTTP, which pages refuse."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response
        self.views: dict[str, Callable[[HttpRequest], HttpResponseBase]] = {
            reverse("healthz"): healthz
        }
        if settings.DENKI_METRICS_TOKEN:
            self.views[reverse("metrics")] = metrics.scrape

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        return self.views.get(request.path, self.get_response)(request)
