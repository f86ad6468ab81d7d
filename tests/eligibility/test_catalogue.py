from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from django.db import IntegrityError, connection, transaction

from eligibility import catalogue
from eligibility.differences import Difference, differences
from eligibility.models import FuelUnit, StoredEdition
from eligibility.shipped import shipped_sources
from tests.eligibility.samples import FIFTH_OFFER, OFFERS, edited

pytestmark = pytest.mark.django_db
NOW = datetime(2026, 12, 1, tzinfo=UTC)


def store(remark=""):
    return catalogue.store_edition(source=f"{FIFTH_OFFER}# {remark}", by=None, now=NOW)


def publish(stored, day=date(2027, 1, 1), acknowledge_gaps=True):
    catalogue.publish(
        stored=stored, effective_from=day, by=None, now=NOW, acknowledge_gaps=acknowledge_gaps
    )
    return stored.digest


def test_a_new_database_has_the_shipped_editions_unpublished():
    stored = StoredEdition.objects.filter(is_shipped=True, published_at=None)
    assert sorted(stored.values_list("offer", flat=True)) == sorted(OFFERS)
    assert catalogue.edition_in_force("au-okinawa", NOW.date()) is None


def test_publishing_the_shipped_editions_twice_changes_nothing():
    for day in (date(2026, 1, 1), date(2026, 6, 1)):
        catalogue.publish_shipped(by=None, effective_from=day, now=NOW)
    assert set(StoredEdition.objects.values_list("effective_from", flat=True)) == {date(2026, 1, 1)}


def test_an_edition_is_in_force_from_its_day_until_the_next():
    april = publish(store("april"), date(2027, 4, 1))
    january = publish(store("january"), date(2027, 1, 1))
    days = [date(2026, 12, 31), date(2027, 1, 1), date(2027, 3, 31), date(2027, 4, 1)]
    in_force = [catalogue.edition_in_force("mihon-kyushu", day) for day in days]
    assert in_force == [None, january, january, april]


def test_a_correction_published_for_the_same_day_wins():
    publish(store("mistaken"))
    corrected = publish(store("corrected"))
    assert catalogue.edition_in_force("mihon-kyushu", date(2027, 1, 1)) == corrected


def test_gaps_must_be_acknowledged_and_an_edition_is_published_once():
    with pytest.raises(catalogue.CannotPublish, match="不足"):
        publish(store(), acknowledge_gaps=False)
    stale = store()
    publish(store())
    with pytest.raises(catalogue.CannotPublish, match="すでに"):
        publish(stale)
    assert 13 in store().acknowledged_gaps


@pytest.mark.parametrize(
    "change", [{"source": ""}, {"effective_from": date(2020, 1, 1)}, {"acknowledged_gaps": []}]
)
def test_the_database_refuses_to_change_a_published_edition(change):
    digest = publish(store())
    with pytest.raises(IntegrityError, match="never changes"), transaction.atomic():
        StoredEdition.objects.filter(pk=digest).update(**change)


def test_even_an_unpublished_text_cannot_part_from_its_digest():
    digest = store().digest
    with pytest.raises(IntegrityError, match="never changes"), transaction.atomic():
        StoredEdition.objects.filter(pk=digest).update(source="")


@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite has no trigger on DELETE")
def test_postgresql_refuses_to_delete_a_published_edition():
    digest = publish(store())
    with pytest.raises(IntegrityError, match="never changes"), transaction.atomic():
        StoredEdition.objects.filter(pk=digest).delete()


def test_rates_are_never_borrowed_from_another_month_or_offer():
    FuelUnit.objects.create(offer_id="shiki-tokyo", month=date(2026, 4, 1), per_kwh="-7.98")
    april = catalogue.rates_for("shiki-tokyo", date(2026, 4, 30))
    assert (april.fuel.per_kwh, april.levy) == (Decimal("-7.98"), Decimal("3.98"))
    may = catalogue.rates_for("shiki-tokyo", date(2026, 5, 1))
    assert (may.fuel, may.levy) == (None, Decimal("4.18"))
    assert catalogue.rates_for("au-okinawa", date(2026, 4, 1)).fuel is None
    assert catalogue.rates_for("shiki-tokyo", date(2099, 5, 1)).levy is None


def test_differences_show_only_what_changed():
    old = shipped_sources()["au-okinawa"]
    new = edited(old, "yen = 25.90", "yen = 26.50")
    new = edited(new, '  "対象は、', '  # A comment.\n  "新しい条項です。",\n  "対象は、')
    assert differences(old, new) == [
        Difference(
            "tariff.plans[m].tiers", ["up_to = 300, yen = 25.90"], ["up_to = 300, yen = 26.50"]
        ),
        Difference("sections[service].clauses", [], ["新しい条項です。"]),
    ]


def test_prices_swapped_between_two_tables_of_a_plan_are_a_difference():
    old = shipped_sources()["okiden-ee-holiday"]
    new = old.replace("1717.10", "@").replace("1718.08", "1717.10").replace("@", "1718.08")
    assert [one.key for one in differences(old, new)] == ["tariff.plans[holiday].basic"]


def confirm(stored, first, last, by=None):
    return catalogue.confirm_prices(
        stored=stored, first_month=first, last_month=last, by=by, now=NOW
    )


def test_prices_are_confirmed_for_whole_months_until_that_is_withdrawn(administrator):
    stored = store()
    confirmation = confirm(stored, date(2026, 4, 15), date(2026, 6, 1), administrator)
    assert confirm(stored, date(2026, 4, 1), date(2026, 6, 30), administrator) == confirmation
    days = [date(2026, 3, 31), date(2026, 4, 1), date(2026, 6, 30), date(2026, 7, 1)]
    assert [catalogue.prices_confirmed(stored.pk, day) for day in days] == [
        False,
        True,
        True,
        False,
    ]
    for _ in range(2):
        catalogue.withdraw_confirmation(confirmation=confirmation, by=administrator, now=NOW)
    assert not catalogue.prices_confirmed(stored.pk, date(2026, 5, 1))
    assert administrator.logentry_set.filter(object_id=stored.pk).count() == 2


@pytest.mark.parametrize(
    ("old", "new", "holds"),
    [
        ("みほんプラン", "新しい名前", True),
        ("basic = 500", "basic = 500.00", True),
        ("basic = 500", "basic = 501", False),
        ("yen = 110", "yen = 220", False),
        ("mihon-kyushu", "another-offer", False),
    ],
)
def test_a_confirmation_holds_for_the_offers_editions_with_the_same_prices(old, new, holds):
    confirm(store(), date(2026, 4, 1), date(2026, 6, 1))
    other = catalogue.store_edition(source=FIFTH_OFFER.replace(old, new), by=None, now=NOW)
    assert catalogue.prices_confirmed(other.pk, date(2026, 5, 1)) is holds
