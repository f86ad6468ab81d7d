"""Secrets that are generated on first use and kept in the data folder."""

import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path


def read_or_create(path: Path, generate: Callable[[], bytes]) -> bytes:
    if not path.exists():
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=path.parent) as fresh:
            fresh.write(generate())
            fresh.flush()
            os.fsync(fresh.fileno())
            # A link never replaces a file, so processes that start together agree on one secret.
            with suppress(FileExistsError):
                os.link(fresh.name, path)
    return path.read_bytes()
