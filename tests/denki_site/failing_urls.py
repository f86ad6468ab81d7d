"""The site's routes, with some that fail in each way that a view can."""

from botocore.exceptions import EndpointConnectionError
from django.db import OperationalError
from django.http import HttpResponse
from django.urls import path

from denki_site import urls
from denki_site.accounts.models import Shop
from denki_site.urls import handler400, handler403, handler404, handler500  # noqa: F401

FAULTS = {
    "bug": ValueError("Taro Higa, 比嘉 太郎"),
    "database": OperationalError("gone"),
    "disk": OSError(28, "No space left on device"),
    "bucket": EndpointConnectionError(endpoint_url="http://127.0.0.1"),
}


def fail(request, fault, **_):
    raise FAULTS[fault]


def store(request):
    """Hands what it is sent to the database and the disk unchecked."""
    Shop.objects.create(dealer_code="X", last_ticket=int(request.POST.get("number", 0)))
    open(request.POST.get("text", __file__)).close()  # noqa: PTH123
    return HttpResponse()


urlpatterns = [
    path("fail/<fault>/", fail),
    path("copy/<token>/<fault>/fail/", fail, name="failing_copy"),
    path("store/", store),
    *urls.urlpatterns,
]
