from collections.abc import Iterable
from datetime import datetime

from django.apps import AppConfig
from django.utils.timezone import localdate

from denki_site import readiness


class ApplicationsConfig(AppConfig):
    name = "applications"
    verbose_name = "申込"

    def ready(self) -> None:
        readiness.register(gaps_in_offers, readiness.Topic.PRICES)


def gaps_in_offers(now: datetime) -> Iterable[readiness.Item]:
    from eligibility.readiness import left_to_do

    return left_to_do(localdate(now))
