from functools import partial

import pytest

from applications.documents.models import Document
from applications.models import Application
from tests.remote_tablet import RemoteDraft
from tests.resilience.outcomes import assert_absent, assert_retry_delivers, assert_whole
from tests.resilience.stepping import stepping_through


def sign_and_kill(draft, node, *, before):
    with stepping_through(partial(draft.send, "sign")) as (statements, reply):
        assert any(each.sql.startswith(before) for each in statements)
        node.kill()
    with pytest.raises(ConnectionError):
        reply.result()
    draft.tablet.turn_to(node.ensure_running().port)


@pytest.fixture
def draft(tablet, bill):
    draft = RemoteDraft(tablet).advance(to="supply")
    draft.photograph_bill(bill)
    return draft.advance(start="supply", to="sign")


def test_a_server_killed_with_the_application_half_written_leaves_only_the_draft(draft, node):
    sign_and_kill(draft, node, before='INSERT INTO "documents_document"')
    assert_absent(draft)

    assert assert_retry_delivers(draft).attachments.count() == 1
    assert Application.objects.count() == 1


def test_a_server_killed_before_it_records_the_pdf_leaves_a_whole_application(draft, node):
    sign_and_kill(draft, node, before='UPDATE "documents_document" SET "sha256"')
    application = assert_whole(draft)
    assert Document.objects.get().sha256 == ""

    assert assert_retry_delivers(draft) == Application.objects.get() == application
    assert application.attachments.count() == 1
