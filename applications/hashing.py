"""One spelling of a JSON value, so that it hashes alike on any database, in any year."""

import hashlib
import json

_ENCODER = json.JSONEncoder(ensure_ascii=False, sort_keys=True, separators=(",", ":"))


def canonical(value: object) -> bytes:
    return _ENCODER.encode(value).encode()


def digest(value: object) -> str:
    return hashlib.sha256(canonical(value)).hexdigest()
