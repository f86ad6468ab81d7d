"""The 契約締結後書面, and cooling-off from a paper that is not complete."""

import io
import re
from datetime import timedelta

import pytest
from django.utils import timezone
from pypdf import PdfReader

from applications.demo import counter
from applications.documents import cooling_off, delivery
from applications.operations import drafts, endings, retailer
from tests.applications.documents.helpers import content, form_contract, reopen, squeezed, text_of
from tests.conftest import complete_papers


def first_page(file):
    return squeezed(PdfReader(io.BytesIO(file)).pages[0].extract_text())


def hand_over(application, staff):
    copy = application.documents.last()
    content(copy)
    delivery.confirm_paper(document=copy, by=staff, now=copy.ordered_at)


@pytest.mark.parametrize("offer", ["au-okinawa", "iida-chugoku", "shiki-tokyo"])
def test_a_door_sales_contract_names_everyone_once(make_application, reviewer, staff, shop, offer):
    shop.company, shop.company_address = "見本販売株式会社", "沖縄県那覇市見本町10-11"
    shop.save()
    application = make_application(offer=offer, channel="door")
    edition, file = application.terms, content(form_contract(application, reviewer))
    text = text_of(file)

    for business in (edition.retailer, edition.seller):
        for detail in (business.address, business.phone, business.representative):
            assert squeezed(detail) in text
    for once in (
        edition.retailer.registration,
        "無料で元に戻す",
        shop.company + shop.company_address,
    ):
        assert text.count(once) == 1
    assert "目次" in text
    assert not re.search("申し込みの前に|理解してから|先に今の電力会社", text)

    retailer.correct_contract(
        application=application,
        contract_date=application.contract_date,
        start_date=application.start_date + timedelta(days=1),
        reason="誤記",
        by=reviewer,
        now=timezone.now(),
    )
    for page in map(first_page, (file, content(application.documents.last()))):
        for each in (str(staff), *(term.text for term in edition.key_terms)):
            assert squeezed(each) in page


def test_cooling_off_never_closes_on_an_incomplete_paper(make_application, reviewer, staff):
    now = timezone.now()
    application = make_application(channel="door", as_shipped=True, now=now - timedelta(days=60))
    hand_over(application, staff)
    period = cooling_off.period(application)
    assert period.last_day is None
    assert "沖縄セルラー電話株式会社の住所" in period.missing_details
    assert "8日間は始まらず" in text_of(content(form_contract(application, reviewer)))

    endings.cool_off(
        application=application,
        notice_sent_on=timezone.localdate(),
        reason="はがき",
        by=reviewer,
        now=timezone.now(),
    )
    assert application.status == "cooled_off"


def test_the_days_begin_with_a_new_signing_on_a_complete_paper(make_application, reviewer, staff):
    application = make_application(channel="door", as_shipped=True)
    hand_over(application, staff)
    complete_papers()
    draft = reopen(application, reviewer, staff)
    drafts.adopt_edition_in_force(draft=draft, now=timezone.now())
    application = counter.take(draft, application.answers, staff=staff, now=timezone.now())
    hand_over(application, staff)
    assert cooling_off.period(application) == cooling_off.Period(
        timezone.localdate() + timedelta(days=7)
    )
    assert application.open_flags == []
