"""What stands between the offers and real use, for the admin's home."""

from collections.abc import Iterator
from datetime import date, timedelta

from django.db.models import Q
from django.urls import reverse

from eligibility import catalogue, publishing
from eligibility.edition import Edition
from eligibility.models import Levy, Offer, PublicationRequest, StoredEdition, load_edition
from eligibility.statutes import missing_details
from eligibility.wording import year_month

Task = tuple[str, str]

OLD_AFTER = timedelta(days=365)


def left_to_do(today: date) -> list[Task]:
    """Each a sentence, and the address of the page that mends it."""
    published = Q(storededition__published_at__isnull=False)
    offers = list(Offer.objects.filter(published | Q(shop__isnull=False)).distinct())
    months = [today.replace(day=1), (today.replace(day=1) + timedelta(days=31)).replace(day=1)]
    tasks = [
        (
            f"{request.edition.edition.name}の版が、別の管理者の承認を待っています。",
            _page("change", request.pk),
        )
        for request in PublicationRequest.objects.all()
        if publishing.needs_approval()
    ]
    if not offers:
        text = "公開した商品の版がありません。料金と会社情報を確かめて、公開してください。"
        return [*tasks, (text, reverse("admin:eligibility_storededition_changelist"))]
    for offer in offers:
        tasks += _takeovers(offer, today)
        tasks += _for_offer(offer, today, months)
    for year in sorted({Levy.year_of(month) for month in months}):
        if not Levy.objects.filter(year=year).exists():
            text = f"{year}年5月からの再エネ賦課金単価が未登録です。"
            tasks.append((text, reverse("admin:eligibility_levy_add")))
    return tasks


def _takeovers(offer: Offer, today: date) -> Iterator[Task]:
    scheduled = catalogue.scheduled_after(offer.code, today)
    if not scheduled:
        return
    in_force = StoredEdition.objects.filter(pk=catalogue.edition_in_force(offer.code, today) or "")
    for stored in (*in_force, *scheduled):
        takeover = publishing.takeover(stored, max(today, stored.effective_from or today))
        if takeover and takeover.lost:
            text = f"{offer}の第{stored.number}版は、{takeover}"
            yield text, _page("change", takeover.scheduled.pk)


def _for_offer(offer: Offer, today: date, months: list[date]) -> Iterator[Task]:
    in_force = catalogue.edition_in_force(offer.code, today)
    digest = in_force or catalogue.edition_in_force(offer.code, date.max)
    if digest is None:
        newest = StoredEdition.objects.filter(offer=offer).standing().order_by("stored_at").last()
        upload = reverse("admin:eligibility_storededition_add")
        yield (
            f"{offer}は、公開した版がないため受け付けられません。",
            _page("change", newest.pk) if newest else upload,
        )
        return
    edition = load_edition(digest)
    if in_force and not catalogue.prices_confirmed(digest, today):
        if today - edition.as_of > OLD_AFTER:
            text = f"{offer}の料金は{year_month(edition.as_of)}現在のままです。"
            yield (
                f"{text}今の料金に直すか、変わっていないことを確認してください。",
                _page("prices", digest),
            )
        else:
            yield (
                f"{offer}の料金が{year_month(today)}も有効か、未確認です。",
                _page("prices", digest),
            )
    if missing := _missing_details(edition):
        yield (
            f"{offer}の版に、{'、'.join(missing)}がありません。",
            _page("edit", digest) + "#company",
        )
    for month in months:
        # On its last day, so that an edition which starts within the month is the one asked.
        last_day = (month + timedelta(days=31)).replace(day=1) - timedelta(days=1)
        if then := catalogue.edition_in_force(offer.code, last_day):
            yield from _missing_units(offer, load_edition(then), month)


def _missing_details(edition: Edition) -> list[str]:
    mail = [] if edition.cooling_off.email else ["クーリング・オフを受けるメールアドレス"]
    return [*missing_details(edition).values(), *mail]


def _missing_units(offer: Offer, edition: Edition, month: date) -> Iterator[Task]:
    rates, query = (
        catalogue.rates_for(offer.code, month),
        f"?offer={offer.code}&month={month:%Y/%m}",
    )
    if rates.fuel is None:
        text = f"{offer}の{year_month(month)}の燃料費調整単価が未登録です。"
        yield text, reverse("admin:eligibility_fuelunit_add") + query
    elif rates.fuel.first_block is None and edition.tariff.has_minimum_block:
        text = f"{offer}の{year_month(month)}の燃料費調整単価に、最低料金分の額がありません。"
        yield text, reverse("admin:eligibility_fuelunit_changelist")
    for line in edition.tariff.monthly_lines(month):
        if line.code not in rates.units:
            text = f"{offer}の{year_month(month)}の「{line.label}」の単価が未登録です。"
            yield text, f"{reverse('admin:eligibility_monthlyunit_add')}{query}&code={line.code}"


def _page(name: str, digest: str) -> str:
    return reverse(f"admin:eligibility_storededition_{name}", args=[digest])
