from datetime import date
from decimal import Decimal

import pytest
from django.contrib import admin
from django.db import connection
from django.test import Client
from django.urls import reverse

from applications.api.models import Endpoint
from denki_site.accounts.models import User
from denki_site.stale_forms import OVERTAKEN, RebasingAdmin
from eligibility.models import FuelUnit
from tests.concurrency import at_once


class Page:
    """A record's form in the admin, which posts what it shows."""

    def __init__(self, client, record):
        name = f"admin:{record._meta.app_label}_{record._meta.model_name}_change"
        self.client, self.url = client, reverse(name, args=[record.pk])
        self._show(client.get(self.url))

    def _show(self, response):
        self.form = response.context["adminform"].form
        assert self.form.as_shown.partition(":")[0] in response.text
        self.values = {field.name: field.value() for field in self.form}
        self.values["as_shown"] = self.form.as_shown

    def save(self, **typed):
        posted = {k: v for k, v in (self.values | typed).items() if v not in (None, False)}
        response = self.client.post(self.url, posted)
        if response.status_code == 200:
            self._show(response)
        return response.status_code == 302


@pytest.fixture
def opened(sign_in, administrator):
    return lambda record: Page(sign_in(administrator), record)


def test_every_admin_that_saves_a_model_form_is_guarded(rf, administrator):
    request = rf.get("/")
    request.user = administrator
    unguarded = [
        model.__name__
        for model, page in admin.site._registry.items()
        if page.has_change_permission(request) and not isinstance(page, RebasingAdmin)
    ]
    assert set(unguarded) <= {"StoredEdition"}  # Its form makes a new edition.


def test_correcting_a_name_does_not_bring_back_a_leaver(opened, staff):
    stale = opened(staff)
    assert opened(staff).save(is_active=False)

    assert not stale.save(display_name="知念 葵", temporary_password="kari-no-aikotoba")
    assert stale.form.non_field_errors() == [OVERTAKEN]
    assert "チェックなし" in stale.form.errors["is_active"][0]
    assert "もう一度入力" in stale.form.errors["temporary_password"][0]
    assert User.objects.get(pk=staff.pk).display_name == "知念 あおい"

    assert stale.save(temporary_password="")
    staff.refresh_from_db()
    assert (staff.display_name, staff.is_active) == ("知念 葵", False)


def test_offers_ticked_here_and_elsewhere_are_both_kept(opened, shop):
    shop.offers.set(["au-okinawa"])
    stale = opened(shop)
    shop.offers.add("shiki-tokyo")
    assert not stale.save(offers=["iida-chugoku"])
    assert stale.save()
    assert {offer.pk for offer in shop.offers.all()} == {"iida-chugoku", "shiki-tokyo"}


def test_a_rate_that_both_changed_is_named_before_it_is_replaced(opened, editions):
    unit = FuelUnit.objects.create(
        offer_id="shiki-tokyo", month=date(2026, 12, 1), per_kwh=Decimal("1.10")
    )
    stale = opened(unit)
    assert opened(unit).save(per_kwh="1.20", month="2027/1")
    assert not stale.save(per_kwh="1.30")
    assert "今は「1.20」です" in stale.form.errors["per_kwh"][0]
    assert stale.save()
    unit.refresh_from_db()
    assert (unit.month, unit.per_kwh) == (date(2027, 1, 1), Decimal("1.30"))


def test_a_webhook_stays_stopped_and_limited(opened, shop):
    endpoint = Endpoint.objects.create(name="受信側", url="http://127.0.0.1/")
    stale = opened(endpoint)
    assert opened(endpoint).save(is_active=False, shop=shop.pk)
    assert not stale.save(name="基幹")
    assert shop.name in stale.form.errors["shop"][0]
    assert stale.save()
    endpoint.refresh_from_db()
    assert (endpoint.name, endpoint.is_active, endpoint.shop) == ("基幹", False, shop)


def test_a_double_tap_and_a_post_without_the_field_are_saved(opened, staff):
    page = opened(staff)
    assert page.save(display_name="知念 葵")
    assert page.save(display_name="知念 葵")
    assert page.save(display_name="知念 碧", as_shown=None)
    assert User.objects.get(pk=staff.pk).display_name == "知念 碧"


@pytest.mark.skipif(connection.vendor != "postgresql", reason="needs row locks")
@pytest.mark.django_db(transaction=True)
def test_of_two_saves_at_once_one_comes_back(opened, staff):
    one, other = opened(staff), opened(staff)
    saved = at_once(lambda: one.save(is_active=False), lambda: other.save(display_name="知念 葵"))
    assert sorted(saved) == [False, True]


@pytest.mark.parametrize("path", ["/admin/accounts/shop/add/", "/account/password/"])
def test_the_sign_in_page_says_when_a_form_was_not_saved(db, path):
    assert "保存していません" in Client().post(path, follow=True).text
    assert "保存していません" not in Client().get(path, follow=True).text
    assert "保存していません" not in Client().post("/logout/", follow=True).text
