import errno
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.db import OperationalError
from django.urls import reverse
from django.utils import timezone

from applications import history, summary
from applications.models import Application, Event, EventKind
from applications.particulars import catalogue
from applications.review.retailer import exports
from applications.review.retailer.models import Batch
from applications.review.retailer.views import downloads
from eligibility.shipped import shipped_sources
from tests.applications.review.retailer import steps


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out"


def export(path, *options):
    call_command("export_applications", str(path), *options, stdout=StringIO())
    return path.read_bytes()


@pytest.mark.parametrize("name", ["out.xlsx", "OUT.CSV"])
def test_identifiers_and_names_are_exported_as_they_are(make_application, folder, name):
    application = make_application(
        name="𠮷田 髙志", customer_number="0012", phone="09012345678", building="=1+1"
    )
    [row] = steps.records_of(export(folder / name))
    assert row["受付番号"] == application.number
    assert row["供給地点特定番号"] == application.supply_point
    assert (row["契約者名"], row["お客さま番号"]) == ("𠮷田 髙志", "0012")
    assert (row["電話番号"], row["状態"]) == ("090-1234-5678", "審査待ち")
    assert row["建物名・部屋番号"] == ("=1+1" if name.endswith("xlsx") else "'=1+1")


def test_every_offers_own_answers_are_exported_under_their_own_headings(make_application, folder):
    applications = [make_application(offer=offer) for offer in shipped_sources()]
    rows = steps.records_of(export(folder / "out.csv"))
    for application, row in zip(applications, rows, strict=True):
        edition, answers = application.terms, application.answers
        asked = [question.key for question in edition.questions if question.key in answers]
        assert asked
        for key in asked:
            label = catalogue(edition)[key].label
            heading = f"{label}（{key}）" if f"{label}（{key}）" in row else label
            assert row[heading] == summary.show(edition, answers, key)


def test_an_export_is_in_each_history_and_changes_no_state(make_application, make_approved, folder):
    applications = [make_application(), make_approved()]
    before = [steps.standing(each) for each in applications]
    export(folder / "out.csv")
    after = [steps.standing(each) for each in applications]
    assert after == [(status, version, events + 1) for status, version, events in before]
    assert {each.events.last().kind for each in applications} == {EventKind.EXPORTED}


def test_the_command_filters_as_the_queue_does(
    make_application, make_approved, other_staff, folder
):
    here, there = make_application(), make_approved(by=other_staff)

    def found(*options):
        return [row["受付番号"] for row in steps.records_of(export(folder / "out.csv", *options))]

    assert found() == [here.number, there.number]
    assert found("--status", "approved") == found("--shop", "OK002") == [there.number]
    assert found("--to", "令和2年1月1日") == found("--offer", "shiki-tokyo") == []


def test_an_erased_application_is_left_out(make_application, folder):
    make_application()
    Application.objects.update(erased_at=timezone.now())
    assert steps.records_of(export(folder / "out.csv")) == []


def test_the_command_writes_a_batch_as_it_was_sent(make_sent, folder):
    application, number = make_sent(name="比嘉 太郎"), str(Batch.objects.get().number)
    content = export(folder / "out.csv", "--batch", number, "--encoding", "cp932")
    [row] = steps.records_of(content, "cp932")
    assert (row["便番号"], row["受付番号"]) == (number, application.number)


def test_a_refused_export_leaves_the_old_file_and_no_event(make_application, folder):
    application = make_application(name="𠮷田 太郎")
    path = folder / "out.csv"
    path.write_text("old")
    with pytest.raises(CommandError, match=f"{application} の「契約者名」: 𠮷"):
        export(path, "--encoding", "cp932")
    assert [(each, each.read_text()) for each in folder.iterdir()] == [(path, "old")]
    assert not Event.objects.filter(kind=EventKind.EXPORTED).exists()


@pytest.mark.parametrize(
    ("module", "function", "failure", "message"),
    [
        (exports, "write_table", OSError(errno.ENOSPC, "No space left"), "No space left"),
        (history, "record_each", OperationalError("gone"), "データベースを使えません"),
    ],
)
def test_a_failure_on_the_way_leaves_no_file(
    make_application, folder, monkeypatch, module, function, failure, message
):
    def fail(*args, **kwargs):
        raise failure

    make_application()
    monkeypatch.setattr(module, function, fail)
    with pytest.raises(CommandError, match=message):
        export(folder / "out.xlsx")
    assert list(folder.iterdir()) == []


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("out.pdf", [], ".xlsx か .csv"),
        ("missing/out.csv", [], "読み書きできません"),
        ("out.xlsx", ["--encoding", "cp932"], ".csv のファイルにだけ"),
        ("out.csv", ["--status", "done"], "--status done: .*使える値：submitted"),
        ("out.csv", ["--offer", "x"], "--offer x: .*au-okinawa"),
        ("out.csv", ["--shop", "X"], "「X」の店舗はありません"),
        ("out.csv", ["--from", "2026/2/30"], "--from .*28日まで"),
        ("out.csv", ["--batch", "9" * 30], "便はありません"),
        ("out.csv", ["--batch", "1", "--flag", "any"], "絞り込みの指定を外して"),
    ],
)
def test_a_wrong_argument_is_named(editions, folder, name, options, message):
    with pytest.raises(CommandError, match=message):
        export(folder / name, *options)
    assert list(folder.iterdir()) == []


def test_the_page_counts_the_filtered_list_and_only_a_post_exports_it(
    make_application, make_approved, office
):
    make_application()
    approved = make_approved()
    url = reverse("retailer:export") + "?status=approved"
    assert "1件を書き出します" in office.get(url).text
    assert not Event.objects.filter(kind=EventKind.EXPORTED).exists()

    response = office.post(url, {"format": "xlsx"})

    assert response["Content-Disposition"].startswith("attachment")
    [row] = steps.records_of(steps.content_of(response))
    assert row["受付番号"] == approved.number


@pytest.mark.parametrize(
    ("query", "format", "message"),
    [
        ("?status=done", "csv", "「状態」を選んでください"),
        ("?status=rejected", "csv", "当てはまる申込はありません"),
        ("", "pdf", "形式を選んでください"),
        ("", "cp932", "𠮷（U+20BB7）"),
    ],
)
def test_the_page_says_why_it_gives_no_file(make_application, office, query, format, message):
    make_application(name="𠮷田 太郎")
    assert message in office.post(reverse("retailer:export") + query, {"format": format}).text


def test_a_list_too_long_for_a_page_is_refused_not_cut_short(make_application, office, monkeypatch):
    monkeypatch.setattr(downloads, "MOST_EXPORTED", 1)
    make_application()
    make_application()
    assert "1件を超えています" in office.post(reverse("retailer:export"), {"format": "csv"}).text
