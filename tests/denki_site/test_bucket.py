from concurrent.futures import ThreadPoolExecutor

import pytest
from botocore.exceptions import ClientError, ReadTimeoutError
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from werkzeug.wrappers import Response

from denki_site import health
from denki_site.bucket import Stalled
from denki_site.stored_files import stored_names
from tests.denki_site.buckets import bucket_in_use

pytestmark = [pytest.mark.django_db, pytest.mark.slow]


@pytest.fixture
def service(settings, monkeypatch, tmp_path):
    monkeypatch.setattr(health, "STORAGE_SECONDS", 60)
    monkeypatch.setattr(health, "_storage_watch", health._StorageWatch())
    with bucket_in_use(settings, monkeypatch, tmp_path) as service:
        yield service


@pytest.fixture
def storage_health(client):
    def ask():
        response = client.get("/healthz")
        assert response.status_code == 200
        return response.json()["storage"]

    return ask


def test_a_service_that_takes_no_trailing_checksum_keeps_files_whole(service):
    name = default_storage.save("documents/a.pdf", ContentFile(b"%PDF" * 999))
    assert default_storage.open(name).read() == b"%PDF" * 999
    default_storage.delete(name)
    with pytest.raises(FileNotFoundError):
        default_storage.open(name)


def test_probes_do_not_pile_up_in_a_versioned_bucket(service, storage_health):
    default_storage.bucket.Versioning().enable()
    assert [storage_health() for _ in range(5)] == ["ok"] * 5
    assert len(list(default_storage.bucket.object_versions.all())) == 1
    assert list(stored_names()) == []

    default_storage.bucket.objects.all().delete()
    assert [storage_health() for _ in range(2)] == ["failed", "ok"]


def test_a_service_that_gives_back_other_bytes_is_not_healthy(service, storage_health):
    service.replies["GET"] = Response(b"2\r\nok\r\n0\r\nx-amz-checksum-crc32:edzdRw==\r\n\r\n")
    assert storage_health() == "failed"


def test_a_refused_write_shows_until_writing_works_again(service, storage_health):
    assert storage_health() == "ok"
    service.replies["PUT"] = Response(status=403)
    with pytest.raises(ClientError):
        default_storage.save("documents/a.pdf", ContentFile(b"%PDF"))
    assert storage_health() == "failed"
    service.replies.clear()
    assert storage_health() == "ok"


def test_health_is_answered_while_the_bucket_is_stalled(service, storage_health, monkeypatch):
    assert storage_health() == "ok"
    monkeypatch.setattr(health, "STORAGE_SECONDS", 0.05)
    service.answering.clear()
    service.requests.clear()
    assert [storage_health() for _ in range(5)] == ["failed"] * 5
    assert service.held.acquire(timeout=60)
    assert service.requests == ["GET"]


def test_a_stalled_bucket_is_tried_twice_and_then_holds_only_one_thread(
    settings, monkeypatch, tmp_path
):
    with (
        ThreadPoolExecutor(1) as other_thread,
        bucket_in_use(settings, monkeypatch, tmp_path, DENKI_S3_SECONDS="2") as service,
    ):
        name = default_storage.save("documents/a.pdf", ContentFile(b"%PDF"))
        service.answering.clear()
        with pytest.raises(ReadTimeoutError):
            default_storage.open(name)
        assert [service.held.acquire(blocking=False) for _ in range(3)] == [True, True, False]

        waiting = other_thread.submit(default_storage.open, name)
        assert service.held.acquire(timeout=60)
        with pytest.raises(Stalled):
            default_storage.save("documents/b.pdf", ContentFile(b"%PDF"))

        service.answering.set()
        assert waiting.result().read() == default_storage.open(name).read() == b"%PDF"


def test_a_folder_is_listed_a_page_at_a_time(service):
    def two_a_page(params, **_):
        params["MaxKeys"] = 2

    names = {f"photographs/{name}.jpg" for name in ("a", "b", "c", "0f/d", "0f/e", "ff/f")}
    for name in (*names, "documents/ab/g.pdf"):
        default_storage.save(name, ContentFile(b"x"))
    events = default_storage.connection.meta.client.meta.events
    events.register("provide-client-params.s3.ListObjectsV2", two_a_page)
    assert sorted(stored_names("photographs/")) == sorted(names)
