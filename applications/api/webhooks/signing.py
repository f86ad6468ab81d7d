"""An endpoint's secret, which is derived when it is needed and never stored."""

import hmac
from base64 import b64encode
from datetime import datetime, timedelta

from django.conf import settings
from django.db import transaction
from standardwebhooks import Webhook

from applications import locks
from applications.api.models import Endpoint, new_salt

# After a renewal both secrets sign for this long, so that the receiver can change over.
OVERLAP = timedelta(hours=24)


def secret_of(endpoint: Endpoint) -> str:
    return _secret(endpoint.salt)


@transaction.atomic
def renew_secret(*, endpoint: Endpoint, now: datetime) -> None:
    locks.take(endpoint)
    retiring = {endpoint.salt: (now + OVERLAP).isoformat()}
    endpoint.former_salts, endpoint.salt = _still_signing(endpoint, now) | retiring, new_salt()
    endpoint.save()


def _still_signing(endpoint: Endpoint, now: datetime) -> dict[str, str]:
    former = endpoint.former_salts.items()
    return {salt: until for salt, until in former if now < datetime.fromisoformat(until)}


def headers(endpoint: Endpoint, *, message_id: str, body: str, now: datetime) -> dict[str, str]:
    salts = [endpoint.salt, *_still_signing(endpoint, now)]
    signatures = (Webhook(_secret(salt)).sign(message_id, now, body) for salt in salts)
    return {
        "webhook-id": message_id,
        "webhook-timestamp": str(int(now.timestamp())),
        "webhook-signature": " ".join(signatures),
    }


def _secret(salt: str) -> str:
    """Under the history key, which never changes and is in every backup."""
    derived = hmac.digest(settings.DENKI_HISTORY_KEY.encode(), f"webhook {salt}".encode(), "sha256")
    return f"whsec_{b64encode(derived).decode()}"
