"""The worker's job. It queues its next attempt before it starts, so a dead worker loses nothing."""

import asyncio
import ssl
from collections.abc import Collection
from datetime import datetime, timedelta
from functools import cache

import aiohttp
from django.db import transaction
from django.utils import timezone
from django_tasks import task
from django_tasks_db.models import DBTaskResult, get_date_max

from applications.api.models import Delivery
from applications.api.webhooks import addresses, audience, messages, signing

Outcome = Delivery.Outcome

SECONDS = 10
WAITS = [timedelta(minutes=minutes) for minutes in (1, 5, 30, 120, 300, 600, 1440, 1440)]
MOST_ATTEMPTS = len(WAITS) + 1
# By OpenSSL's X509_V_ERR code.
CERTIFICATE_FAULTS = {
    10: "証明書の期限が切れています",
    **dict.fromkeys((18, 19, 20, 21), "証明書の発行元を信頼できません"),
    **dict.fromkeys((62, 64), "証明書の名前がURLと違います"),
}


# After documents and mail, which a slow receiver must not hold up.
@task(priority=-10)
def send_webhook(delivery_id: int, turn: int, earlier: int = 0) -> None:
    """`earlier` counts the attempts before this round, which sending again began."""
    now = timezone.now()
    delivery = _take_turn(delivery_id, turn, earlier, now)
    if delivery is None:
        return
    body, endpoint = messages.of(delivery).model_dump_json(), delivery.endpoint
    headers = signing.headers(endpoint, message_id=str(delivery.message_id), body=body, now=now)
    has_arrived, reply = asyncio.run(_post(endpoint.url, body, headers))
    if has_arrived:
        outcome = Outcome.DELIVERED
    else:
        outcome = Outcome.WAITING if delivery.attempts - earlier < MOST_ATTEMPTS else Outcome.FAILED
    Delivery.objects.filter(pk=delivery.pk, turn=delivery.turn).update(outcome=outcome, reply=reply)


def next_attempts(deliveries: Collection[Delivery], *, now: datetime) -> dict[int, datetime]:
    """When each that waits is due, by its key, as the worker's queue has it."""
    turns = {each.pk: each.turn for each in deliveries if each.outcome == Outcome.WAITING}
    jobs = DBTaskResult.objects.filter(
        status="READY", task_path=send_webhook.module_path, args_kwargs__args__0__in=list(turns)
    )
    return {
        given["args"][0]: now if due == get_date_max() else due
        for given, due in jobs.values_list("args_kwargs", "run_after")
        if turns[given["args"][0]] == given["args"][1]
    }


@transaction.atomic
def _take_turn(delivery_id: int, turn: int, earlier: int, now: datetime) -> Delivery | None:
    due = Delivery.objects.filter(pk=delivery_id, turn=turn, outcome=Outcome.WAITING)
    delivery = due.select_for_update().first()
    if delivery is None:
        return None
    if not audience.may_go(delivery):
        due.update(outcome=Outcome.CANCELLED)
        return None
    if delivery.attempts - earlier >= MOST_ATTEMPTS:  # The worker died in the last attempt.
        due.update(outcome=Outcome.FAILED)
        return None
    wait = [*WAITS, WAITS[0]][delivery.attempts - earlier]
    delivery.turn, delivery.attempts = turn + 1, delivery.attempts + 1
    delivery.attempted_at = now
    delivery.save()
    send_webhook.using(run_after=now + wait).enqueue(delivery.pk, delivery.turn, earlier)
    return delivery


@cache
def _tls() -> ssl.SSLContext:
    """The system's authorities, or SSL_CERT_FILE's. aiohttp's own are fixed when it is imported."""
    return ssl.create_default_context()


async def _post(url: str, body: str, headers: dict[str, str]) -> tuple[bool, str]:
    """Whether it arrived, and the reply in words. The reply's body is never read."""
    try:
        async with (
            aiohttp.ClientSession(
                timeout=aiohttp.ClientTimeout(total=SECONDS),
                trust_env=not addresses.is_on_this_machine(url),  # for HTTPS_PROXY
            ) as session,
            session.post(
                url,
                data=body.encode(),
                headers={"Content-Type": "application/json", "User-Agent": "Denki", **headers},
                allow_redirects=False,
                ssl=_tls(),
            ) as response,
        ):
            note = "（転送先へは送りません）" if 300 <= response.status < 400 else ""
            return 200 <= response.status < 300, f"HTTP {response.status}{note}"
    except TimeoutError:
        return False, "時間内に応答がありません"
    except aiohttp.ClientConnectorCertificateError as error:
        code = getattr(error.certificate_error, "verify_code", 0)
        return False, CERTIFICATE_FAULTS.get(code, "証明書を確かめられません")
    except aiohttp.ClientSSLError:
        return False, "TLSで接続できません"
    except (aiohttp.ClientError, OSError, ValueError):
        return False, "接続できないか、応答を読めません"
