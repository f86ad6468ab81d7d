from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from applications.documents import links
from tests.applications.documents.helpers import BORN, badge, content, kinds, link_path, phone_for


@pytest.fixture
def application(make_application):
    return make_application(birth_date=BORN, name="髙橋 花子")


def pdf_path(application):
    return f"{link_path(application)}{application.documents.get().pk}.pdf"


def test_the_link_alone_shows_nothing_of_the_customer(client, application):
    page = client.get(link_path(application))
    for private in ("髙橋", str(application), application.shop.name):
        assert private not in page.text
    assert "no-store" in page["Cache-Control"]
    assert page["Referrer-Policy"] == "strict-origin"
    assert client.get(pdf_path(application)).url == link_path(application)


@pytest.mark.parametrize("typed", ["19750415", "１９７５／４／１５", "昭和50年4月15日"])
def test_the_birth_date_opens_the_pdf_and_that_is_recorded(client, application, typed):
    page = client.post(link_path(application), {"birth_date": typed}, follow=True)
    assert pdf_path(application) in page.text
    assert client.get(pdf_path(application)).content == content(application.documents.get())
    assert kinds(application)[-1] == "copy_opened"
    assert application.documents.get().opened_at


def test_wrong_dates_from_any_browser_close_the_link_and_paper_is_owed(application):
    path = link_path(application)
    for left in range(links.ATTEMPTS - 1, 0, -1):
        assert f"あと{left}回" in Client().post(path, {"birth_date": "19800101"}).text
    assert Client().post(path, {"birth_date": "19800101"}).status_code == 404
    assert Client().post(path, {"birth_date": BORN}).status_code == 404
    assert application.events.get(kind="link_revoked").facts == {"why": "attempts"}
    assert badge() == {"to_post": 1}


@pytest.mark.parametrize("typed", ["", "あ", "19751345", "\x00", "9" * 5000])
def test_what_is_not_a_date_costs_no_attempt(client, application, typed):
    page = client.post(link_path(application), {"birth_date": typed})
    assert page.context["form"].errors["birth_date"]
    assert links.current(application).failures == 0


def test_one_customers_check_opens_nothing_of_anothers(application, make_application):
    other, phone = make_application(), phone_for(application)
    theirs = f"{link_path(application)}{other.documents.get().pk}.pdf"
    assert phone.get(pdf_path(other)).status_code == 302
    assert phone.get(theirs).status_code == 302


def test_the_check_lapses_and_the_link_lasts_three_months(application, time_machine, settings):
    phone = phone_for(application)
    time_machine.move_to(timezone.now() + timedelta(days=93))
    assert phone.get(pdf_path(application)).status_code == 302
    assert phone_for(application).get(pdf_path(application)).status_code == 200
    time_machine.shift(timedelta(days=settings.DENKI_LINK_DAYS - 92))
    assert phone.get(link_path(application)).status_code == 404


def test_an_unknown_link_says_what_to_do(client, db):
    page = client.get("/copy/cut-short/")
    assert page.status_code == 404
    assert "店舗へご連絡ください" in page.text
