from datetime import timedelta
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from applications.filters import ShopAndPeriod
from applications.review import charts, explanations, overdue, statistics
from applications.review.statistics import Scope
from denki_site.accounts.access import SignedInRequest, back_office_only

USUAL_PERIOD = timedelta(days=29)
MOST_SHOPS = 20
MOST_REASONS_A_SHOP = 3
STAGES = {
    "checked": "事前チェック",
    "eligible": "条件を満たした",
    "applied": "申込",
    "approved": "承認",
    "contracted": "契約成立",
}


@back_office_only
def dashboard(request: SignedInRequest) -> HttpResponse:
    now = timezone.now()
    form = ShopAndPeriod(request.GET)
    if not form.is_valid():
        return render(request, "review/dashboard.html", {"form": form})
    shop, first, last = (form.cleaned_data[name] for name in ("shop", "date_from", "date_to"))
    today = timezone.localdate(now)
    last = last or max(today, first or today)
    scope = Scope(first or last - USUAL_PERIOD, last, shop)
    context = {
        "form": ShopAndPeriod(initial={"shop": shop, "date_from": scope.first, "date_to": last}),
        "scope": scope,
        "late": overdue.late_applications(shop=shop, now=now),
        **_figures(scope),
    }
    return render(request, "review/dashboard.html", context)


def _figures(scope: Scope) -> dict[str, Any]:
    funnel, shops = statistics.funnel(scope), statistics.returns_by_shop(scope)
    waits, median = statistics.waits(scope)
    returned, checked = sum(shop.returned for shop in shops), funnel["checked"]
    reasons, explained = statistics.return_reasons(shops), explanations.by_shop(scope)
    return {
        "totals": funnel,
        "funnel": charts.bars(((STAGES[key], n) for key, n in funnel.items()), whole=checked),
        "trend": charts.columns(statistics.trend(scope)),
        "turned_away": charts.bars(statistics.turned_away(scope).most_common(), whole=checked),
        "return_rate": charts.percent(returned, funnel["applied"]) if shops else "—",
        "return_reasons": charts.bars(reasons.most_common(), whole=funnel["applied"]),
        "shops": [
            {
                "shop": shop,
                "rate": charts.percent(shop.returned, shop.received),
                "length": charts.percent(shop.rate, shops[0].rate),
                "reasons": shop.reasons.most_common(MOST_REASONS_A_SHOP),
            }
            for shop in shops[:MOST_SHOPS]
        ],
        "shops_left_out": max(len(shops) - MOST_SHOPS, 0),
        "explanations": explained[:MOST_SHOPS],
        "explanations_left_out": len(explained[MOST_SHOPS:]),
        "waits": [] if median is None else charts.bars(waits.items(), whole=sum(waits.values())),
        "median_wait": "—" if median is None else _duration(median),
    }


def _duration(span: timedelta) -> str:
    hours, minutes = divmod(span // timedelta(minutes=1), 60)
    if hours >= 24:
        return f"{span.days}日{hours % 24}時間"
    return f"{hours}時間{minutes}分" if hours else f"{minutes}分"
