from datetime import timedelta
from typing import Any

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from applications.filters import ShopAndPeriod
from applications.models import ReadingOutcome
from applications.review import charts, dashboard_tables, overdue, statistics, tallies
from applications.review.dashboard_tables import STAGES
from applications.review.statistics import Scope
from applications.review.tallies import USUAL_PERIOD, Figures
from denki_site import workbooks
from denki_site.accounts.access import SignedInRequest, back_office_only, managers_only
from denki_site.accounts.models import Shop
from denki_site.limits import Limit, limited

MOST_REASONS_A_SHOP = 3


@back_office_only
def dashboard(request: SignedInRequest) -> HttpResponse:
    return _page(request, only=None)


@back_office_only
@limited(Limit.EXPORTS)
def download(request: SignedInRequest) -> HttpResponse:
    return _workbook(request, only=None) or redirect("review:dashboard")


@managers_only
def own_shop(request: SignedInRequest) -> HttpResponse:
    assert request.user.shop
    return _page(request, only=request.user.shop)


@managers_only
@limited(Limit.EXPORTS)
def download_own_shop(request: SignedInRequest) -> HttpResponse:
    assert request.user.shop
    return _workbook(request, only=request.user.shop) or redirect("shop_dashboard:page")


def _filter(only: Shop | None, *args: Any, **kwargs: Any) -> ShopAndPeriod:
    form = ShopAndPeriod(*args, **kwargs)
    if only:
        del form.fields["shop"]
    return form


def _scope(form: ShopAndPeriod, only: Shop | None) -> Scope:
    first, last = form.cleaned_data["date_from"], form.cleaned_data["date_to"]
    today = timezone.localdate()
    last = last or max(today, first or today)
    return Scope(first or last - USUAL_PERIOD, last, only or form.cleaned_data["shop"])


def _late(scope: Scope, only: Shop | None) -> list[overdue.Lateness]:
    late = overdue.late_applications(shop=scope.shop, now=timezone.now())
    return [each for each in late if each.is_for_the_shop or not only]


def _page(request: SignedInRequest, *, only: Shop | None) -> HttpResponse:
    form = _filter(only, request.GET)
    context: dict[str, Any] = {"form": form, "own_shop": only}
    if form.is_valid():
        scope = _scope(form, only)
        chosen = {"shop": scope.shop, "date_from": scope.first, "date_to": scope.last}
        now = timezone.now()
        # Whoever asks for a shop or a period gets it counted afresh.
        kept = None if only or request.GET else tallies.kept(now=now)
        figures, counted_at = kept or (tallies.count(scope, now=now), None)
        context |= {
            "counted_at": counted_at,
            "form": _filter(only, initial=chosen),
            "scope": scope,
            "late": _late(scope, only),
            "employees": [
                (each, charts.percent(each.returned, each.received))
                for each in (statistics.by_employee(scope) if scope.shop else ())
            ],
            **_drawn(figures),
        }
    return render(request, f"review/{'shop_dashboard' if only else 'dashboard'}.html", context)


def _workbook(request: SignedInRequest, *, only: Shop | None) -> HttpResponse | None:
    form = _filter(only, request.GET)
    if not form.is_valid():
        return None
    scope = _scope(form, only)
    name = f"集計_{scope.first:%Y%m%d}-{scope.last:%Y%m%d}.xlsx"
    return workbooks.download(dashboard_tables.sheets(scope, _late(scope, only)), name)


def _drawn(figures: Figures) -> dict[str, Any]:
    funnel, shops, waits = figures.funnel, figures.shops, figures.waits
    checked, median = funnel["checked"], figures.median_wait
    return {
        "totals": funnel,
        "funnel": charts.bars(((STAGES[key], n) for key, n in funnel.items()), whole=checked),
        "trend": charts.columns(figures.trend),
        "turned_away": charts.bars(figures.turned_away.most_common(), whole=checked),
        "return_rate": charts.percent(figures.returned, funnel["applied"]) if shops else "—",
        "return_reasons": charts.bars(
            figures.return_reasons.most_common(), whole=funnel["applied"]
        ),
        "shops": [
            {
                "shop": shop,
                "rate": charts.percent(shop.returned, shop.received),
                "length": charts.percent(shop.rate, shops[0].rate),
                "reasons": shop.reasons.most_common(MOST_REASONS_A_SHOP),
            }
            for shop in shops
        ],
        "shops_left_out": figures.shops_left_out,
        "explanations": figures.explanations,
        "explanations_left_out": figures.explanations_left_out,
        "reading_kinds": ReadingOutcome.Kind.labels,
        "readings": [
            (label, [(count, charts.percent(share, 1)) for count, share in outcomes])
            for label, outcomes in figures.readings.items()
        ],
        "waits": [] if median is None else charts.bars(waits.items(), whole=sum(waits.values())),
        "median_wait": "—" if median is None else _duration(median),
    }


def _duration(span: timedelta) -> str:
    hours, minutes = divmod(span // timedelta(minutes=1), 60)
    if hours >= 24:
        return f"{span.days}日{hours % 24}時間"
    return f"{hours}時間{minutes}分" if hours else f"{minutes}分"
