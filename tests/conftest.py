import gc
from datetime import date
from itertools import count
from random import Random

import pytest
from django.test import Client
from django.utils import timezone

from applications.demo import counter, customers
from applications.operations import drafts
from applications.particulars.own import has_cooling_off
from denki_site.accounts.models import Role, Shop, User
from eligibility.catalogue import edition_in_force, publish, publish_shipped, store_edition
from eligibility.models import StoredEdition
from tests.eligibility.samples import completed
from tests.sign_in import sign_in_as

PASSWORD = "correct-horse-battery"
PLACES = {
    "au-okinawa": ("9012131", "沖縄県浦添市牧港"),
    "okiden-ee-holiday": ("9012131", "沖縄県浦添市牧港"),
    "iida-chugoku": ("7300041", "広島県広島市中区小町"),
    "shiki-tokyo": ("1600022", "東京都新宿区新宿"),
}

# `make quick` leaves out whatever needs a browser, a server, real commits or many PDFs, and
# the longest walks through the pages.
SLOW_FIXTURES = {"browser", "live_server", "transactional_db", "smtp", "issue"}
SLOW_FILES = (
    "tests/resilience/",
    "tests/applications/documents/",
    "tests/applications/counter/test_addresses.py",
    "tests/applications/counter/test_corrections.py",
    "tests/applications/counter/test_home.py",
    "tests/applications/review/test_concurrency.py",
    "tests/applications/review/retailer/test_concurrency.py",
    "tests/applications/counter/test_papers.py",
    "tests/applications/counter/test_viewer.py",
    "tests/applications/test_demo.py",
    "tests/applications/test_every_mistake.py",
    "tests/applications/test_photographs.py",
    "tests/denki_site/test_backups.py",
    "tests/denki_site/test_every_route.py",
    "tests/denki_site/test_serving.py",
    "tests/denki_site/test_settings.py",
    "tests/denki_site/test_wheel.py",
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if SLOW_FIXTURES & set(item.fixturenames) or item.nodeid.startswith(SLOW_FILES):
            item.add_marker(pytest.mark.slow)
    # What is loaded by now lives to the end, so the collector need not keep going through it.
    gc.freeze()


@pytest.fixture(autouse=True)
def _own_folders(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "files"


@pytest.fixture
def editions(db):
    publish_shipped(by=None, effective_from=date(2024, 4, 1), now=timezone.now())


def complete_papers(offer="au-okinawa"):
    """Supply what a door or telephone sale needs, unless the test has published its own edition."""
    now = timezone.now()
    current = StoredEdition.objects.get(pk=edition_in_force(offer, timezone.localdate(now)))
    if current.is_shipped:
        stored = store_edition(source=completed(offer), by=None, now=now)
        since = current.effective_from
        publish(stored=stored, effective_from=since, by=None, now=now, acknowledge_gaps=True)


def make_shop(name, dealer_code):
    shop = Shop.objects.create(
        name=name,
        dealer_code=dealer_code,
        address="沖縄県那覇市見本町1-2-3",
        phone="098-000-0001",
        hours="10:00〜19:00",
    )
    shop.offers.set(["au-okinawa"])
    return shop


def make_user(username, display_name, role=Role.STAFF, shop=None):
    return User.objects.create_user(
        username, password=PASSWORD, display_name=display_name, role=role, shop=shop
    )


@pytest.fixture
def shop(editions):
    return make_shop("見本ショップ那覇店", "OK001")


@pytest.fixture
def staff(shop):
    return make_user("staff", "知念 あおい", shop=shop)


@pytest.fixture
def other_staff(editions):
    return make_user("other", "照屋 れん", shop=make_shop("見本ショップ名護店", "OK002"))


@pytest.fixture
def manager(shop):
    return make_user("manager", "宮城 しおり", Role.MANAGER, shop)


@pytest.fixture
def other_manager(other_staff):
    return make_user("other-manager", "新垣 たくみ", Role.MANAGER, other_staff.shop)


@pytest.fixture
def reviewer(db):
    return make_user("reviewer", "伊波 まこと", Role.REVIEWER)


@pytest.fixture
def administrator(db):
    return make_user("admin", "平良 かおる", Role.ADMIN)


@pytest.fixture
def sign_in():
    """`sign_in(user)` gives a client of its own, signed in."""
    return lambda user: sign_in_as(Client(), user)


@pytest.fixture
def make_application(staff):
    """`make_application(name="比嘉 太郎", visitor="spouse")` submits through the real operations.

    Keyword arguments are answers, apart from those named here. A door or telephone sale gets
    complete papers, unless it is made `as_shipped`.
    """
    seeds = count()

    def make(
        *,
        offer="au-okinawa",
        by=staff,
        now=None,
        electronic=None,
        bill=False,
        as_shipped=False,
        **given,
    ):
        now = now or timezone.now()
        if has_cooling_off(given) and not as_shipped:
            complete_papers(offer)
        by.shop.offers.add(offer)
        draft = drafts.start(offer_code=offer, staff=by, now=now)
        answers = customers.customer(
            draft.terms,
            today=timezone.localdate(now),
            random=Random(next(seeds)),
            place=PLACES.get(offer),
            given=given,
        )
        if bill:
            counter.photograph_bill(draft, answers, now=now)
        signing = {} if electronic is None else {"electronic_delivery": electronic}
        return counter.take(draft, answers, staff=by, now=now, **signing)

    return make
