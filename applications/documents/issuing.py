from datetime import datetime

from applications.models import Application, Consent


def order_signed_application(*, consent: Consent, now: datetime) -> None:
    pass


def order_contract_document(*, application: Application, now: datetime) -> None:
    pass
