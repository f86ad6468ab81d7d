"""The tariff as tables in a document."""

from collections.abc import Iterator
from datetime import timedelta
from decimal import ROUND_DOWN, Decimal
from itertools import zip_longest

from eligibility.blocks import Block, Table
from eligibility.conditions import Condition
from eligibility.edition import Edition
from eligibility.edition.prices import LineRule, Plan, Points, Tariff, Tier
from eligibility.tariff import BASES, Estimate
from eligibility.wording import energy_label, kwh_range, month_span, percent, year_month, yen


def price_tables(edition: Edition) -> Iterator[Block]:
    tariff = edition.tariff
    columns = ["単価（税込）"] if tariff.tax_included else ["単価（税抜）", "税込の参考単価"]
    for code in tariff.plan_codes:
        history = tariff.history(code)
        periods = list(zip_longest(history, history[1:]))
        ended = periods[: sum(bool(p.starts and p.starts <= edition.as_of) for p in history[1:])]
        for plan, successor in [*periods[len(ended) :], *reversed(ended)]:
            period = _period(plan, successor) if len(history) > 1 else _as_of(edition)
            rows = [
                [label, unit, *_with_tax(tariff, price)]
                for label, unit, price in plan_prices(tariff, plan)
            ]
            head = ["区分", "単位", *columns]
            if (plan, successor) in ended:
                caption = f"参考：{plan.name}の以前の料金表（{period}）"
                yield _table(caption, head, rows, 2) | {"folded": True}
            else:
                yield _table(f"{plan.name}の料金表（{period}）", head, rows, 2)
            if plan.half_basic_at_zero_use:
                yield {
                    "type": "note",
                    "text": "まったくご使用がない月は、基本料金が半額になります。",
                }
            if plan.note:
                yield {"type": "note", "text": plan.note}
    if tariff.lines:
        rows = [
            [line.label, line_amount(tariff, line), _line_terms(edition, line)]
            for line in tariff.lines
        ]
        caption = f"そのほかの料金と割引（{_as_of(edition)}）"
        yield _table(caption, ["項目", "金額", "対象"], rows, 3)
        for line in tariff.lines:
            if line.note:
                yield {"type": "note", "text": f"{line.label}：{line.note}"}


def line_amount(tariff: Tariff, line: LineRule) -> str:
    tax = "税込" if tariff.includes_tax(line) else "税抜"
    if line.percent is not None:
        names = BASES | ({"basic": "基本料金・最低料金"} if tariff.has_minimum_block else {})
        base = "と".join(label for name, label in names.items() if name in line.of)
        amount = f"{base}の{percent(line.percent)}"
    elif line.yen is not None:
        amount = f"1か月につき{yen(line.yen)}（{tax}）"
    else:
        unit = "毎月決まる単価" if line.per_kwh is None else f"{yen(line.per_kwh)}（{tax}）"
        amount = f"1kWhにつき{unit}"
    verb = "割引" if line.kind == "discount" else "加減" if line.monthly_per_kwh else "加算"
    cap = "" if line.cap is None else f"（1か月に{tax}{yen(line.cap)}まで）"
    block = "。最低料金の範囲は、すべて使ったものとして計算" if line.whole_block else ""
    return f"{amount}を{verb}{cap}{block}"


def _line_terms(edition: Edition, line: LineRule) -> str:
    when, unless = (_in_words(edition, condition) for condition in (line.when, line.unless))
    terms = [
        f"{when}の場合" if when else "すべてのご契約",
        unless and f"{unless}の場合を除く",
        month_span(line.starts, line.ends),
    ]
    return "。".join(filter(None, terms))


def _in_words(edition: Edition, condition: Condition) -> str:
    questions = {question.key: question for question in edition.questions}

    def term(key: str, values: list[str]) -> str:
        chosen = (f"「{each.label}」" for each in questions[key].choices if each.value in values)
        return f"{questions[key].short_label}が{'か'.join(chosen)}"

    tables = ("で、".join(term(*pair) for pair in table.items()) for table in condition.root)
    return "、または".join(tables)


def points_table(points: Points) -> Table:
    rows = []
    for band, following in zip_longest(points.bands, points.bands[1:]):
        floor = f"{yen(band.from_yen)}以上" if band.from_yen or not following else ""
        ceiling = f"{yen(following.from_yen)}未満" if following else ""
        rates = (rate for rate in (band.linked_percent, band.percent) if rate is not None)
        rows.append([floor + ceiling, *map(percent, rates)])
    head = ["1か月の対象金額", *filter(None, (points.linked_column, points.column))]
    return _table(f"{points.label}の還元率", head, rows, 1)


def fee_table(edition: Edition) -> Table:
    rows = [[fee.label, yen(fee.with_tax(edition.tariff))] for fee in edition.fees]
    return _table(f"手数料（{_as_of(edition)}）", ["手数料", "金額（税込）"], rows, 1)


def bill_table(tariff: Tariff, bill: Estimate, *, total_label: str) -> Table:
    usage, plan = bill.usage, bill.plan
    terms = [plan.name]
    if plan.basic_by_amperes:
        terms.append(f"{usage.amperes}A")
    if plan.by_size:
        size, _ = plan.by_size
        terms.append(f"{getattr(usage, size.key)}{size.unit}")
    rows = [[line.label, line.working, yen(line.yen)] for line in bill.lines]
    rows.append([total_label, "小計から下の合計（税込）", yen(bill.total)])
    if tariff.points and bill.points is not None:
        label = f"{tariff.points.label}（{tariff.points.currency}）"
        rows.append([label, bill.points_working, f"{bill.points:,}ポイント"])
    caption = f"{'、'.join(terms)}で1か月に{usage.total_kwh:,}kWhお使いの場合"
    return _table(caption, ["項目", "計算", "金額"], rows, 2)


def plan_prices(tariff: Tariff, plan: Plan) -> Iterator[tuple[str, str, Decimal]]:
    """Each price's label, unit and yen."""

    def energy(price: Decimal | list[Tier], *names: str) -> Iterator[tuple[str, str, Decimal]]:
        if not isinstance(price, list):
            yield energy_label(*names), "1kWh", price
            return
        for above, tier in plan.steps(price):
            yield energy_label(*names, kwh_range(above, tier.up_to)), "1kWh", tier.yen

    if block := plan.minimum_block:
        yield f"最低料金（{kwh_range(0, block.kwh)}）", "1契約", block.yen
    if plan.basic is not None:
        yield "基本料金", "1契約", plan.basic
    for amperes, price in plan.basic_by_amperes.items():
        yield f"基本料金（{amperes}A）", "1契約", price
    if plan.by_size:
        size, per_unit = plan.by_size
        label = "基本料金"
        if first := per_unit.first:
            yield f"基本料金（最初の{first.up_to}{size.unit}まで）", "1契約", first.yen
            label = f"基本料金（{first.up_to}{size.unit}を超える分）"
        yield label, f"1{size.unit}", per_unit.yen
    summer, other = tariff.summer_label, tariff.other_season_label
    yield from energy(plan.summer_tiers, summer)
    yield from energy(plan.tiers, other if plan.summer_tiers else "")
    for band in tariff.time_bands:
        prices = plan.bands[band.code]
        yield from energy(prices.of_season(summer=True), band.label, summer)
        season = other if prices.has_summer else ""
        yield from energy(prices.of_season(summer=False), band.label, season)
    if plan.monthly_minimum is not None:
        yield "最低月額料金", "1契約", plan.monthly_minimum
    if cap := plan.fuel_cap:
        yield "燃料費調整単価の上限", "1kWh", cap.per_kwh
        if cap.first_block is not None:
            yield "燃料費調整額の上限（最低料金分）", "1契約", cap.first_block


def _with_tax(tariff: Tariff, price: Decimal) -> list[str]:
    if tariff.tax_included:
        return [yen(price)]
    return [yen(price), yen(tariff.plus_tax(price).quantize(Decimal("0.01"), ROUND_DOWN))]


def _period(plan: Plan, successor: Plan | None) -> str:
    since = f"{year_month(plan.starts)}1日から" if plan.starts else ""
    if successor is None or successor.starts is None:
        return since
    last = successor.starts - timedelta(days=1)
    return f"{since}{year_month(last)}{last.day}日まで"


def _as_of(edition: Edition) -> str:
    return f"{year_month(edition.as_of)}現在"


def _table(caption: str, head: list[str], rows: list[list[str]], first_figure: int) -> Table:
    numeric = list(range(first_figure, len(head)))
    return {"type": "table", "caption": caption, "head": head, "rows": rows, "numeric": numeric}
