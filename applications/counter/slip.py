"""The slip that a customer takes home from a parked pre-check."""

from datetime import date, timedelta

from django.conf import settings
from django.utils.timezone import localdate

from applications.agreement import shop_section
from applications.models import Draft
from applications.particulars import Answers
from applications.particulars.own import is_switch
from denki_site.japanese.dates import long_date
from eligibility.blocks import Section
from eligibility.disclosure import paper_section
from eligibility.precheck import Verdict, decide

BILL = "検針票"
ALWAYS_BRING = "ご来店になる方の本人確認書類"


def to_bring(verdict: Verdict, *, switching: bool) -> list[str]:
    named = [thing for reason in verdict.reasons for thing in reason.bring]
    if switching and not any(BILL in thing for thing in named):
        named.append(BILL)
    papers = [
        paper.title
        for paper in verdict.papers
        if paper.how == "photograph" and not any(paper.title in thing for thing in named)
    ]
    return list(dict.fromkeys([*named, *papers, ALWAYS_BRING]))


def kept_until(draft: Draft) -> date:
    return localdate(draft.updated_at) + timedelta(days=settings.DENKI_KEEP_DRAFT_DAYS - 1)


def ticket_section(draft: Draft, *, title: str) -> Section:
    rows = [
        ["整理番号", str(draft.ticket)],
        ["店舗", f"{draft.shop.name}（{draft.shop.phone}）"],
        ["サービス", draft.terms.name],
        ["お預かりの期限", long_date(kept_until(draft))],
    ]
    return {
        "id": "ticket",
        "title": title,
        "blocks": [
            {"type": "text", "text": "お申し込みはまだ済んでいません。続きから再開できます。"},
            {"type": "facts", "rows": rows},
        ],
    }


def sections(draft: Draft, answers: Answers) -> list[Section]:
    verdict = decide(draft.terms, answers)
    things = to_bring(verdict, switching=is_switch(draft.terms, answers))
    found: list[Section] = [
        ticket_section(draft, title="この用紙をスタッフにお見せください"),
        {
            "id": "bring",
            "title": "お持ちいただくもの",
            "frame": "key_terms",
            "blocks": [{"type": "list", "items": things}],
        },
        {
            "id": "reasons",
            "title": "お申し込みの前に必要なこと",
            "blocks": [
                {
                    "type": "facts",
                    "rows": [[each.title, each.next_step] for each in verdict.reasons],
                }
            ],
        },
        shop_section(draft.shop),
    ]
    # Whoever comes next time may be someone else, so a change of visitor gets every blank form.
    visitor_keys = draft.terms.situations.represented.keys
    visitor_may_change = any(reason.when.keys & visitor_keys for reason in verdict.reasons)
    for paper in draft.terms.papers:
        if paper.blanks and (paper in verdict.papers or visitor_may_change):
            blank = paper_section(paper)
            blank["blocks"].append({"type": "blanks", "labels": list(paper.blanks)})
            found.append(blank | {"new_page": True})
    return found
