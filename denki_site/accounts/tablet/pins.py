"""The PIN with which staff take a tablet back."""

import secrets
from enum import Enum, auto

from django.db.models import F
from django.utils.crypto import constant_time_compare, salted_hmac

from denki_site.accounts.models import User

PIN_ATTEMPTS = 5
ALL_ATTEMPTS = 10


class Attempt(Enum):
    RIGHT = auto()
    WRONG = auto()
    EXHAUSTED = auto()


def _digest(pin: str, salt: str) -> str:
    # No slow hash protects so few digits in a stolen database; a key kept outside it does.
    return f"{salt}${salted_hmac(f'pin{salt}', pin, algorithm='sha256').hexdigest()}"


def set_pin(*, user: User, pin: str) -> None:
    user.pin = _digest(pin, secrets.token_hex(8))
    user.unlock_failures = 0
    user.save(update_fields=["pin", "unlock_failures"])


def accepts_pin(user: User) -> bool:
    return bool(user.pin) and user.unlock_failures < PIN_ATTEMPTS


def forgive_failures(user: User) -> None:
    User.objects.filter(pk=user.pk).update(unlock_failures=0)


def attempt(*, user: User, pin: str = "", password: str = "") -> Attempt:
    """Check a PIN or a password. It is counted first, so parallel guesses gain nothing."""
    limit = PIN_ATTEMPTS if pin else ALL_ATTEMPTS
    counted = User.objects.filter(pk=user.pk, unlock_failures__lt=limit).update(
        unlock_failures=F("unlock_failures") + 1
    )
    if counted and (
        constant_time_compare(user.pin, _digest(pin, user.pin.partition("$")[0]))
        if pin
        else user.check_password(password)
    ):
        forgive_failures(user)
        return Attempt.RIGHT
    user.refresh_from_db(fields=["unlock_failures"])
    return Attempt.EXHAUSTED if user.unlock_failures >= ALL_ATTEMPTS else Attempt.WRONG
