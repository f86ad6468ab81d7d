"""What the customer is told, as the sections that pages and PDFs are drawn from."""

import json
from collections.abc import Callable, Collection, Iterable, Iterator
from datetime import date
from functools import lru_cache

from eligibility import price_tables
from eligibility.blocks import Block, Facts, Section, Table
from eligibility.edition import Edition, Paper
from eligibility.edition.clauses import Clause, Insert
from eligibility.edition.model import Business
from eligibility.quote import Fee
from eligibility.schedule import Timeline
from eligibility.tariff import Estimate, worked_example
from eligibility.wording import full_date, year_month, yen

HOW_TO_APPLY = 5


def disclosure(edition: Edition, *, apart_from: Collection[Insert] = ()) -> list[Section]:
    """The 重要事項説明, key terms first. Each caller gets a copy of its own.

    `apart_from` names what the caller gives a section of its own, so that it is not said twice.
    """
    sections: list[Section] = json.loads(_disclosure_json(edition, frozenset(apart_from)))
    return sections


def contract_sections(edition: Edition, *, apart_from: Collection[Insert] = ()) -> list[Section]:
    """What the 契約締結後書面 repeats: all but how to apply (施行規則 3条の13)."""
    chapters = _chapters(edition, {"parties", *apart_from}, contracted=True)
    return [parties_section(edition), *chapters]


def key_terms_section(edition: Edition, *, contracted: bool = False) -> Section:
    rows = [
        [each.label, each.text + ("" if contracted else each.advice)] for each in edition.key_terms
    ]
    note = f"この書面の内容と料金は、{year_month(edition.as_of)}現在のものです。"
    return {
        "id": "key-terms",
        "title": "特に大切なこと",
        "frame": "key_terms",
        "blocks": [{"type": "facts", "rows": rows}, {"type": "note", "text": note}],
    }


def parties_section(edition: Edition) -> Section:
    return {"id": "contract-parties", "title": "ご契約の相手方", "blocks": [_parties(edition)]}


def purposes_section(edition: Edition) -> Section:
    """個人情報保護法 21条②: shown before anything personal is taken."""
    return {
        "id": "purposes",
        "title": "個人情報の利用目的",
        "blocks": [{"type": "text", "text": text} for text in edition.purposes],
    }


def next_steps_section(edition: Edition) -> Section:
    return {
        "id": "next-steps",
        "title": "このあとの流れと、取りやめる方法",
        "blocks": [
            {"type": "list", "items": list(edition.next_steps), "ordered": True},
            {"type": "heading", "text": "お申し込みを取りやめるには"},
            {"type": "text", "text": edition.withdrawal},
        ],
    }


def timeline_section(edition: Edition, timeline: Timeline | None) -> Section:
    """`timeline` is None where the edition has no rule for this customer's start."""
    unknown = f"まだ決まっていません。{edition.retailer.name}にお確かめください。"
    return {
        "id": "timeline",
        "title": f"{edition.name}のご利用開始までの予定",
        "blocks": _dates(timeline)
        if timeline
        else [{"type": "facts", "rows": [["ご利用開始（予定）", unknown]]}],
    }


def _dates(timeline: Timeline) -> list[Block]:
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
    return [
        {"type": "facts", "rows": rows},
        {"type": "note", "text": f"{basis}日付は予定で、手続きの状況により変わります。"},
    ]


def estimate_section(edition: Edition, estimate: Estimate, fee: Fee | None) -> Section:
    tariff, month = edition.tariff, year_month(estimate.usage.month)
    blocks: list[Block] = [price_tables.bill_table(tariff, estimate, total_label="電気料金の目安")]
    rows = [["請求・お支払いの手数料", "お選びの方法では0円"]]
    if fee:
        rows = [
            [fee.label, f"1回のご請求につき{yen(fee.yen)}（税込）"],
            ["手数料を含めた目安", f"{yen(estimate.total + fee.yen)}（税込）"],
        ]
    if edition.fees:
        rows.append(["お支払い方法の登録が済むまで", edition.until_registered])
    if tariff.points and estimate.points is None:
        rows.append([tariff.points.label, "条件を満たさないため、試算に含めていません"])
    blocks.append({"type": "facts", "rows": rows})
    if estimate.omitted:
        names = "と".join(estimate.omitted_labels)
        text = f"{names}は、{month}の単価が未登録のため含みません。実際のご請求には入ります。"
        blocks.append({"type": "text", "text": text, "strong": True})
    caution = (
        f"{year_month(edition.as_of)}現在の料金表で、{month}に1か月間お使いになる場合を試算しました。"
        "月の途中で始める・やめる場合の日割りは含みません。"
        "実際のご請求額や、今より安くなることをお約束するものではありません。"
    )
    blocks.append({"type": "note", "text": caution})
    return {"id": "estimate", "title": "1か月の電気料金の目安", "blocks": blocks}


def cooling_off_section(
    edition: Edition,
    *,
    last_day: date | None,
    counted: str = "この書面を本日お受け取りの場合",
    missing: Iterable[str] = (),
    remark: str = "",
) -> Section:
    """There is no `last_day` while details that the law wants are `missing` (特定商取引法 9条①)."""
    if last_day:
        deadline = f"{counted}、期限は{full_date(last_day)}です。{remark}"
    else:
        deadline = (
            f"お申し込みの書面には、法律で必要な記載（{'、'.join(missing)}）が"
            "ありません。すべてを記載した書面をお受け取りになるまで8日間は始まらず、"
            "いつでもクーリング・オフができます。下の日数は、その書面から数えます。"
        )
    return {
        "id": "cooling-off",
        "title": "クーリング・オフのお知らせ",
        "frame": "cooling_off",
        "blocks": [
            {"type": "text", "text": "この書面の内容を十分にお読みください。", "strong": True},
            {"type": "text", "text": deadline, "strong": True},
            *_notice(edition),
            # The sellers' terms on withdrawing charge for what was used (特定商取引法 9条).
            {
                "type": "text",
                "text": "撤回や料金についてのほかの説明より、この枠の内容が優先します。",
            },
        ],
    }


def paper_section(paper: Paper) -> Section:
    return {
        "id": f"paper-{paper.code.replace('_', '-')}",
        "title": paper.title,
        "blocks": [{"type": "text", "text": text} for text in paper.text],
    }


@lru_cache(maxsize=32)
def _disclosure_json(edition: Edition, apart_from: frozenset[Insert]) -> str:
    sections = [key_terms_section(edition), *_chapters(edition, apart_from)]
    return json.dumps(sections, ensure_ascii=False)


def _chapters(
    edition: Edition, apart_from: Collection[Insert], *, contracted: bool = False
) -> Iterator[Section]:
    def as_printed(clause: Clause) -> Clause:
        insert = None if clause.insert in apart_from else clause.insert
        return clause.model_copy(
            update={"insert": insert, "advice": "" if contracted else clause.advice}
        )

    for chapter in edition.sections:
        kept = (c for c in chapter.clauses if not (contracted and c.covers == [HOW_TO_APPLY]))
        blocks = list(_blocks(edition, map(as_printed, kept)))
        if any(block["type"] != "heading" for block in blocks):
            yield {"id": chapter.id, "title": chapter.title, "blocks": blocks}


def _blocks(edition: Edition, clauses: Iterable[Clause]) -> Iterator[Block]:
    for clause in clauses:
        if clause.heading:
            yield {"type": "heading", "text": clause.heading}
        if clause.text:
            yield {"type": "text", "text": clause.text + clause.advice, "strong": clause.strong}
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
            yield from _notice(edition)
        case "points" if tariff.points:
            yield price_tables.points_table(tariff.points)
        case "example" if bill := worked_example(tariff):
            yield price_tables.bill_table(tariff, bill, total_label="ご請求金額") | {"folded": True}


def _notice(edition: Edition) -> list[Block]:
    blocks = list(_blocks(edition, edition.cooling_off.clauses))
    mail = ["電子メールでの通知", edition.cooling_off.email or "宛先は、受付店にお尋ねください。"]
    seller, rows = edition.seller, [mail]
    # An address that the operator has supplied since the clauses were worded.
    if edition.has_agent and seller.address and seller.address not in str(blocks):
        rows.insert(0, ["郵送での通知", f"{seller.name}（{seller.address}）でも受け付けます。"])
    if blocks and blocks[-1]["type"] == "facts":
        blocks[-1]["rows"] += rows
    else:
        blocks.append({"type": "facts", "rows": rows})
    return blocks


def _parties(edition: Edition) -> Block:
    retailer, seller = edition.retailer, edition.seller
    rows = _business("小売電気事業者", retailer, f"登録番号 {retailer.registration}")
    if edition.has_agent:
        rows += _business("代理業者", seller, f"{retailer.name}の代理として販売します")
    return {"type": "facts", "rows": rows}


def _business(role: str, business: Business, remark: str) -> list[list[str]]:
    phone = business.phone and f"電話 {business.phone}"
    rows = [
        [role, f"{business.name}（{remark}）"],
        [f"{role}の代表者", business.representative],
        [f"{role}の連絡先", "\n".join(filter(None, [business.address, phone]))],
    ]
    return [row for row in rows if row[1].strip()]


def _either(word: Callable[[date], str], first: date, last: date, between: str) -> str:
    return word(first) if first == last else between.format(word(first), word(last))
