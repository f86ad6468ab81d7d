from datetime import timedelta

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.utils import timezone

from applications.operations import endings
from tests.applications.documents.helpers import run
from tests.denki_site.buckets import bucket_in_use


@pytest.fixture
def bucket(settings, monkeypatch, tmp_path):
    with bucket_in_use(settings, monkeypatch, tmp_path):
        yield default_storage.bucket


def test_documents_are_sealed_verified_and_purged_on_s3(
    bucket, issue, staff, time_machine, django_capture_on_commit_callbacks
):
    ended, kept = issue(bill=True), issue()
    endings.withdraw(application=ended, reason="辞退", by=staff, now=timezone.now())
    default_storage.save("documents/00/stray.pdf", ContentFile(b"x"))
    assert run("verify_evidence")[1]

    time_machine.move_to(timezone.now() + timedelta(days=368))
    with django_capture_on_commit_callbacks(execute=True):
        assert run("purge")[1]
    path = kept.documents.get().path
    assert [each.key for each in bucket.objects.all()] == [path]

    default_storage.delete(path)
    assert f"{path} がありません" in run("verify_evidence")[0]
