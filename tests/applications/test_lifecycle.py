from datetime import timedelta
from itertools import product

import pytest
from django.db import connection
from django.utils import timezone

from applications import lifecycle
from applications.errors import ForbiddenTransition, Refused, StalePage
from applications.models import Application, EventKind, Status
from applications.operations import decisions, drafts, retailer

# Written out apart from the table under test.
BACK_OFFICE_MOVES = {
    ("submitted", "approved"),
    ("submitted", "returned"),
    ("submitted", "rejected"),
    ("returned", "rejected"),
    ("approved", "switch_requested"),
    ("approved", "returned"),
    ("switch_requested", "contracted"),
    ("switch_requested", "returned"),
}
BACKING_OUT = set(
    product(
        ["submitted", "returned", "approved", "switch_requested", "contracted"],
        ["withdrawn", "cooled_off"],
    )
)
ALLOWED = {
    "reviewer": BACK_OFFICE_MOVES | BACKING_OUT,
    "administrator": BACK_OFFICE_MOVES | BACKING_OUT,
    "command": BACK_OFFICE_MOVES | BACKING_OUT,
    "staff": {("returned", "submitted")} | BACKING_OUT,
    "other_staff": set(),
}


def move(application, to, by=None, at=None, **options):
    with lifecycle.transition(application, to=to, by=by, at=at or timezone.now(), **options):
        pass


def standing(application):
    row = Application.objects.get(pk=application.pk)
    return row.status, row.version, row.events.count()


@pytest.mark.parametrize("who", ALLOWED)
def test_every_move_that_the_table_forbids_is_refused_and_leaves_no_trace(
    who, request, make_application
):
    user = None if who == "command" else request.getfixturevalue(who)
    application, made = make_application(), set()

    for origin, target in product(Status, Status):
        Application.objects.update(status=origin)
        _, version, events = before = standing(application)
        try:
            move(application, target, by=user)
        except ForbiddenTransition:
            assert standing(application) == before
        else:
            assert standing(application) == (target, version + 1, events + 1)
            made.add((origin, target))

    assert made == ALLOWED[who]


def test_a_move_is_judged_by_the_stored_state_and_not_by_an_old_copy(make_application):
    application = make_application()
    old_copy = Application.objects.get()
    move(application, Status.REJECTED)

    with pytest.raises(ForbiddenTransition, match="却下"):
        move(old_copy, Status.APPROVED)


def test_a_move_from_a_stale_page_is_refused(make_application):
    application = make_application()
    seen = application.version
    move(application, Status.APPROVED)

    with pytest.raises(StalePage):
        move(application, Status.RETURNED, seen_version=seen)


def test_a_refusal_inside_a_move_undoes_it(make_application):
    application = make_application()
    before = standing(application)

    with (
        pytest.raises(Refused),
        lifecycle.transition(application, to=Status.APPROVED, by=None, at=timezone.now()),
    ):
        raise Refused

    assert standing(application) == before


@pytest.mark.parametrize("end", [Status.REJECTED, Status.WITHDRAWN, Status.COOLED_OFF])
def test_an_end_frees_the_supply_point(make_application, end):
    ended = make_application()
    move(ended, end)

    assert not ended.is_live
    assert make_application(supply_point=ended.supply_point).is_live


def test_only_the_first_decision_is_timed(make_application, staff):
    application, first = make_application(), timezone.now()
    move(application, Status.RETURNED, at=first)
    move(application, Status.SUBMITTED, by=staff)
    move(application, Status.APPROVED, at=first + timedelta(days=1))

    assert application.first_decided_at == first


def test_a_customer_backing_out_is_not_a_decision(make_application):
    application = make_application()
    move(application, Status.WITHDRAWN)

    assert application.first_decided_at is None


def test_every_state_has_a_phase_its_moves_and_an_event():
    assert set(Status) == lifecycle.PHASES.keys() == lifecycle.TRANSITIONS.keys()
    assert set(Status.values) <= set(EventKind.values)


def test_only_these_states_are_ever_erased():
    assert set(lifecycle.ENDED) == {"rejected", "withdrawn", "cooled_off"}
    assert lifecycle.UNDER_CONTRACT == ("contracted",)


def test_a_request_that_has_gone_is_not_returned_by_a_direct_post(
    make_application, reviewer, sign_in
):
    application, now = make_application(), timezone.now()
    decisions.approve(application=application, reviewer=reviewer, now=now)
    retailer.request_switch(application=application, batch=1, by=reviewer, now=now)
    posted = {"version": application.version, "faults": ["kana"], "reason": "読み方の確認"}

    page = sign_in(reviewer).post(f"/review/applications/{application.number}/return/", posted)

    assert "すでに電力会社へ送っています" in page.text
    assert Application.objects.get().status == "switch_requested"


def test_reopening_never_waits_for_a_draft_while_it_holds_the_application(
    transactional_db, make_application, staff, reviewer
):
    application, now = make_application(), timezone.now()
    decisions.return_to_shop(application=application, reason="確認", reviewer=reviewer, now=now)
    drafts.reopen(application=application, staff=staff, now=now)
    writes = []

    def note(execute, sql, *args):
        if sql.startswith('UPDATE "applications_draft"'):
            writes.append(connection.in_atomic_block)
        return execute(sql, *args)

    with connection.execute_wrapper(note):
        drafts.reopen(application=application, staff=staff, now=now, offer_code="au-okinawa")
    assert writes == [False]
