"""Authenticators' keys as the database holds them.

They are encrypted under the history key, which never changes. Under the secret key, replacing
that would lock everyone out.
"""

from base64 import b64decode, b64encode

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.ciphers.aead import AESSIV
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from django.conf import settings

# A key without it is plain hexadecimal, as release 1.0 wrote it.
PREFIX = "siv:"


def encrypt(key: str, *, user_id: int) -> str:
    """It opens for this user only. SIV needs no nonce, so any key fits django-otp's column."""
    if key.startswith(PREFIX):
        return key
    return PREFIX + b64encode(_cipher().encrypt(bytes.fromhex(key), [b"%d" % user_id])).decode()


def decrypt(stored: str, *, user_id: int) -> str:
    if not stored.startswith(PREFIX):
        return stored
    return _cipher().decrypt(b64decode(stored.removeprefix(PREFIX)), [b"%d" % user_id]).hex()


def _cipher() -> AESSIV:
    derivation = HKDF(hashes.SHA256(), length=64, salt=None, info=b"denki authenticator keys")
    return AESSIV(derivation.derive(settings.DENKI_HISTORY_KEY.encode()))
