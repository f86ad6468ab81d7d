"""What staff and a customer do at the counter, without the pages."""

from dataclasses import replace
from datetime import datetime, timedelta
from random import Random
from typing import Any

from django.utils.timezone import localdate, localtime

from applications import agreement
from applications.bills import specimen
from applications.demo.customers import photographed_paper, scribble
from applications.hashing import digest
from applications.models import Application, Attachment, Draft
from applications.operations import attachments, drafts, submission
from applications.particulars import Answers
from applications.photographs import Photograph
from applications.readings.matching import answer_keys
from denki_site.accounts.models import User
from eligibility.precheck import decide

BILL_KEYS = ("bill_name", "supply_address", "supply_point", "customer_number")


def photograph_bill(draft: Draft, answers: Answers, *, now: datetime) -> None:
    name, address, supply_point, customer_number = (answers.get(key, "") for key in BILL_KEYS)
    content = specimen.draw(
        name=name,
        address=address,
        supply_point=supply_point,
        customer_number=customer_number,
        plan=answers.get(answer_keys(draft.terms).get("plan", ""), "従量電灯"),
        kwh=answers.get("kwh", 300),
        amount=answers.get("kwh", 300) * 32,
        reading_day=answers.get("reading_day", 12),
        month=f"{localdate(now).replace(day=1) - timedelta(days=1):%Y-%m}",
    )
    attachments.attach(
        draft=draft, kind=Attachment.BILL, title="検針票", photograph=Photograph(content), now=now
    )


def signing_for(
    draft: Draft, answers: Answers, *, now: datetime, **changes: Any
) -> agreement.Signing:
    shown = agreement.compose(draft, answers, today=localdate(now))
    moment = localtime(now).isoformat(timespec="seconds")
    signing = agreement.Signing(
        content_hash=digest(shown),
        electronic_delivery=not shown["paper_only"],
        acknowledged=frozenset(item["code"] for item in shown["acknowledgements"]),
        signatures={
            code: scribble(Random(shown["signer"]))
            for code in (agreement.MAIN_SIGNATURE, *shown["pledges"])
        },
        sections_shown={section["id"]: moment for section in shown["disclosure"]},
        reading_seconds=Random(shown["signer"]).randrange(240, 720),
        device="見本データ",
    )
    return replace(signing, **changes)


def take(
    draft: Draft, answers: Answers, *, staff: User, now: datetime, **signing: Any
) -> Application:
    """Take a draft from its pre-check to its receipt."""
    verdict = decide(draft.terms, answers)
    drafts.record_verdict(draft=draft, verdict=verdict, now=now)
    for paper in verdict.papers:
        if paper.how == "photograph":
            photograph = photographed_paper(paper.title, {"契約者": answers["name"]})
            attachments.attach(
                draft=draft, kind=paper.code, title=paper.title, photograph=photograph, now=now
            )
    return submission.submit(
        draft=draft,
        answers=answers,
        signing=signing_for(draft, answers, now=now, **signing),
        staff=staff,
        now=now,
    )
