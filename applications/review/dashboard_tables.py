"""The dashboard's tables as the sheets of a workbook, with no shop left out."""

from collections.abc import Iterable, Iterator
from itertools import chain

from applications.models import ReadingOutcome
from applications.review import explanations, statistics
from applications.review.overdue import Lateness
from applications.review.statistics import Scope
from denki_site.workbooks import Cell, Sheet

STAGES = {
    "checked": "事前チェック",
    "eligible": "条件を満たした",
    "applied": "申込",
    "approved": "承認",
    "contracted": "契約成立",
}


def sheets(scope: Scope, late: list[Lateness]) -> Iterator[Sheet]:
    funnel, shops = statistics.funnel(scope), statistics.returns_by_shop(scope)
    checked, waits = funnel["checked"], statistics.waits(scope)[0]
    covered = (scope.shop.name if scope.shop else "すべて", scope.first, scope.last)
    yield Sheet("集計の範囲", ["店舗", "この日から", "この日まで"], [covered])
    yield Sheet("遅れているもの", ["内容", "今の件数"], [[each.label, each.count] for each in late])
    stages = [(STAGES[key], count) for key, count in funnel.items()]
    yield _shares("事前チェックから契約まで", "段階", stages, "チェック比", checked)
    yield Sheet(
        "件数の推移",
        ["日" if scope.is_daily else "月の初日", "事前チェック", "申込"],
        [[step.start, step.visits, step.applications] for step in statistics.trend(scope)],
    )
    turned_away = statistics.turned_away(scope).most_common()
    yield _shares("お申し込みに進めなかった理由", "理由", turned_away, "チェック比", checked)
    yield _shares("最初の判断までの時間", "時間", waits.items(), "割合", sum(waits.values()))
    reasons = statistics.return_reasons(shops).most_common()
    yield _shares("差し戻しの理由", "理由", reasons, "申込比", funnel["applied"])
    yield Sheet(
        "店舗ごとの差し戻し",
        ["店舗", "申込", "差し戻し", "差し戻し率", "理由"],
        [[s.name, s.received, s.returned, s.rate, _listed(s.reasons.most_common())] for s in shops],
    )
    yield Sheet(
        "店舗ごとの重要事項説明",
        ["店舗", "署名", "うち紙で交付", "未表示の項目あり", "説明の時間（中央値・秒）"],
        [
            [shop.name, shop.signings, shop.on_paper, shop.incomplete, shop.median_seconds]
            for shop in explanations.by_shop(scope)
        ],
    )
    yield Sheet(
        "担当者ごとの申込",
        ["担当者", "申込", "差し戻し", "差し戻し率", "契約成立", "却下・撤回など"],
        [
            [each.name, each.received, each.returned, each.rate, each.contracted, each.ended]
            for each in statistics.by_employee(scope)
        ],
    )
    if readings := statistics.bill_readings(scope):
        kinds = [
            f"{label}{unit}" for label in ReadingOutcome.Kind.labels for unit in ("", "の割合")
        ]
        rows: list[list[Cell]] = [
            [label, *chain.from_iterable(figures)] for label, figures in readings.items()
        ]
        yield Sheet("検針票の読み取り", ["項目", *kinds], rows)


def _shares(
    name: str, what: str, counts: Iterable[tuple[str, int]], share: str, whole: int
) -> Sheet:
    rows = [(label, count, count / whole if whole else None) for label, count in counts]
    return Sheet(name, [what, "件数", share], rows)


def _listed(counts: Iterable[tuple[str, int]]) -> str:
    return "、".join(f"{label}（{count}）" for label, count in counts)
