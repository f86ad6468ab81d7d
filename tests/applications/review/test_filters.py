from importlib import import_module

import pytest
from django.apps import apps
from lxml import html

from applications import filters
from applications.models import Application, Flag
from denki_site.accounts.models import Shop
from tests.applications.review.desk import FLAGGED, listed
from tests.applications.review.retailer import steps

QUEUE = "/review/"


@pytest.fixture
def chain(monkeypatch, shop):
    """Too many shops for a list. Two of them have one name."""
    monkeypatch.setattr(filters, "MOST_OPTIONS", 2)
    shop.name, shop.dealer_code = "見本<b>モール店", "AB12"
    shop.save()
    return [Shop.objects.create(name="見本駅前店", dealer_code=code) for code in ("E1", "E2")]


def filter_form(response):
    return html.fromstring(response.text).xpath("//form[@class='filters']")[0]


@pytest.mark.parametrize("page", [QUEUE, "/review/dashboard/", "/review/retailer/export/"])
@pytest.mark.parametrize("typed", ["ａｂ１２", " もーる ", "見本<b>モール店"])
def test_a_large_chains_shop_is_found_by_its_code_or_part_of_its_name(
    desk, chain, shop, page, typed
):
    sent = filter_form(desk.get(page, {"shop": chain[0].pk, "shop_named": typed})).fields
    assert (sent["shop"], sent["shop_named"]) == (str(shop.pk), "見本<b>モール店")


def test_a_typed_shop_narrows_the_rows_and_the_tabs_until_it_is_cleared(
    desk, chain, shop, make_application, other_staff
):
    here, elsewhere = make_application(), make_application(by=other_staff)
    response = desk.get(QUEUE, {"shop_named": "AB12"})
    assert listed(response) == [here]
    assert f"?status=approved&amp;shop={shop.pk}" in response.text
    assert listed(desk.get(QUEUE, {"shop": shop.pk, "shop_named": ""})) == [here, elsewhere]


def test_namesakes_are_offered_as_a_list_and_the_choice_stays(desk, chain):
    asked = desk.get(QUEUE, {"shop_named": "駅前"})
    assert "当てはまる店舗が2件あります。一覧から選んでください。" in asked.text
    options = filter_form(asked).xpath(".//select[@name='shop']/option/text()")
    assert options == ["すべて", "見本駅前店（E1）", "見本駅前店（E2）"]

    chosen = filter_form(desk.get(QUEUE, {"shop": chain[1].pk}))
    again = desk.get(QUEUE, dict(chosen.form_values()))
    assert again.context["form"].cleaned_data["shop"] == chain[1]


@pytest.mark.parametrize(
    ("typed", "said"), [("ない店", "見つかりません"), ("'%", "見つかりません"), ("見本", "詳しく")]
)
def test_a_name_that_picks_no_shop_is_explained_and_kept(
    desk, chain, make_application, typed, said
):
    make_application()
    response = desk.get(QUEUE, {"shop": "9" * 30, "shop_named": typed})
    assert said in response.context["form"].errors["shop"][0]
    assert (filter_form(response).fields["shop_named"], listed(response)) == (typed, [])


def test_the_flag_filter_follows_a_flag_that_is_raised_cleared_or_dropped(
    desk, make_application, reviewer
):
    application = make_application(**FLAGGED)

    def found_by():
        codes = ("any", "none", "late", "lat")
        return [code for code in codes if listed(desk.get(QUEUE, {"flag": code}))]

    Flag.objects.create(application=application, code="late", title="あとから")
    application.save()
    assert found_by() == ["any", "late"]
    application.flags.filter(code="late").delete()
    assert found_by() == ["any"]
    steps.undo(steps.approve(application, reviewer), reviewer)
    assert found_by() == ["none"]


def test_an_upgrade_copies_the_open_flags(make_application):
    flagged, _ = make_application(**FLAGGED), make_application()
    Flag.objects.create(application=flagged, code="another", title="もう一つ")
    expected = dict(Application.objects.values_list("pk", "flag_codes"))
    Application.objects.update(flag_codes="")
    import_module("applications.migrations.0011_fill_flag_codes").copy_flag_codes(apps, None)
    assert dict(Application.objects.values_list("pk", "flag_codes")) == expected
    assert expected[flagged.pk].startswith("[another][")
