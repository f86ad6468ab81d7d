"""What the walk of every route needs to know about the API and its pages in the admin."""

from django.utils import timezone

from applications.api import tokens
from applications.api.models import Delivery, Endpoint, Token

SCOPES = {
    "quote": "precheck estimate start_date",
    "draft": "offers drafts",
    "read": "feed application documents document",
    "retailer": "list_of_batches batch list_of_change_lists change_list change_list_received "
    "results corrections",
}
KEPT_FROM_ADMINISTRATORS = {
    "admin:api_delivery_add",
    "admin:api_delivery_delete",
    "admin:api_endpoint_delete",
    "admin:api_token_add",
    "admin:api_token_delete",
}


def things(application, batch, change_list):
    now = timezone.now()
    tokens.issue(name="見本", scopes=["read"], now=now)
    endpoint = Endpoint.objects.create(name="見本", url="http://127.0.0.1/", is_active=False)
    event = application.events.first()
    delivery = Delivery.objects.create(endpoint=endpoint, event=event, queued_at=now)
    return {
        "admin:api_delivery": {"object_id": delivery.pk},
        "admin:api_endpoint": {"object_id": endpoint.pk},
        "admin:api_token": {"object_id": Token.objects.latest("pk").pk},
        "api:batch": {"number": batch.number},
        "api:change_list": {"number": change_list.number},
    }
