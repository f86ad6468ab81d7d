"""The tariff as tables in a document."""

from collections.abc import Iterator
from datetime import timedelta
from decimal import ROUND_DOWN, Decimal
from itertools import zip_longest

from eligibility.blocks import Block, Table
from eligibility.edition import Edition
from eligibility.edition.prices import Plan, Points, Tariff
from eligibility.tariff import Estimate
from eligibility.wording import kwh_range, percent, year_month, yen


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
                for label, unit, price in _prices(tariff, plan)
            ]
            head = ["区分", "単位", *columns]
            if (plan, successor) in ended:
                caption = f"参考：{plan.name}の以前の料金表（{period}）"
                yield _table(caption, head, rows, 2) | {"folded": True}
            else:
                yield _table(f"{plan.name}の料金表（{period}）", head, rows, 2)
            if plan.note:
                yield {"type": "note", "text": plan.note}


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
    if plan.basic_per_kva:
        terms.append(f"{usage.kva}kVA")
    rows = [[line.label, line.working, yen(line.yen)] for line in bill.lines]
    rows.append([total_label, "小計から下の合計（税込）", yen(bill.total)])
    if tariff.points and bill.points is not None:
        label = f"{tariff.points.label}（{tariff.points.currency}）"
        rows.append([label, bill.points_working, f"{bill.points:,}ポイント"])
    caption = f"{'、'.join(terms)}で1か月に{usage.total_kwh:,}kWhお使いの場合"
    return _table(caption, ["項目", "計算", "金額"], rows, 2)


def _prices(tariff: Tariff, plan: Plan) -> Iterator[tuple[str, str, Decimal]]:
    if block := plan.minimum_block:
        yield f"最低料金（{kwh_range(0, block.kwh)}）", "1契約", block.yen
    if plan.basic is not None:
        yield "基本料金", "1契約", plan.basic
    for amperes, price in plan.basic_by_amperes.items():
        yield f"基本料金（{amperes}A）", "1契約", price
    if plan.basic_per_kva:
        yield "基本料金", "1kVA", plan.basic_per_kva.yen
    for above, tier in plan.steps():
        yield f"電力量料金（{kwh_range(above, tier.up_to)}）", "1kWh", tier.yen
    for band in tariff.time_bands:
        prices = plan.bands[band.code]
        if prices.summer is None:
            yield f"電力量料金（{band.label}）", "1kWh", prices.yen
        else:
            yield f"電力量料金（{band.label}・夏季）", "1kWh", prices.summer
            yield f"電力量料金（{band.label}・その他季）", "1kWh", prices.yen
    if plan.monthly_minimum is not None:
        yield "最低月額料金", "1契約", plan.monthly_minimum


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
