from datetime import timedelta

import pytest
from django.test import Client

from denki_site.accounts.models import RememberedTablet, Role
from tests.conftest import make_user
from tests.denki_site.accounts.authenticator import is_signed_in


@pytest.fixture
def aoi(person, staff):
    return person(staff)


@pytest.fixture
def tablet(aoi):
    """A browser that has been remembered, and is signed out."""
    client = aoi.enrol(remember="on", tablet_name="1番カウンター")
    client.post("/logout/")
    return client


def test_staff_give_no_code_on_their_shops_tablet_for_thirty_days(aoi, tablet):
    aoi.clock.shift(timedelta(days=29))
    assert is_signed_in(aoi.give_password(tablet))
    assert not is_signed_in(aoi.give_password(Client()))
    aoi.clock.shift(timedelta(days=2))
    assert not is_signed_in(aoi.give_password(tablet))
    assert is_signed_in(aoi.give_code(tablet))
    assert is_signed_in(aoi.give_password(tablet))


def test_a_colleague_gives_a_code_there_once(person, shop, tablet):
    colleague = person(make_user("second", "金城 ゆい", shop=shop))
    assert not is_signed_in(colleague.give_password(tablet))
    colleague.enrol(tablet, remember="on")
    assert is_signed_in(colleague.give_password(tablet))
    assert RememberedTablet.objects.get().last_user == colleague.user


def test_other_shops_and_the_back_office_always_give_a_code(person, other_staff, shop, tablet):
    manager = make_user("manager", "宮里 さとし", Role.ADMIN, shop=shop)
    for someone in map(person, (other_staff, manager)):
        someone.enrol(tablet)
        assert not is_signed_in(someone.give_password(tablet))


def test_a_browser_is_remembered_only_when_staff_ask(person, staff, reviewer):
    person(staff).enrol()
    person(reviewer).enrol(remember="on")
    assert not RememberedTablet.objects.exists()


def test_revoking_a_lost_tablet_ends_its_sign_ins_and_no_others(
    aoi, tablet, sign_in, administrator
):
    elsewhere = aoi.sign_in()
    assert is_signed_in(aoi.give_password(tablet))
    chosen = {"action": "revoke", "_selected_action": RememberedTablet.objects.get().pk}
    page = sign_in(administrator).post("/admin/accounts/rememberedtablet/", chosen, follow=True)
    assert "1番カウンター" in page.text
    assert (is_signed_in(tablet), is_signed_in(elsewhere)) == (False, True)
    assert not is_signed_in(aoi.give_password(tablet))
