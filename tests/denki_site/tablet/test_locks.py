from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from denki_site.accounts.tablet import pins
from tests.applications.counter.clerk import Clerk, step_of
from tests.conftest import PASSWORD

PIN = "4826"


@pytest.fixture
def clerk(sign_in, staff):
    pins.set_pin(user=staff, pin=PIN)
    return Clerk(sign_in(staff))


def take_back(clerk, **secret):
    return clerk.client.post("/tablet/take-back/", secret, follow=True)


def test_a_handed_over_tablet_reaches_no_other_draft(clerk):
    other = Clerk(clerk.client)
    other.reach("sign", holder={"name": "金城 花子"}, supply={"bill_name": "金城 花子"})
    other.take_back()
    clerk.reach("disclosure")
    for url in ("/", other.base, other.url("sign"), f"{other.base}consent/terms.pdf", "/login/"):
        assert clerk.client.get(url, follow=True).request["PATH_INFO"] == clerk.url("disclosure")


@pytest.mark.parametrize("secret", [{"pin": "４８２６"}, {"password": PASSWORD}])
def test_staff_take_it_back_with_their_pin_or_password(clerk, secret):
    clerk.reach("delivery")
    assert step_of(take_back(clerk, **secret)) == "confirm"


def test_five_wrong_pins_leave_only_the_password(clerk):
    clerk.reach("delivery")
    assert "あと4回" in take_back(clerk, pin="0000").text
    for _ in range(4):
        page = take_back(clerk, pin="0000")
    assert 'name="password"' in page.text
    assert step_of(take_back(clerk, pin=PIN)) == "take-back"
    assert step_of(take_back(clerk, password=PASSWORD)) == "confirm"


def test_ten_wrong_guesses_end_the_sign_in(clerk):
    clerk.reach("delivery")
    assert [step_of(take_back(clerk, password="guess")) for _ in range(10)][-2:] == [
        "take-back",
        "login",
    ]


def test_the_server_locks_an_idle_tablet_and_resumes_where_it_was(clerk):
    clerk.reach("holder")
    with time_machine.travel(timezone.now() + timedelta(minutes=7)):
        assert step_of(clerk.get("holder")) == "unlock"
        assert clerk.save("holder").json()["hints"] == {}
        page = clerk.client.post(
            f"/tablet/unlock/?next={clerk.url('holder')}", {"pin": PIN}, follow=True
        )
    assert 'value="比嘉 太郎"' in page.text


def test_unlocking_does_not_end_a_hand_over(clerk):
    clerk.reach("delivery")
    clerk.client.post("/tablet/lock/")
    assert step_of(clerk.client.post("/tablet/unlock/", {"pin": PIN}, follow=True)) == "delivery"


@pytest.mark.parametrize("elsewhere", ["https://example.com/", "//example.com", "login", "/\n"])
def test_unlocking_leads_only_to_this_site(clerk, elsewhere):
    assert clerk.client.get("/tablet/unlock/", {"next": elsewhere}).url == "/"


@pytest.mark.parametrize(
    ("pin", "password", "taken"),
    [
        ("7391", PASSWORD, True),
        ("7391", "guess", False),
        ("1111", PASSWORD, False),
        ("3456", PASSWORD, False),
        ("739", PASSWORD, False),
        ("abcd", PASSWORD, False),
    ],
)
def test_a_pin_takes_the_password_and_must_not_be_obvious(sign_in, staff, pin, password, taken):
    sign_in(staff).post("/tablet/pin/", {"pin": pin, "password": password})
    staff.refresh_from_db()
    assert pins.accepts_pin(staff) == taken
