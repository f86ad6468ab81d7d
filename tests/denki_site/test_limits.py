from datetime import timedelta
from functools import partial
from io import StringIO

import pytest
import time_machine
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone
from lxml import html

from applications.models import Attachment, Reading
from applications.operations import readings
from denki_site import limits
from denki_site.limits import Limit
from denki_site.models import Usage
from tests.applications.api.systems import System
from tests.applications.counter.clerk import Clerk, photo
from tests.concurrency import at_once
from tests.denki_site.routes import all_routes
from tests.denki_site.test_every_route import url_of  # noqa: F401

COSTLY = {
    Limit.SEARCHES: "post counter:find, get review:search",
    Limit.EXPORTS: "post retailer:export, post retailer:batch, post retailer:change_list, "
    "get retailer:template, get documents:evidence, get review:dashboard_tables, "
    "get shop_dashboard:tables, get admin:accounts_user_template",
    Limit.PDFS: "get counter:slip, get counter:leaflet_pdf, get counter:preview_pdf, "
    "post documents:print_batch, post personal:copy",
    Limit.TERMS: "get counter:unsigned_pdf",
}


@pytest.fixture(autouse=True)
def clock(settings):
    settings.DENKI_LIMITS = dict.fromkeys(settings.DENKI_LIMITS, 2)
    with time_machine.travel(timezone.now(), tick=False) as traveller:
        yield traveller


def is_allowed(limit, holder_id=1):
    try:
        limits.spend(limit, holder_id=holder_id, now=timezone.now())
    except limits.Exceeded:
        return False
    return True


def use_up(holder, *kinds):
    for limit in kinds:
        while is_allowed(limit, holder.pk):
            pass


def test_each_user_and_kind_has_a_count_that_being_refused_does_not_prolong(db, clock):
    assert [is_allowed(Limit.PDFS) for _ in range(3)] == [True, True, False]
    assert is_allowed(Limit.PDFS, 2)
    assert is_allowed(Limit.EXPORTS)
    clock.shift(59)
    assert not is_allowed(Limit.PDFS)
    clock.shift(1)
    assert [is_allowed(Limit.PDFS) for _ in range(3)] == [True, True, False]


@pytest.mark.django_db(transaction=True)
def test_connections_at_the_same_moment_get_exactly_the_limit(settings, clock):
    settings.DENKI_LIMITS["api"] = 5
    for _ in ("with no row", "with one that has run out"):
        assert sum(at_once(*[partial(is_allowed, Limit.API)] * 12)) == 5
        clock.shift(60)


@pytest.mark.slow
def test_every_costly_route_is_refused_by_its_own_limit(
    url_of,  # noqa: F811
    sign_in,
    administrator,
    manager,
):
    administrator.shop = manager.shop
    administrator.save()
    parameters = dict(all_routes())
    for limit, routes in COSTLY.items():
        Usage.objects.all().delete()
        for method, name in map(str.split, routes.split(", ")):
            user = manager if name.startswith("shop_") else administrator
            use_up(user, limit)
            response = getattr(sign_in(user), method)(url_of(name, parameters[name]))
            assert (response.status_code, response["Retry-After"]) == (429, "60"), name


def test_the_refusal_says_how_long_and_sends_again_what_was_typed(
    sign_in, staff, make_application, clock
):
    application, client = make_application(name="比嘉 太郎"), sign_in(staff)
    use_up(staff, Limit.SEARCHES)
    clock.shift(45)
    assert client.get("/applications/").status_code == 200
    refused = client.post("/applications/", {"number": "比嘉", "note": '"><b>'})
    assert "検索は、1分間に2回までです。15秒ほど待って" in refused.text
    again = dict(html.fromstring(refused.text).xpath("//main//form")[0].fields)
    assert again == {"number": "比嘉", "note": '"><b>'}
    clock.shift(15)
    assert application.number in client.post("/applications/", again).text


def test_busy_staff_cost_a_customer_neither_the_terms_nor_the_receipt(
    sign_in, staff, make_application
):
    use_up(staff, Limit.SEARCHES, Limit.EXPORTS, Limit.PDFS, Limit.BILLS)
    clerk = Clerk(sign_in(staff))
    clerk.reach("delivery")
    assert clerk.client.get(f"{clerk.base}consent/terms.pdf").content.startswith(b"%PDF")
    use_up(staff, Limit.TERMS)
    receipt = reverse("counter:receipt_pdf", args=[make_application().draft_id])
    assert sign_in(staff).get(receipt).content.startswith(b"%PDF")


def test_steps_and_saves_are_not_counted(sign_in, staff):
    clerk = Clerk(sign_in(staff))
    with CaptureQueriesContext(connection) as queries:
        clerk.reach("supply")
        clerk.save("supply")
    assert queries
    assert not [each for each in queries if Usage._meta.db_table in each["sql"]]


def test_over_the_limit_a_bill_is_kept_unread_and_staff_are_told(sign_in, staff, monkeypatch):
    monkeypatch.setattr(readings, "is_available", lambda: True)
    clerk = Clerk(sign_in(staff))
    clerk.save("check1", {"photo_bill": photo("tan")})
    use_up(staff, Limit.BILLS)
    clerk.save("check1", {"photo_bill": photo("gray")})
    reply = clerk.client.post(f"{clerk.url('check1')}save/", {"photo_bill": photo("pink")})
    assert reply.status_code == 200
    assert "写真は保存しましたが、読み取っていません。" in str(reply.json())
    assert Attachment.objects.count() == 3
    assert Reading.objects.filter(state="waiting").count() == 1


def test_each_token_has_its_own_limit(editions, clock):
    busy, quiet = System("read"), System("read")
    busy.get("applications")
    busy.get("applications")
    clock.shift(20)
    refused = busy.client.get("/api/v1/applications")
    assert (refused.status_code, refused["Retry-After"]) == (429, "40")
    assert "1分間に2回まで" in refused.json()["error"]
    quiet.get("applications")
    clock.shift(40)
    busy.get("applications")


def test_purge_forgets_the_counts_that_have_run_out(db, clock):
    is_allowed(Limit.PDFS)
    clock.shift(timedelta(minutes=1))
    is_allowed(Limit.API)
    call_command("purge", stdout=StringIO())
    assert [each.key for each in Usage.objects.all()] == ["api:1"]
