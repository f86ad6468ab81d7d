import json

import pytest
from django.utils import timezone

from applications import history
from applications.documents import checkpoints
from applications.models import Application, Event, EventKind, Visit
from applications.operations import endings
from applications.retention import erasure
from tests.applications.documents.helpers import run


@pytest.fixture
def file(tmp_path):
    return tmp_path / "checkpoint.json"


@pytest.fixture
def applications(make_application):
    return [make_application(), make_application()]


def look(application):
    return history.record(application, EventKind.VIEWED, by=None, at=timezone.now())


def verify(file):
    return run("verify_evidence", "--checkpoint", str(file))


def remove(application):
    for rows in ("documents", "links", "consents", "events", "drafts"):
        getattr(application, rows).all().delete()
    Visit.objects.filter(pk=application.draft_id).delete()
    application.delete()


def test_a_checkpoint_holds_through_later_trade_and_erasure(
    applications, make_application, reviewer, file
):
    assert "申込2件、履歴4件" in run("checkpoint", file)[0]
    first = applications[0]
    assert not any(each in file.read_text() for each in (first.name, first.number, first.phone))

    make_application()
    endings.withdraw(application=first, reason="転居", by=reviewer, now=timezone.now())
    erasure.erase(application=first, drafts=list(first.drafts.all()), by=None, now=timezone.now())

    output, succeeded = verify(file)
    assert succeeded, output
    assert "（申込2件、履歴4件）と照合しました" in output


@pytest.mark.parametrize("which", [0, 1])
def test_an_application_removed_whole_is_missed(applications, make_application, file, which):
    run("checkpoint", file)
    remove(applications[which])
    make_application()
    assert run("verify_evidence")[1]

    output, succeeded = verify(file)
    assert not succeeded
    assert f"[checkpoint] {timezone.localdate()} の履歴が" in output


def test_an_application_put_back_to_an_earlier_copy_is_noticed(applications, file):
    application = applications[0]
    earlier = Application.objects.values("history_length", "history_seal").get(pk=application.pk)
    lost = look(application)
    run("checkpoint", file)
    pk = lost.pk
    lost.delete()
    Application.objects.filter(pk=application.pk).update(**earlier)
    look(application)
    assert run("verify_evidence")[1]
    assert not verify(file)[1]

    # Nor does it help to give the new event the old one's id, as a restored backup would.
    event = application.events.last()
    Event.objects.filter(pk=event.pk).delete()
    event.pk = pk
    event.save(force_insert=True)
    assert run("verify_evidence")[1]
    assert not verify(file)[1]


def test_an_event_committed_after_a_later_one_is_no_fault(applications, file):
    slow, _ = map(look, applications)
    Event.objects.filter(pk=slow.pk).delete()
    run("checkpoint", file)
    slow.save(force_insert=True)
    assert verify(file)[1]


def test_it_stays_small_however_long_the_history(applications, file, monkeypatch):
    monkeypatch.setattr(checkpoints, "PAGE", 64)
    for _ in range(300):
        history.record_each(
            [each.pk for each in applications], EventKind.VIEWED, by=None, at=timezone.now()
        )
    assert "履歴604件" in run("checkpoint", file)[0]
    assert file.stat().st_size < 6_000
    assert verify(file)[1]


def test_an_empty_installation_has_one_too(db, file):
    assert run("checkpoint", file)[1]
    assert verify(file)[1]


def test_an_edited_checkpoint_or_another_sites_is_refused(applications, file, settings):
    run("checkpoint", file)
    original, signed = file.read_text(), json.loads(file.read_text())
    signed["checkpoint"]["parts"] = {}
    file.write_text(json.dumps(signed))
    assert "署名が合いません" in verify(file)[0]

    file.write_text(original)
    settings.DENKI_HISTORY_KEY = "another"
    assert "署名が合いません" in verify(file)[0]


@pytest.mark.parametrize(
    "content", [b"[]", b"{}", b"\xff\x00", b'{"checkpoint": "\\ud800", "signature": 1}']
)
def test_any_other_file_is_refused_and_left_alone(db, file, content):
    file.write_bytes(content)
    for output, succeeded in (verify(file), run("checkpoint", file)):
        assert not succeeded
        assert "チェックポイントのファイルではありません" in output
    assert file.read_bytes() == content


def test_a_path_that_cannot_be_used_is_named(db, tmp_path):
    assert "読み取れません" in verify(tmp_path / "none")[0]
    assert "書き込めません" in run("checkpoint", tmp_path / "no/folder")[0]


def test_a_checkpoint_is_replaced_only_while_it_holds(applications, file):
    run("checkpoint", file)
    look(applications[0])
    assert "履歴5件" in run("checkpoint", file)[0]
    kept = file.read_bytes()
    remove(applications[1])
    assert not run("checkpoint", file)[1]
    assert file.read_bytes() == kept
