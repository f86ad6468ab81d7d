"""A little of everything that a release stores."""

from datetime import date, timedelta
from itertools import count
from random import Random
from unittest.mock import patch
from urllib.parse import urlsplit

from django.test import Client
from django.utils.timezone import localdate

from applications.api import tokens
from applications.api.models import Endpoint
from applications.api.webhooks import signing
from applications.counter import leaflet
from applications.demo import counter, customers
from applications.documents import links, making
from applications.models import Application, Attachment, Reading
from applications.operations import (
    closing,
    corrections,
    decisions,
    drafts,
    endings,
    readings,
    retailer,
)
from applications.retention import erasure
from applications.review.retailer.operations import make_batch
from denki_site.accounts.models import Role
from eligibility.catalogue import publish_shipped
from tests.applications.counter.bills import months_ago, price
from tests.applications.counter.clerk import Clerk, photo
from tests.conftest import PLACES, make_shop, make_user
from tests.remote_tablet import equip
from tests.sign_in import sign_in_as

OFFER = "au-okinawa"


def store(*, now):
    """Returns what a later release must find."""
    publish_shipped(by=None, effective_from=date(2024, 4, 1), now=now)
    trade = Trade()
    trade.erased(now - timedelta(days=370), now)
    batch = trade.contracted(now - timedelta(days=5))
    # The other PDFs stay queued: that keeps the fixture small, and a later release must make them.
    with patch.object(making, "try_to_make"):
        trade.returned(now - timedelta(days=2))
        trade.take(now - timedelta(days=1), visitor="spouse")
        trade.read_and_compared(now - timedelta(hours=2))
    return {
        **trade.connections(now),
        "recorded_at": now.isoformat(),
        "applications": [_describe(each) for each in Application.objects.order_by("pk")],
        "batch": batch.number,
        "draft": trade.open_draft(),
    }


def _describe(application):
    link = links.current(application)
    kept = application.documents.filter(consent__isnull=False)
    return {
        "number": application.number,
        "status": application.status,
        "answers": application.answers,
        "consents": application.consents.count(),
        "documents": {each.pk: each.sha256 for each in kept},
        "photographs": {str(each.pk): each.sha256 for each in application.attachments.all()},
        "link": link and f"/copy/{links.token(link)}/",
    }


class Trade:
    def __init__(self):
        self.staff = equip(make_user("staff", "知念 あおい", shop=make_shop("見本店", "OK001")))
        self.reviewer = equip(make_user("reviewer", "伊波 まこと", Role.REVIEWER))
        self.seeds = count()

    def take(self, at, *, bill=False, **given):
        draft = drafts.start(offer_code=OFFER, staff=self.staff, now=at)
        answers = customers.customer(
            draft.terms,
            today=localdate(at),
            random=Random(next(self.seeds)),
            place=PLACES[OFFER],
            given=given,
        )
        if bill:
            counter.photograph_bill(draft, answers, now=at)
        return counter.take(draft, answers, staff=self.staff, now=at)

    def erased(self, at, now):
        application = self.take(at)
        endings.withdraw(application=application, reason="転居のため", by=self.reviewer, now=at)
        assert erasure.erase_application(pk=application.pk, now=now)

    def contracted(self, at):
        """Signed twice, amended, approved, sent in a batch and accepted. Its mail is queued."""
        application = self.take(at, bill=True, email="mihon@example.jp")
        application = self.sign_again(application, at, name="\ufa19田 𠮷男")
        acting = {"application": application, "now": at}
        values = {"customer_number": "54321-00-1-1"}
        corrections.amend(values=values, reason="検針票と照合", by=self.reviewer, **acting)
        decisions.approve(reviewer=self.reviewer, **acting)
        batch = make_batch(retailer_code=application.terms.retailer.code, by=self.reviewer, now=at)
        application.refresh_from_db()
        dates = {"contract_date": localdate(at), "start_date": localdate(at) + timedelta(days=20)}
        retailer.record_contract(by=self.reviewer, **dates, **acting)
        return batch

    def returned(self, at):
        application = self.take(at, channel="door")
        self.give_back(application, at, fields=["kana"])

    def read_and_compared(self, at):
        """Its bill is read, and the shop that took it then closes."""
        month = months_ago(1)
        price(month)
        closing_shop = make_shop("閉店する見本店", "OK002")
        own, self.staff = self.staff, make_user("leaver", "照屋 れん", shop=closing_shop)
        bills = [{"month": f"{month:%Y-%m}", "kwh": 360, "amount": 11_000}]
        application = self.take(at, bill=True, past_bills=bills)
        photograph, self.staff = application.attachments.get(), own
        readings.order(attachment=photograph)
        readings.read_photograph.call(str(photograph.pk))
        assert Reading.objects.get().state == "read"
        closing.close(
            shop=closing_shop,
            successor=own.shop,
            moves_staff=False,
            reason="統合のため",
            by=make_user("admin", "平良 かおる", Role.ADMIN),
            now=at,
        )

    def connections(self, now):
        """What was handed to people and systems, and must go on working."""
        make_user("manager", "宮里 みなと", Role.MANAGER, shop=self.staff.shop)
        # Turned off, so that nothing is ever sent to it.
        endpoint = Endpoint.objects.create(name="見本", url="http://127.0.0.1/", is_active=False)
        thinking = drafts.start(offer_code=OFFER, staff=self.staff, now=now)
        drafts.park(draft=thinking, now=now)
        return {
            "leaflet": urlsplit(leaflet.url(thinking)).path,
            "api_token": tokens.issue(name="見本", scopes=["read"], now=now),
            "webhook_secret": signing.secret_of(endpoint),
        }

    def sign_again(self, application, at, *, name):
        self.give_back(application, at, needs_consent=True)
        draft = drafts.reopen(application=application, staff=self.staff, now=at)
        answers = application.answers | {"name": name, "bill_name": name}
        return counter.take(draft, answers, staff=self.staff, now=at)

    def give_back(self, application, at, **why):
        reason = "お名前をお確かめください。"
        decisions.return_to_shop(
            application=application, reason=reason, reviewer=self.reviewer, now=at, **why
        )

    def open_draft(self):
        """Typed through the wizard as far as the supply point, which is left half done."""
        clerk = Clerk(sign_in_as(Client(SERVER_NAME="localhost"), self.staff))
        clerk.reach("supply")
        clerk.save("supply", {f"photo_{Attachment.BILL}": photo()}, supply_point="1000009876")
        return clerk.base
