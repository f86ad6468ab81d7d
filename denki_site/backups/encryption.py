"""Backups in the age format, which the `age` tool opens without Denki."""

import os
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import pyrage
from django.conf import settings

from denki_site.backups import BackupError

MAGIC = b"age-encryption.org/"


class _WatchedFile:
    """pyrage drops an error in its last write, which would pass a cut backup as a whole one."""

    def __init__(self, file: IO[bytes]) -> None:
        self.file = file
        self.error: OSError | None = None

    def write(self, data: bytes) -> int:
        try:
            return self.file.write(data)
        except OSError as error:
            self.error = error
            raise


@contextmanager
def encrypting(file: IO[bytes], recipients: Sequence[str]) -> Iterator[IO[bytes]]:
    """A stream into `file`. It goes through a pipe, so that nothing plain reaches the disk."""
    try:
        keys = [pyrage.x25519.Recipient.from_str(text) for text in recipients]
    except pyrage.RecipientError:
        # It is not quoted, since it may be the secret key given by mistake.
        raise BackupError(
            "A recipient must be a whole age public key: 62 characters, starting age1."
        ) from None
    (outlet, inlet), watched = os.pipe(), _WatchedFile(file)

    def encrypt() -> None:
        with os.fdopen(outlet, "rb") as plain:
            pyrage.encrypt_io(plain, watched, keys)

    with ThreadPoolExecutor(1) as thread:
        encrypted = thread.submit(encrypt)
        try:
            with os.fdopen(inlet, "wb") as plain:
                yield plain
        finally:
            # If the disk is full, this is the cause and the writer saw only a broken pipe.
            if error := encrypted.exception() or watched.error:
                raise BackupError(str(error)) from error


@contextmanager
def decrypted(path: Path, identity: Path | None) -> Iterator[IO[bytes]]:
    """A zip is read out of order, so an encrypted one is first opened into a nameless file."""
    with path.open("rb") as file:
        is_encrypted = file.read(len(MAGIC)) == MAGIC
        file.seek(0)
        if not is_encrypted:
            yield file
            return
        if identity is None:
            raise BackupError(f"{path} is encrypted. Name its secret key's file with --identity.")
        keys = _secret_keys(identity)
        settings.DENKI_DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=settings.DENKI_DATA_DIR) as plain:
            try:
                pyrage.decrypt_io(file, plain, keys)
            except (pyrage.DecryptError, OSError) as error:
                raise BackupError(
                    f"{path} is damaged, or {identity} does not open it: {error}"
                ) from None
            yield plain


def _secret_keys(identity: Path) -> list[Any]:
    lines = map(str.strip, identity.read_text("utf-8", errors="replace").splitlines())
    try:
        return [pyrage.x25519.Identity.from_str(line) for line in lines if line and line[0] != "#"]
    except pyrage.IdentityError:
        raise BackupError(f"{identity} is not a file of keys as age-keygen writes them.") from None
