import json
from datetime import datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.db import connection, transaction
from django.test import Client
from django.urls import reverse
from django.utils import timezone
from django_tasks_db.models import DBTaskResult

from applications import history
from applications.documents import queries, recognition, signals
from applications.models import Application, Draft, EventKind, EventPayload, Visit
from applications.operations import corrections, endings
from applications.retention import erasure, holds, leftovers
from tests.applications.documents.helpers import (
    EMAIL,
    badge,
    begin,
    content,
    form_contract,
    kinds,
    link_path,
    photograph,
    reopen,
    run,
    work,
)

JAPAN = ZoneInfo("Asia/Tokyo")
PERSON = {
    "name": "我如古 珠代",
    "kana": "ガネコ タマヨ",
    "phone": "09000004649",
    "email": EMAIL,
    "address": "沖縄県浦添市牧港9-消去-9",
    "supply_point": "1000004649464946494649",
}
TRACES = ["我如古", "ガネコ", "消去-9", PERSON["phone"], EMAIL, PERSON["supply_point"]]


def withdraw(application, by, reason="辞退"):
    endings.withdraw(application=application, reason=reason, by=by, now=timezone.now())


def erased():
    return list(Application.objects.exclude(erased_at=None))


def files(settings):
    return sorted(path for path in settings.MEDIA_ROOT.rglob("*") if path.is_file())


def everything_stored(*folders):
    """Every row as text, every file, and on SQLite the bytes of the database and its log."""
    found = [path.read_bytes() for folder in folders for path in folder.rglob("*.*")]
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names():
            cursor.execute(f'SELECT * FROM "{table}"')
            found += [str(value).encode() for row in cursor.fetchall() for value in row]
    if connection.vendor == "sqlite":
        database = Path(connection.settings_dict["NAME"])
        found += [path.read_bytes() for path in database.parent.glob(f"{database.name}*")]
    return b"\n".join(found)


def traces_in(stored):
    spellings = {trace: (trace, json.dumps(trace)[1:-1]) for trace in TRACES}
    return [trace for trace in TRACES if any(each.encode() in stored for each in spellings[trace])]


def test_after_a_purge_nothing_of_the_customer_is_anywhere(
    transactional_db, make_application, staff, reviewer, settings, tmp_path, time_machine
):
    settings.EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    settings.EMAIL_FILE_PATH = mail = tmp_path / "mail"
    application, now = make_application(bill=True, **PERSON), timezone.now()
    kept = make_application(email="kept@example.jp")
    path, file = link_path(application), content(application.documents.get())
    work()
    corrections.amend(
        application=application,
        values={"bill_name": "我如古"},
        reason="我如古",
        by=reviewer,
        now=now,
    )
    correction = reopen(application, reviewer, staff)
    photograph(correction)
    withdraw(application, staff, reason="我如古様のご都合")
    abandoned, _ = begin(staff)
    photograph(abandoned)
    Draft.objects.filter(pk__in=[correction.pk, abandoned.pk]).update(wizard=PERSON)
    with transaction.atomic():
        photograph(abandoned, kind="rolled_back")
        transaction.set_rollback(True)
    events = kinds(application)
    assert traces_in(everything_stored(settings.MEDIA_ROOT, mail)) == TRACES

    time_machine.move_to(now + timedelta(days=368))
    Draft.objects.filter(pk=correction.pk).update(updated_at=timezone.now())
    output, succeeded = run("purge")

    assert succeeded
    assert "下書き1件、申込1件、記録のないファイル1件を消去しました" in output
    stored = everything_stored(settings.MEDIA_ROOT, mail)
    assert traces_in(stored) == []
    assert b"To: kept@example.jp" in stored
    assert files(settings) == [settings.MEDIA_ROOT / kept.documents.get().path]
    assert {job.args_kwargs["args"][0] for job in DBTaskResult.objects.all()} == {
        kept.documents.get().pk
    }
    assert Client().get(path).status_code == 404
    assert kinds(application) == [*events, "erased"]
    assert (Application.objects.count(), Visit.objects.count()) == (2, 2)
    assert recognition.recognise(file).is_confirmed
    assert run("verify_evidence")[1]


def test_a_dry_run_lists_and_changes_nothing(issue, staff, settings, time_machine):
    application = issue(bill=True)
    withdraw(application, staff)
    begin(staff)
    default_storage.save("photographs/stray.jpg", ContentFile(b"x"))
    before = files(settings)
    time_machine.move_to(timezone.now() + timedelta(days=368))
    output, _ = run("purge", "--dry-run")
    assert f"{application} 消去の対象" in output
    assert "下書き1件、申込1件、記録のないファイル1件が消去の対象" in output
    assert (erased(), files(settings), Draft.objects.count()) == ([], before, 2)


@pytest.mark.parametrize(
    ("ended", "last_kept"),
    [
        ((2026, 12, 1), (2027, 12, 1)),
        ((2028, 2, 29), (2029, 2, 28)),
        ((2027, 2, 28), (2028, 2, 29)),
    ],
)
def test_an_ended_application_is_kept_to_the_end_of_its_year(
    make_application, staff, time_machine, ended, last_kept
):
    time_machine.move_to(datetime(*ended, 0, 30, tzinfo=JAPAN))
    application = make_application()
    withdraw(application, staff)
    time_machine.move_to(datetime(*last_kept, 23, 50, tzinfo=JAPAN))
    run("purge")
    assert erased() == []
    time_machine.shift(timedelta(days=1))
    run("purge")
    assert erased() == [application]


def test_a_contract_is_kept_seven_years_from_its_start_and_a_live_one_for_ever(
    make_application, reviewer, time_machine
):
    time_machine.move_to(datetime(2026, 12, 1, 12, tzinfo=JAPAN))
    contracted, _live = make_application(email=EMAIL), make_application()
    form_contract(contracted, reviewer, start_in=30)
    time_machine.move_to(datetime(2033, 12, 31, 12, tzinfo=JAPAN))
    run("purge")
    assert erased() == []
    time_machine.shift(timedelta(days=1))
    run("purge")
    assert erased() == [contracted]
    assert not queries.unmade().filter(application=contracted).exists()
    assert "unmailed" not in badge()
    assert run("verify_evidence")[1]


def test_the_periods_are_settings(make_application, staff, settings, time_machine):
    withdraw(make_application(), staff)
    draft, _ = begin(staff)
    settings.DENKI_KEEP_ENDED_YEARS, settings.DENKI_KEEP_DRAFT_DAYS = 2, 400
    time_machine.move_to(timezone.now() + timedelta(days=399))
    assert "下書き0件、申込0件" in run("purge")[0]
    time_machine.shift(timedelta(days=2))
    assert "下書き1件、申込0件" in run("purge")[0]
    assert not Draft.objects.filter(pk=draft.pk).exists()


def test_a_legal_hold_keeps_the_application_and_its_draft_until_lifted(
    make_application, staff, reviewer, time_machine
):
    application = make_application()
    reopen(application, reviewer, staff)
    withdraw(application, staff)
    holds.set_hold(application=application, reason="係争中", by=reviewer, now=timezone.now())
    time_machine.move_to(timezone.now() + timedelta(days=368))
    output, _ = run("purge")
    assert f"{application} 消去の停止中" in output
    assert not erasure.erase_application(pk=application.pk, now=timezone.now())
    assert (erased(), application.drafts.count()) == ([], 2)
    holds.lift_hold(application=application, by=reviewer, now=timezone.now())
    run("purge")
    assert (erased(), application.drafts.count()) == ([application], 0)


def test_a_receiver_that_fails_undoes_the_erasure(make_application, staff, time_machine):
    def refuse(sender, application, **_):
        raise RuntimeError(application.name)

    application = make_application(**PERSON)
    withdraw(application, staff)
    time_machine.move_to(timezone.now() + timedelta(days=368))
    signals.erasing.connect(refuse)
    try:
        with pytest.raises(RuntimeError, match=PERSON["name"]):
            run("purge")
    finally:
        signals.erasing.disconnect(refuse)
    assert (erased(), application.consents.count()) == ([], 1)


def test_an_erased_application_takes_no_new_personal_data_and_its_pages_open(
    issue, staff, reviewer, sign_in, time_machine
):
    application = issue()
    withdraw(application, staff)
    time_machine.move_to(timezone.now() + timedelta(days=368))
    run("purge")
    now, client, number = timezone.now(), sign_in(reviewer), application.number
    # The instance is stale, as in a request that began before the purge.
    history.record(application, EventKind.NOTED, by=reviewer, at=now, personal={"reason": "我如古"})
    assert not EventPayload.objects.exists()
    download = reverse("documents:download", args=[number, application.documents.get().pk])
    assert client.get(download).status_code == 404
    assert client.get(reverse("documents:evidence", args=[number])).status_code == 200
    page = client.post(reverse("documents:reissue_link", args=[number]), follow=True)
    assert "消去されたため" in page.text
    assert run("verify_evidence")[1]


def test_a_fresh_file_with_no_row_is_left_for_its_transaction(db, settings):
    default_storage.save("documents/ab/fresh.pdf", ContentFile(b"x"))
    run("purge")
    assert len(files(settings)) == 1


def test_a_database_that_knows_none_of_the_files_does_not_empty_the_storage(
    db, settings, time_machine
):
    for index in range(leftovers.FEW_STRAYS + 1):
        default_storage.save(f"documents/ab/{index}.pdf", ContentFile(b"x"))
    time_machine.move_to(timezone.now() + timedelta(days=2))
    output, succeeded = run("purge")
    assert not succeeded
    assert "多すぎる" in output
    assert len(files(settings)) == leftovers.FEW_STRAYS + 1
