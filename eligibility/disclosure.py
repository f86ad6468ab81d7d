"""What the customer is told, as the sections that pages and PDFs are drawn from."""

import json
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from functools import lru_cache

from eligibility import price_tables
from eligibility.blocks import Block, Facts, Section, Table
from eligibility.edition import Edition, Paper
from eligibility.edition.clauses import Clause, Insert
from eligibility.quote import Fee
from eligibility.schedule import Timeline
from eligibility.tariff import FUEL, LEVY, Estimate, worked_example
from eligibility.wording import full_date, year_month, yen

HOW_TO_APPLY = 5


def disclosure(edition: Edition) -> list[Section]:
    """The 重要事項説明, key terms first. Each caller gets a copy of its own."""
    sections: list[Section] = json.loads(_disclosure_json(edition))
    return sections


def contract_sections(edition: Edition) -> list[Section]:
    """What the 契約締結後書面 repeats: all but how to apply (施行規則 3条の13)."""
    parties: Section = {
        "id": "contract-parties",
        "title": "ご契約の相手方",
        "blocks": [_parties(edition), _as_of_note(edition)],
    }
    return [parties, *_chapters(edition, without=HOW_TO_APPLY)]


def timeline_section(edition: Edition, timeline: Timeline) -> Section:
    rows = []
    if timeline.switch_request:
        rows.append(["切替の申請（予定）", f"{full_date(timeline.switch_request)}ごろ"])
    start = _either(full_date, timeline.soonest, timeline.latest, "{}から{}までの検針日")
    rows.append(["ご利用開始（予定）", start])
    if timeline.first_bill_month and timeline.latest_first_bill_month:
        months = timeline.first_bill_month, timeline.latest_first_bill_month
        rows.append(["最初のご請求（予定）", _either(year_month, *months, "{}〜{}")])
    ends = timeline.term_end, timeline.latest_term_end
    rows.append(["契約期間の満了", _either(full_date, *ends, "{}。開始が4月以降になれば{}")])
    if timeline.move_in:
        basis = "お引越し先で電気を使い始める日が、ご利用開始日になります。"
    elif timeline.start:
        basis = "伺った検針日をもとに計算しました。"
    else:
        basis = "検針日かメーターの種類がわからないため、幅をもたせています。"
    return {
        "id": "timeline",
        "title": f"{edition.name}のご利用開始までの予定",
        "blocks": [
            {"type": "facts", "rows": rows},
            {"type": "note", "text": f"{basis}日付は予定で、手続きの状況により変わります。"},
        ],
    }


def estimate_section(edition: Edition, estimate: Estimate, fee: Fee | None) -> Section:
    tariff, month = edition.tariff, year_month(estimate.usage.month)
    blocks: list[Block] = [price_tables.bill_table(tariff, estimate, total_label="電気料金の目安")]
    rows = [["請求・お支払いの手数料", "かかりません"]]
    if fee:
        rows = [
            [fee.label, f"1回のご請求につき{yen(fee.yen)}（税込）"],
            ["手数料を含めた目安", f"{yen(estimate.total + fee.yen)}（税込）"],
        ]
    if tariff.points and estimate.points is None:
        rows.append([tariff.points.label, "条件を満たさないため、試算に含めていません"])
    blocks.append({"type": "facts", "rows": rows})
    if estimate.omitted:
        names = "と".join({"fuel": FUEL, "levy": LEVY}[name] for name in estimate.omitted)
        text = f"{names}は、{month}の単価が未登録のため含みません。実際のご請求には入ります。"
        blocks.append({"type": "text", "text": text, "strong": True})
    caution = (
        f"{year_month(edition.as_of)}現在の料金表で、{month}に1か月間お使いになる場合を試算しました。"
        "月の途中で始める・やめる場合の日割りは含みません。"
        "実際のご請求額や、今より安くなることをお約束するものではありません。"
    )
    blocks.append({"type": "note", "text": caution})
    return {"id": "estimate", "title": "1か月の電気料金の目安", "blocks": blocks}


def cooling_off_section(edition: Edition, *, last_day: date) -> Section:
    deadline = f"この書面を本日お受け取りの場合、期限は{full_date(last_day)}です。"
    return {
        "id": "cooling-off",
        "title": "クーリング・オフのお知らせ",
        "frame": "cooling_off",
        "blocks": [
            {"type": "text", "text": "この書面の内容を十分にお読みください。", "strong": True},
            {"type": "text", "text": deadline, "strong": True},
            *_blocks(edition, edition.cooling_off.clauses),
        ],
    }


def paper_section(paper: Paper) -> Section:
    return {
        "id": f"paper-{paper.code.replace('_', '-')}",
        "title": paper.title,
        "blocks": [{"type": "text", "text": text} for text in paper.text],
    }


@lru_cache(maxsize=32)
def _disclosure_json(edition: Edition) -> str:
    key_terms: Section = {
        "id": "key-terms",
        "title": "特に大切なこと",
        "frame": "key_terms",
        "blocks": [
            {"type": "facts", "rows": [[term.label, term.text] for term in edition.key_terms]},
            _as_of_note(edition),
        ],
    }
    return json.dumps([key_terms, *_chapters(edition)], ensure_ascii=False)


def _chapters(edition: Edition, *, without: int | None = None) -> Iterator[Section]:
    for chapter in edition.sections:
        if clauses := [clause for clause in chapter.clauses if clause.covers != [without]]:
            blocks = list(_blocks(edition, clauses))
            yield {"id": chapter.id, "title": chapter.title, "blocks": blocks}


def _blocks(edition: Edition, clauses: Iterable[Clause]) -> Iterator[Block]:
    for clause in clauses:
        if clause.heading:
            yield {"type": "heading", "text": clause.heading}
        if clause.text:
            yield {"type": "text", "text": clause.text, "strong": clause.strong}
        if clause.items:
            yield {"type": "list", "items": list(clause.items), "ordered": clause.ordered}
        if clause.facts:
            facts: Facts = {"type": "facts", "rows": [list(row) for row in clause.facts]}
            yield facts | {"folded": True} if clause.folded else facts
        if table := clause.table:
            head, rows = list(table.head), [list(row) for row in table.rows]
            drawn: Table = {"type": "table", "caption": table.caption, "head": head, "rows": rows}
            yield drawn | {"folded": True} if clause.folded else drawn
        if clause.insert:
            yield from _inserted(edition, clause.insert)
        if clause.note:
            yield {"type": "note", "text": clause.note}


def _inserted(edition: Edition, name: Insert) -> Iterator[Block]:
    tariff = edition.tariff
    match name:
        case "parties":
            yield _parties(edition)
        case "prices":
            yield from price_tables.price_tables(edition)
        case "fees":
            yield price_tables.fee_table(edition)
        case "cooling_off":
            yield from _blocks(edition, edition.cooling_off.clauses)
        case "points" if tariff.points:
            yield price_tables.points_table(tariff.points)
        case "example" if bill := worked_example(tariff):
            yield price_tables.bill_table(tariff, bill, total_label="ご請求金額") | {"folded": True}


def _parties(edition: Edition) -> Block:
    retailer, seller = edition.retailer, edition.seller
    rows = [
        ["小売電気事業者", f"{retailer.name}（登録番号 {retailer.registration}）"],
        ["小売電気事業者の住所", retailer.address],
    ]
    if seller.name != retailer.name:
        rows.append(["代理業者", f"{seller.name}（{retailer.name}の代理として販売します）"])
        if seller.address:
            rows.append(["代理業者の住所", seller.address])
    return {"type": "facts", "rows": rows}


def _as_of_note(edition: Edition) -> Block:
    text = f"この書面の内容と料金は、{year_month(edition.as_of)}現在のものです。"
    return {"type": "note", "text": text}


def _either(word: Callable[[date], str], first: date, last: date, between: str) -> str:
    return word(first) if first == last else between.format(word(first), word(last))
