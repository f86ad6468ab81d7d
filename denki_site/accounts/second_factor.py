"""The authenticator app (TOTP), and the recovery codes that stand in for it."""

import logging
from enum import Enum, auto

from cryptography.exceptions import InvalidTag
from django.contrib.auth.hashers import check_password, make_password
from django.db import transaction
from django.utils.crypto import get_random_string

from denki_site.accounts.models import Authenticator, RecoveryCode, User

logger = logging.getLogger(__name__)

RECOVERY_CODES = 8
RECOVERY_CODE_LENGTH = 12
# Without 0, 1, I, L and O, which are mistaken for one another on paper.
RECOVERY_ALPHABET = "23456789ABCDEFGHJKMNPQRSTUVWXYZ"


class Check(Enum):
    RIGHT = auto()
    WRONG = auto()
    TOO_SOON = auto()


def is_enrolled(user: User) -> bool:
    return bool(Authenticator.objects.filter(user=user).exists())


def unsaved_device(user: User, key: str) -> Authenticator:
    return Authenticator(user=user, key=key, name="authenticator")


@transaction.atomic
def enrol(*, user: User, key: str, code: str) -> bool:
    """Keep the key if the code shows that an app holds it. An enrolled user keeps their own."""
    User.objects.select_for_update().get(pk=user.pk)
    if not is_enrolled(user) and unsaved_device(user, key).verify_token(code):
        return True
    transaction.set_rollback(True)
    return False


@transaction.atomic
def check(*, user: User, code: str) -> Check:
    """Spend a code of either kind. Each failure doubles the wait before the next try."""
    device = Authenticator.objects.select_for_update().get(user=user)
    if not device.verify_is_allowed()[0]:
        return Check.TOO_SOON
    if len(code) == RECOVERY_CODE_LENGTH and _spend_recovery_code(user, code):
        device.throttle_reset()
        logger.info("User %s used a recovery code", user.pk)
        return Check.RIGHT
    try:
        if device.verify_token(code):
            return Check.RIGHT
    except InvalidTag:
        logger.error("The authenticator of user %s cannot be decrypted: reset it", user.pk)
        device.throttle_increment()
    logger.warning("User %s gave a wrong second factor", user.pk)
    return Check.WRONG


def _spend_recovery_code(user: User, code: str) -> bool:
    for kept in user.recovery_codes.all():
        if check_password(code, kept.hashed):
            kept.delete()
            return True
    return False


def renew_recovery_codes(*, user: User) -> list[str]:
    """Replace them all. This is the only time that they can be read."""
    codes = [
        get_random_string(RECOVERY_CODE_LENGTH, RECOVERY_ALPHABET) for _ in range(RECOVERY_CODES)
    ]
    rows = [RecoveryCode(user=user, hashed=make_password(code)) for code in codes]
    with transaction.atomic():
        user.recovery_codes.all().delete()
        RecoveryCode.objects.bulk_create(rows)
    return codes


@transaction.atomic
def reset(*, user: User) -> None:
    """Forget the app and all that rested on it. The user enrols again at the next sign-in."""
    Authenticator.objects.filter(user=user).delete()
    user.recovery_codes.all().delete()
    user.tablet_trusts.all().delete()
    user.sign_ins.all().delete()
    logger.info("The second factor of user %s was reset", user.pk)
