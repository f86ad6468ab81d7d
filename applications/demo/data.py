"""The demonstration's data: a month of trade, leaving applications in every state."""

import tomllib
from collections.abc import Callable
from datetime import date, datetime, timedelta
from importlib.resources import files
from io import BytesIO
from itertools import count as counting
from itertools import cycle
from random import Random
from typing import Any

from django.db import transaction
from django.utils.timezone import localdate, localtime

from applications.counter import queries
from applications.counter.wizard import carry_over
from applications.demo import counter, customers, rates
from applications.documents import delivery, making
from applications.models import Application, Attachment, Draft, Status
from applications.operations import corrections, decisions, drafts, endings, readings, retailer
from applications.review.retailer.exports import export_batch
from applications.review.retailer.files import Format
from applications.review.retailer.operations import make_batch
from denki_site.accounts.models import Role, Shop, User
from eligibility.catalogue import publish_shipped
from eligibility.precheck import decide

SETTING = tomllib.loads(files(__package__).joinpath("shops.toml").read_text("utf-8"))


@transaction.atomic
def load(*, password: str, now: datetime) -> None:
    publish_shipped(by=None, effective_from=date(2024, 4, 1), now=now)
    User.objects.create_user(
        "admin", password=password, display_name="平良 かおる", role=Role.ADMIN
    )
    reviewer = User.objects.create_user(
        "reviewer", password=password, display_name="伊波 まこと", role=Role.REVIEWER
    )
    staff = [_open_shop(dict(details)) for details in SETTING["shops"]]
    staff[0].set_password(password)
    staff[0].save()
    top_up(now=now)
    Month(staff, reviewer, now).play()
    waiting = Attachment.objects.filter(kind=Attachment.BILL, application__status=Status.SUBMITTED)
    for bill in waiting:
        readings.order(attachment=bill, priority=readings.IN_THE_BACKGROUND)


def top_up(*, now: datetime) -> None:
    """What a demo that was loaded on an earlier day, or by an earlier release, may lack."""
    rates.top_up(now=now)
    staff = User.objects.filter(username="staff", shop__isnull=False).first()
    if staff and not User.objects.filter(username="manager").exists():
        User.objects.create_user(
            "manager", display_name="宮里 みなと", role=Role.MANAGER, shop=staff.shop
        )


def _open_shop(details: dict[str, Any]) -> User:
    offers, staff = details.pop("offers"), details.pop("staff")
    shop = Shop.objects.create(**details)
    shop.offers.set(offers)
    return User.objects.create_user(shop=shop, **staff)


class Month:
    def __init__(self, staff: list[User], reviewer: User, now: datetime) -> None:
        self.staff, self.reviewer, self.now = staff, reviewer, now
        self.random = Random(2026)
        self.turns = {each: counting() for each in staff}
        self.at_the_counter = cycle(staff)
        self.variety = cycle(SETTING["variety"]["applying"])

    def ago(self, days: float) -> datetime:
        """That long ago, moved into the shop's opening hours."""
        moment = localtime(self.now - timedelta(days=days))
        return min(moment.replace(hour=10 + moment.hour * 9 // 24), self.now)

    def play(self) -> None:
        for application in self.sell(8, days_ago=27, then=self.approve_and_send):
            if application.pk % 4:
                self.contract(application, self.ago(12))
        self.new_telephone(self.sell(4, days_ago=12, then=self.approve_and_send)[0], self.ago(1))
        self.sell(4, days_ago=7, then=self.approve)
        self.sell(3, days_ago=4, then=self.give_back)
        self.sell(1, days_ago=16, then=self.reject)
        self.sell(1, days_ago=9, then=self.withdraw)
        self.sell(1, days_ago=6, then=self.cool_off, channel="door")
        self.sell(1, days_ago=10)
        self.sell(1, days_ago=4, name="上原 健太", kana="ウエハラ ケンタ", bill_name="上原健太 2F")
        self.word_from_the_shop(self.sell(7, days_ago=3)[-1], self.now)
        self.sell(1, days_ago=1, channel="telephone")
        for _ in range(4):
            self.take(self.now, {})
        for given in SETTING["variety"]["stopped"]:
            drafts.discard(draft=self.pre_check(given, self.ago(self.random.uniform(1, 25))))
        for given in SETTING["variety"]["parked"]:
            drafts.park(draft=self.pre_check(given, self.ago(1)), now=self.ago(1))

    def arrive(
        self, staff: User, offer: str, given: dict[str, Any], at: datetime
    ) -> tuple[Draft, dict[str, Any]]:
        draft = drafts.start(offer_code=offer, staff=staff, now=at)
        place = self.random.choice(SETTING["places"][offer])
        answers = customers.customer(
            draft.terms, today=localdate(at), random=self.random, place=place, given=given
        )
        return draft, answers

    def pre_check(self, given: dict[str, Any], at: datetime) -> Draft:
        draft, answers = self.arrive(self.staff[0], SETTING["shops"][0]["offers"][0], given, at)
        asked = {each.key for each in draft.terms.precheck_questions}
        progress = queries.progress_of(draft, localdate(at))
        carry_over.fill({key: answers[key] for key in asked & answers.keys()}, progress)
        progress.storage.save(now=at)
        drafts.record_verdict(draft=draft, verdict=decide(draft.terms, answers), now=at)
        return draft

    def sell(
        self,
        count: int,
        *,
        days_ago: float,
        then: Callable[[list[Application], datetime], None] | None = None,
        **given: str,
    ) -> list[Application]:
        """Take applications over the first half of the time since, and act on them after it."""
        span = min(days_ago / 2, 5)
        taken = [self.take(self.ago(days_ago - span * n / count), given) for n in range(count)]
        if then:
            then(taken, self.ago(days_ago - span))
        return taken

    def take(self, at: datetime, given: dict[str, Any]) -> Application:
        staff, variety = next(self.at_the_counter), next(self.variety)
        assert staff.shop
        editions = queries.on_sale(staff.shop, localdate(at))
        edition = (
            editions[0] if variety or given else editions[next(self.turns[staff]) % len(editions)]
        )
        optional: dict[str, Any] = {"kwh": self.random.randrange(180, 480)}
        if self.random.random() < 0.75:
            optional["email"] = f"mihon{self.random.randrange(1000)}@example.jp"
        draft, answers = self.arrive(staff, edition.offer, variety | optional | given, at)
        if self.random.random() < 0.85:
            counter.photograph_bill(draft, answers, now=at)
        application = counter.take(draft, answers, staff=staff, now=at)
        if answers["channel"] == "door":
            document = application.documents.get()
            making.try_to_make(document=document, now=at)
            delivery.confirm_paper(document=document, by=staff, now=at)
        return application

    def approve(self, applications: list[Application], at: datetime) -> None:
        for application in applications:
            acting: dict[str, Any] = {"application": application, "reviewer": self.reviewer}
            for flag in application.open_flags:
                outcome = "お客さまに電話し、問題がないことを確かめました。"
                decisions.clear_flag(code=flag.code, outcome=outcome, now=at, **acting)
            decisions.approve(now=at, **acting)

    def approve_and_send(self, applications: list[Application], at: datetime) -> None:
        self.approve(applications, at)
        for code in sorted({application.terms.retailer.code for application in applications}):
            batch = make_batch(retailer_code=code, by=self.reviewer, now=at)
            export_batch(batch=batch, file=BytesIO(), format=Format.CSV, by=self.reviewer, now=at)

    def contract(self, application: Application, at: datetime) -> None:
        application.refresh_from_db()
        assert application.status == Status.SWITCH_REQUESTED
        retailer.record_contract(
            application=application,
            contract_date=localdate(at),
            start_date=localdate(at) + timedelta(days=self.random.randint(5, 25)),
            by=self.reviewer,
            now=at,
        )

    def new_telephone(self, application: Application, at: datetime) -> None:
        corrections.amend(
            application=application,
            values={"phone": "09000002026"},
            reason="番号が変わったと、お電話がありました。",
            by=self.reviewer,
            now=at,
        )

    def word_from_the_shop(self, application: Application, at: datetime) -> None:
        corrections.send_from_shop(
            application=application,
            values={},
            message="お電話は、平日の17時以降をご希望です。",
            staff=application.taken_by,
            now=at,
        )

    def give_back(self, applications: list[Application], at: datetime) -> None:
        faults = cycle(
            [
                ("customer_number", "お客さま番号が、検針票と1桁違うようです。"),
                ("kana", "フリガナの読み方を、お客さまにお確かめください。"),
            ]
        )
        for application, (key, reason) in zip(applications, faults, strict=False):
            decisions.return_to_shop(
                application=application, reason=reason, fields=[key], reviewer=self.reviewer, now=at
            )

    def reject(self, applications: list[Application], at: datetime) -> None:
        reason = "検針票を確かめたところ、切り替えられない料金メニューでした。"
        for application in applications:
            decisions.reject(application=application, reason=reason, reviewer=self.reviewer, now=at)

    def withdraw(self, applications: list[Application], at: datetime) -> None:
        reason = "転居が決まったと、お電話がありました。"
        for application in applications:
            endings.withdraw(application=application, reason=reason, by=self.reviewer, now=at)

    def cool_off(self, applications: list[Application], at: datetime) -> None:
        for application in applications:
            endings.cool_off(
                application=application,
                notice_sent_on=localdate(at),
                reason="はがきで通知が届きました。",
                by=self.reviewer,
                now=at,
            )
