"""Files in an S3 bucket, kept so that a stalled bucket does not stall the site."""

import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from botocore.exceptions import ClientError, HTTPClientError
from botocore.exceptions import ConnectionError as NotConnected
from django.core.files.base import ContentFile, File
from storages.backends.s3 import S3Storage
from storages.utils import clean_name

REWRITE_PROBE_SECONDS = 24 * 60 * 60


class Stalled(OSError):
    """The bucket has stopped answering, and another thread is waiting to see if it is back."""


class BucketStorage(S3Storage):  # type: ignore[misc]
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._is_stalled, self._scout = False, threading.Lock()
        self._probe_written_at: float | None = None

    def probe(self, name: str, content: bytes) -> bytes:
        """Read `name` back. It is seldom written, since a versioned bucket keeps every write."""
        written_at, now = self._probe_written_at, time.monotonic()
        if written_at is None or now - written_at > REWRITE_PROBE_SECONDS:
            self._save(name, ContentFile(content))
            self._probe_written_at = now
        try:
            return bytes(self.open(name).read())
        except FileNotFoundError:
            self._probe_written_at = None
            raise

    def entries(self, folder: str) -> Iterator[tuple[str, bool]]:
        """Each name in a folder and whether it is a folder, fetched a page at a time."""
        prefix = self._normalize_name(clean_name(folder))
        pages = self.connection.meta.client.get_paginator("list_objects_v2")
        for page in pages.paginate(Bucket=self.bucket_name, Delimiter="/", Prefix=prefix):
            for each in page.get("Contents", ()):
                yield each["Key"].removeprefix(prefix), False
            for each in page.get("CommonPrefixes", ()):
                yield each["Prefix"].removeprefix(prefix).removesuffix("/"), True

    def exists(self, name: str) -> bool:
        with self._calling():
            return bool(super().exists(name))

    def delete(self, name: str) -> None:
        with self._calling():
            super().delete(name)

    def _save(self, name: str, content: "File[bytes]") -> str:
        try:
            with self._calling():
                return str(super()._save(name, content))
        except ClientError:
            self._probe_written_at = None  # So that the health check tries a write too.
            raise

    def _open(self, name: str, mode: str = "rb") -> Any:
        """In one request: boto3's managed download makes two, and repeats the second five times."""
        if mode != "rb":
            return super()._open(name, mode)
        stored = self.bucket.Object(self._normalize_name(clean_name(name)))
        try:
            with self._calling():
                return ContentFile(stored.get()["Body"].read(), name=name)
        except ClientError as error:
            if error.response["ResponseMetadata"]["HTTPStatusCode"] == 404:
                raise FileNotFoundError(name) from error
            raise

    @contextmanager
    def _calling(self) -> Iterator[None]:
        """After a time-out, one thread at a time may wait. The others have pages to serve."""
        with ExitStack() as turn:
            if self._is_stalled:
                if not self._scout.acquire(blocking=False):
                    raise Stalled
                turn.callback(self._scout.release)
            is_stalled = False
            try:
                yield
            except (NotConnected, HTTPClientError):
                is_stalled = True
                raise
            finally:
                self._is_stalled = is_stalled
