import hashlib
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import timedelta

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import IntegrityError, connection, transaction
from django.utils import timezone

from applications import history
from applications.documents.models import Document, SealCertificate, stored_path
from applications.models import Application, Attachment, Consent, Event, EventKind, EventPayload
from applications.operations import corrections, decisions
from eligibility.models import StoredEdition
from tests.applications.documents.helpers import (
    content,
    form_contract,
    photograph,
    reopen,
    run,
    sign_again,
    work,
)


@contextmanager
def unguarded(model):
    """Lift a table's triggers for a moment, as the owner of the database could."""
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            query = "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = %s"
            triggers = cursor.execute(query, [table]).fetchall()
            lift = [f"DROP TRIGGER {name}" for name, _ in triggers]
            restore = [sql for _, sql in triggers]
        else:
            lift = ["SET CONSTRAINTS ALL IMMEDIATE", f"ALTER TABLE {table} DISABLE TRIGGER USER"]
            restore = [f"ALTER TABLE {table} ENABLE TRIGGER USER"]
        for statement in lift:
            cursor.execute(statement)
        yield
        for statement in restore:
            cursor.execute(statement)


def force(rows, **values):
    with unguarded(rows.model):
        assert rows.update(**values)


def note(application, reviewer):
    decisions.add_note(application=application, text="メモ", reviewer=reviewer, now=timezone.now())


@pytest.fixture
def application(make_application, reviewer):
    """Its events: signed, link_issued, noted, viewed, viewed."""
    application = make_application(bill=True)
    note(application, reviewer)
    for _ in range(2):
        history.record(application, EventKind.VIEWED, by=reviewer, at=timezone.now())
    return application


def assert_reported(application, part, words=""):
    output, succeeded = run("verify_evidence")
    assert not succeeded
    start = f"{application} [{part}]" if application else f"[{part}]"
    assert any(line.startswith(start) and words in line for line in output.splitlines()), output


def test_a_whole_life_verifies(application, reviewer, staff):
    now = timezone.now()
    corrections.amend(
        application=application,
        values={"phone": "09000009999", "reading_day": None},
        reason="誤記",
        by=reviewer,
        now=now,
    )
    assert run("verify_evidence")[1]
    application = sign_again(application, reviewer, staff, name="別の 人", bill_name="別の 人")
    draft = reopen(application, reviewer, staff)
    photograph(draft)
    answers = application.answers | {"customer_number": "12345"}
    application = corrections.resubmit(
        draft=draft, answers=answers, reason="再撮影", staff=staff, now=now
    )
    form_contract(application, reviewer)
    work()
    output, succeeded = run("verify_evidence", str(application))
    assert succeeded, output
    assert "申込1件" in output
    assert "書面1件（ほかに作成待ち2件）" in output


def test_an_unknown_number_is_not_taken_for_success(application):
    assert run("verify_evidence", "123") == ("受付番号 123 の申込はありません。", False)


def test_the_database_refuses_updates(application):
    content(application.documents.get())
    for model, change in [
        (Event, {"kind": "approved"}),
        (EventPayload, {"data": {}}),
        (Consent, {"electronic_delivery": False}),
        (Document, {"sha256": ""}),
        (Document, {"sealed_at": None}),
    ]:
        with pytest.raises(IntegrityError, match="never updated"), transaction.atomic():
            model.objects.update(**change)


def test_a_missing_trigger_is_reported(application):
    with unguarded(Event):
        assert_reported(None, "guard", "event_is_never_updated")


@pytest.mark.parametrize(
    "change",
    [
        {"kind": "downloaded"},
        {"actor": None},
        {"at": timezone.now() - timedelta(days=1)},
        {"facts": {"a": 1}},
    ],
)
def test_an_edited_event_is_reported(application, change):
    force(application.events.filter(sequence=4), **change)
    assert_reported(application, "chain", "4件目が、書き換え")


def test_a_removed_event_is_reported(application):
    application.events.filter(sequence=4).delete()
    assert_reported(application, "chain", "4件目がありません")


def test_a_chain_cut_short_is_reported_even_with_its_length_put_right(application):
    application.events.filter(sequence=5).delete()
    Application.objects.update(history_length=4, history_seal=application.events.last().mac)
    assert_reported(application, "chain", "末尾")


def test_reordered_events_are_reported(application):
    for old, new in [(4, 9), (5, 4), (9, 5)]:
        force(application.events.filter(sequence=old), sequence=new)
    assert_reported(application, "chain", "並べ替え")


def test_a_chain_is_worthless_under_another_key(application, settings):
    settings.DENKI_HISTORY_KEY = "another"
    assert_reported(application, "chain", "1件目")


def test_an_edited_or_removed_note_is_reported(application):
    force(EventPayload.objects.all(), data={"reason": "別の文"})
    assert_reported(application, "payloads", "書き換え")
    EventPayload.objects.all().delete()
    assert_reported(application, "payloads", "ありません")


@pytest.mark.parametrize(
    "change", [{"snapshot": {}}, {"snapshot": []}, {"electronic_delivery": False}]
)
def test_an_edited_consent_is_reported(application, change):
    force(Consent.objects.all(), **change)
    assert_reported(application, "consents", "書き換え")


def test_an_edited_consent_is_never_sealed(application):
    force(Consent.objects.all(), snapshot=application.consent.snapshot | {"device": "別の端末"})
    assert content(application.documents.get()) is None


def test_a_removed_consent_is_reported_even_if_passed_off_as_erasure(application):
    Consent.objects.all().delete()
    Application.objects.update(erased_at=timezone.now())
    assert_reported(application, "consents", "ありません")
    assert_reported(application, "state", "erased_at")


@pytest.mark.parametrize(
    ("column", "value"),
    [("status", "approved"), ("legal_hold", True), ("start_date", "2001-01-01")],
)
def test_a_state_that_no_event_explains_is_reported(application, column, value):
    Application.objects.update(**{column: value})
    assert_reported(application, "state", column)


def test_answers_that_nobody_signed_or_amended_are_reported(application):
    Application.objects.update(answers=application.answers | {"meter": "x"}, supply_point="1")
    assert_reported(application, "answers", "meter、supply_point")


def test_a_changed_edition_is_reported(application):
    force(StoredEdition.objects.filter(pk=application.edition_id), source="offer = 'x'")
    assert_reported(None, "edition", application.edition_id)


def test_a_changed_or_missing_file_is_reported(application, settings):
    document = application.documents.get()
    content(document)
    for part, name in [("files", document.path), ("photographs", Attachment.objects.get().path)]:
        path = settings.MEDIA_ROOT / name
        path.write_bytes(path.read_bytes() + b" ")
        assert_reported(application, part, f"{name} が書き換え")
        path.unlink()
        assert_reported(application, part, f"{name} がありません")
    Attachment.objects.all().delete()
    assert_reported(application, "photographs", "記録がありません")


def test_a_file_swapped_together_with_its_hash_is_reported(application):
    forged = content(application.documents.get()).replace(b"/Lang(ja)", b"/Lang(en)")
    sha256 = hashlib.sha256(forged).hexdigest()
    default_storage.save(stored_path(sha256), ContentFile(forged))
    force(Document.objects.all(), sha256=sha256)
    SealCertificate.objects.update(pem="")
    assert_reported(application, "documents", "履歴と合いません")
    assert_reported(application, "seal")
    assert_reported(None, "certificate")


def test_one_event_can_be_added_to_many_chains_at_once(application, make_application, reviewer):
    ids = [application.pk, make_application().pk]
    history.record_each(ids, EventKind.EXPORTED, by=reviewer, at=timezone.now(), facts={"batch": 1})
    note(application, reviewer)
    assert Event.objects.filter(kind="exported").count() == 2
    assert run("verify_evidence")[1]


def test_events_recorded_at_the_same_time_form_one_chain(transactional_db, application, reviewer):
    def look(_):
        try:
            history.record(application, EventKind.VIEWED, by=reviewer, at=timezone.now())
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as threads:
        list(threads.map(look, range(12)))
    assert application.events.filter(kind="viewed").count() == 14
    assert run("verify_evidence")[1]
