from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from functools import partial
from threading import Event

import pytest
from django.core.management import call_command
from django.db import connection, transaction
from django.utils import timezone

from applications.api import feed
from applications.api.models import FeedEnd, FeedEntry, Token
from applications.documents import seal
from applications.models import Application
from applications.retention import erasure
from tests.applications.api.systems import System, move, sign_again
from tests.applications.review.retailer import steps
from tests.concurrency import at_once


def test_the_feed_gives_each_change_once_in_pages(make_application, reviewer):
    made = [make_application() for _ in range(3)]
    system, numbers = System("read"), [each.number for each in made]
    assert [each["number"] for each in system.changes(limit=2)] == numbers
    assert system.changed() == []
    steps.approve(made[0], reviewer)
    steps.amend(made[1], reviewer, kana="ミホン ハナコ")
    approved, amended = system.changes(limit=1)
    assert (approved["number"], approved["status"]) == (numbers[0], "approved")
    assert amended["answers"]["kana"] == "ミホン ハナコ"
    assert [number for number, _ in System("read").changed()] == [numbers[2], *numbers[:2]]


def test_every_read_is_an_event_that_names_the_token_and_feeds_nothing(
    make_application, sign_in, reviewer
):
    application, system = make_application(), System("read")
    url = f"applications/{application.number}"
    document = f"{url}/documents/{system.get(f'{url}/documents')['documents'][0]['id']}"
    assert seal.sealed_by(system.get(document))
    (listed,) = system.changes()
    length = Application.objects.get().history_length

    assert system.get(url) == listed
    assert system.get(f"{url}/documents")["documents"] == listed["documents"]
    system.get(document)
    System("read", name="別のシステム").changes()
    reads = application.events.filter(sequence__gt=length)
    assert [(each.kind, each.facts["token"]["name"]) for each in reads] == [
        ("viewed", "基幹システム"),
        ("viewed", "基幹システム"),
        ("downloaded", "基幹システム"),
        ("viewed", "別のシステム"),
    ]
    assert "API：別のシステム" in sign_in(reviewer).get(f"/review/{url}/").text
    assert "token" not in application.events.last().facts
    assert system.changed() == []
    call_command("verify_evidence")


def test_an_erased_application_is_fed_again_with_nothing_personal(make_application):
    application, system = make_application(name="喜屋武 珍之助"), System("read")
    steps.withdraw(application)
    url, document = f"applications/{application.number}", application.documents.get().pk
    system.get(f"{url}/documents/{document}")
    system.changes()
    assert erasure.erase_application(pk=application.pk, now=timezone.now() + timedelta(days=800))
    (erased,) = system.changes()
    assert erased == system.get(url)
    assert erased["erased_at"]
    assert (erased["answers"], erased["documents"]) == ({}, [])
    assert str(erased).isascii()
    system.get(f"{url}/documents/{document}", 404)
    call_command("verify_evidence")


def test_a_limited_token_sees_nothing_else(make_application, shop, other_staff):
    own = make_application()
    chugoku = make_application(offer="iida-chugoku")
    elsewhere = make_application(by=other_staff)
    for limits, visible in [
        ({"shop": shop}, [own, chugoku]),
        ({"retailer_code": "okiden"}, [own, elsewhere]),
        ({"shop": shop, "retailer_code": "okiden"}, [own]),
    ]:
        system = System("read", **limits)
        assert {number for number, _ in system.changed()} == {each.number for each in visible}
        for hidden in {own, chugoku, elsewhere} - set(visible):
            url, document = f"applications/{hidden.number}", hidden.documents.get().pk
            before = steps.standing(hidden)
            for path in (
                *(url, f"{url}/documents", f"{url}/documents/{document}"),
                f"applications/{own.number}/documents/{document}",
            ):
                assert system.get(path, 404) == system.get("applications/1234567897", 404)
            assert steps.standing(hidden) == before


def test_the_shop_that_an_application_leaves_is_told_once_and_no_more(
    make_application, shop, other_staff, reviewer
):
    application = make_application()
    old, new = System("read", shop=shop), System("read", shop=other_staff.shop)
    wider = [System("read"), System("read", retailer_code="okiden")]
    here, gone = ([(application.number, "submitted")], []), ([], [{"number": application.number}])

    def news(system):
        found = system.changes(limit=1)
        return [(each["number"], each["status"]) for each in found], system.departed

    assert [news(each) for each in (old, new, *wider)] == [here, ([], []), here, here]
    move(application, other_staff.shop, reviewer)
    assert [news(each) for each in (old, new, *wider)] == [gone, here, here, here]
    old.get(f"applications/{application.number}", 404)
    steps.amend(application, reviewer, kana="ミホン ハナコ")
    assert (news(old), news(new)) == (([], []), here)

    move(application, shop, reviewer)
    assert (news(old), news(new)) == (here, gone)
    move(application, other_staff.shop, reviewer)
    move(application, shop, reviewer)
    assert (news(old), news(new)) == (here, gone)


def test_the_retailer_that_an_application_leaves_is_told(make_application, shop, reviewer):
    application = make_application()
    old, same_shop = System("read", retailer_code="okiden"), System("read", shop=shop)
    old.changes()
    sign_again(application, "shiki-tokyo", reviewer)
    assert (old.changed(), old.departed) == ([], [{"number": application.number}])
    for system in (same_shop, System("read", retailer_code="tepco-ep")):
        assert (system.changed(), system.departed) == ([(application.number, "submitted")], [])


def test_readers_racing_moves_end_with_what_their_shops_hold(
    transactional_db, make_application, reviewer, shop, other_staff
):
    made, finished = [make_application() for _ in range(4)], []
    shops = [other_staff.shop, shop]

    def write():
        try:
            for turn in range(5):
                for application in made[: 4 if turn < 4 else 2]:
                    move(application, shops[turn % 2], reviewer)
        finally:
            finished.append(True)

    def read(system):
        copy, is_last_round = set(), False
        while not is_last_round:
            is_last_round = bool(finished)
            page = system.get("applications", cursor=system.cursor, limit=2)
            copy |= {each["number"] for each in page["applications"]}
            copy -= {each["number"] for each in page["departed"]}
            system.cursor, is_last_round = page["cursor"], is_last_round and not page["has_more"]
        return copy

    outcomes = at_once(write, *(partial(read, System("read", shop=each)) for each in shops))
    assert outcomes == [None, *({each.number for each in held} for held in (made[:2], made[2:]))]


def test_a_cursor_from_before_a_restore_misses_nothing_new(make_application, reviewer):
    application, system = make_application(), System("read")
    system.changes()
    FeedEnd.objects.update(position=0)
    steps.approve(application, reviewer)
    assert system.changed() == [(application.number, "approved")]


@pytest.mark.parametrize("was_read", [True, False])
def test_a_change_that_commits_after_a_later_one_was_read_is_not_missed(
    transactional_db, make_application, reviewer, was_read
):
    if connection.vendor != "postgresql":
        pytest.skip("SQLite has one writer at a time")
    slow, quick, system = make_application(), make_application(), System("read")
    if was_read:
        system.changes()
    written, may_commit = Event(), Event()

    def commit_late():
        with transaction.atomic():
            steps.approve(slow, reviewer)
            written.set()
            may_commit.wait(60)

    with ThreadPoolExecutor(1) as pool:
        late = pool.submit(at_once, commit_late)
        try:
            assert written.wait(60)
            steps.approve(quick, reviewer)
            assert system.changed() == [(quick.number, "approved")]
        finally:
            may_commit.set()
        late.result()
    assert system.changed() == [(slow.number, "approved")]


def test_readers_racing_writers_end_with_every_last_change(
    transactional_db, make_application, reviewer, shop
):
    made, finished = [make_application() for _ in range(6)], []

    def write(applications):
        try:
            for turn in "アイウエオ":
                for application in applications:
                    steps.amend(application, reviewer, kana=f"ミホン {turn}")
        finally:
            finished.append(True)

    def read(system):
        copy, is_last_round = {}, False
        while not is_last_round:
            is_last_round = len(finished) == 3
            copy |= {each["number"]: each["answers"]["kana"] for each in system.changes(limit=2)}
        return copy

    readers = [System("read"), System("read"), System("read", shop=shop)]
    outcomes = at_once(
        *(partial(write, made[start::3]) for start in range(3)),
        *(partial(read, system) for system in readers),
    )
    assert outcomes == [None] * 3 + [{each.number: "ミホン オ" for each in made}] * 3
    call_command("verify_evidence")


def test_each_of_the_feeds_queries_walks_an_index_and_sorts_nothing(shop):
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:  # It would rightly read an empty table whole.
            cursor.execute("SET LOCAL enable_seqscan = off; SET LOCAL enable_bitmapscan = off")
    for reach in (Token(), Token(shop=shop), Token(retailer_code="okiden")):
        for entries in (feed.unnumbered(reach), feed.numbered(reach, 5)):
            plan = entries[:100].explain()
            assert "feed" in plan.replace(FeedEntry._meta.db_table, ""), plan
            assert not {"Sort", "TEMP", "SCAN", "Join"} & set(plan.split()), plan


def test_a_cursor_holds_only_for_tokens_with_the_same_limit(make_application, shop):
    make_application()
    limits = [{}, {"shop": shop}, {"retailer_code": "okiden"}]
    for given_for in limits:
        cursor = System("read", **given_for).get("applications")["cursor"]
        for used_with in limits:
            status = 200 if used_with == given_for else 422
            System("read", **used_with).get("applications", status, cursor=cursor)


@pytest.mark.parametrize("cursor", ["x", ""])
def test_a_misshapen_cursor_is_told_how_to_start_again(db, cursor):
    (detail,) = System("read").get("applications", 422, cursor=cursor)["details"]
    assert (detail["at"], "最初から読むとき" in detail["message"]) == ("cursor", True)
