import shutil
from contextlib import contextmanager

import pytest
from django.utils import timezone
from django_tasks_db.models import DBTaskResult

from applications.documents.models import Document
from applications.models import Application, Attachment
from tests.denki_site.commands import succeed
from tests.remote_tablet import RemoteDraft
from tests.resilience.outcomes import assert_delivered, assert_retry_delivers, assert_whole


@pytest.fixture
def failing_storage(node, settings):
    @contextmanager
    def failing():
        """A file in the folder's place stops even root from writing there."""
        shutil.rmtree(settings.MEDIA_ROOT, ignore_errors=True)
        settings.MEDIA_ROOT.touch()
        try:
            yield
        finally:
            settings.MEDIA_ROOT.unlink()

    return failing


def test_an_application_is_taken_though_its_pdf_cannot_be_stored(tablet, failing_storage):
    draft = RemoteDraft(tablet).advance(to="sign")
    with failing_storage():
        receipt = tablet.get(draft.send("sign").location)
        assert "控えのPDFを、まだ作成できていません" in receipt.text
        draft.pdf(expect=503)
        application = assert_whole(draft)

    assert assert_retry_delivers(draft) == Application.objects.get() == application


def test_the_worker_makes_the_pdf_once_the_storage_is_back(tablet, node, failing_storage):
    draft = RemoteDraft(tablet).advance(to="sign")
    with failing_storage():
        draft.send("sign")
    assert Document.objects.get().sha256 == ""

    DBTaskResult.objects.update(run_after=timezone.now())
    succeed("worker", "--batch", "--no-startup-delay", **node.variables)
    assert Document.objects.get().sha256
    assert_delivered(draft)


def test_a_photograph_that_cannot_be_stored_is_refused_and_can_be_sent_again(
    tablet, failing_storage, bill
):
    draft = RemoteDraft(tablet).advance(to="supply")
    draft.save("supply", draft.answers("supply"))
    with failing_storage():
        draft.photograph_bill(bill, expect=503)
        assert not Attachment.objects.exists()
        assert "12345-67-8-9" in draft.open("supply").text

    draft.photograph_bill(bill)
    draft.advance(start="supply", to="sign").send("sign")
    assert assert_delivered(draft).attachments.get() == Attachment.objects.get()
