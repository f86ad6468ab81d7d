from datetime import datetime, timedelta

import pytest
from django.utils import timezone
from django_tasks_db.models import DBTaskResult
from lxml import html

from applications.models import Tally
from applications.review import tallies
from tests.applications.review.desk import act, ago

DASHBOARD = "/review/dashboard/"


@pytest.fixture(autouse=True)
def large_chain(monkeypatch, time_machine):
    time_machine.move_to(datetime(2026, 12, 1, 12, tzinfo=timezone.get_current_timezone()))
    monkeypatch.setattr(tallies, "WORTH_KEEPING", 2)


def applied(response):
    return response.context["totals"]["applied"]


def jobs():
    return DBTaskResult.objects.filter(task_path=tallies.count_usual.module_path)


def test_a_small_chain_is_counted_every_time(desk, make_application):
    make_application()
    desk.get(DASHBOARD)
    assert "時点の集計" not in desk.get(DASHBOARD).text
    assert not Tally.objects.exists()
    assert not jobs().exists()


def test_kept_figures_say_when_they_were_counted_and_can_be_counted_again(
    desk, make_application, shop
):
    make_application()
    act(desk, make_application(), "return", faults=["bill"], reason="読めません")
    counted = desk.get(DASHBOARD)
    make_application(now=ago(days=4))

    kept = desk.get(DASHBOARD)

    assert "12月1日 12:00時点の集計です" in kept.text
    for part in ("totals", "funnel", "trend", "shops", "return_reasons", "explanations", "waits"):
        assert kept.context[part] == counted.context[part]
    late = {each.label: each.count for each in kept.context["late"]}
    assert late["3日たっても審査されていない"] == 1
    assert applied(desk.get(DASHBOARD, {"shop": shop.pk})) == 3
    [again] = html.fromstring(kept.text).xpath("//a[contains(., '集計し直す')]/@href")
    fresh = desk.get(DASHBOARD + again)
    assert (applied(fresh), "時点の集計" in fresh.text) == (3, False)
    assert applied(desk.get(DASHBOARD)) == 3
    assert jobs().count() == 1


def test_the_worker_counts_again_and_orders_its_next_turn(make_application, time_machine):
    make_application(), make_application()
    tallies.count_usual.call()
    make_application()
    time_machine.shift(timedelta(days=1))
    jobs().update(status="RUNNING")

    tallies.count_usual.call()

    figures, _ = tallies.kept(now=timezone.now())
    assert (figures.funnel["applied"], Tally.objects.count()) == (3, 1)
    assert jobs().get(status="READY").run_after > timezone.now()


@pytest.mark.parametrize("spoilt", ["counted_at", "figures"])
def test_figures_that_are_too_old_or_of_another_release_are_not_shown(
    desk, make_application, spoilt
):
    make_application(), make_application()
    desk.get(DASHBOARD)
    make_application()
    Tally.objects.update(**{spoilt: {"counted_at": ago(minutes=31), "figures": "{}"}[spoilt]})
    assert applied(desk.get(DASHBOARD)) == 3
