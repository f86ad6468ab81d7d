from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone
from lxml import html

from eligibility.catalogue import edition_in_force, rates_for
from eligibility.models import FuelUnit, RateChange, StoredEdition
from eligibility.shipped import shipped_sources
from tests.eligibility.samples import FIFTH_OFFER, TAX_INCLUDED, edited

EDITIONS = "/admin/eligibility/storededition/"
FUEL = "/admin/eligibility/fuelunit/"


@pytest.fixture
def admin(administrator, sign_in):
    return sign_in(administrator)


def send(client, url, text):
    return client.post(url, {"file": SimpleUploadedFile("file.txt", text.encode())}, follow=True)


def upload(client, source):
    return send(client, f"{EDITIONS}add/", source)


def publish(client, stored, **form):
    form = {"effective_from": timezone.localdate(), "acknowledge_gaps": "on", **form}
    return client.post(f"{EDITIONS}{stored.pk}/change/", form, follow=True)


def test_a_new_offer_is_uploaded_checked_and_published(admin, administrator):
    page = upload(admin, FIFTH_OFFER)
    stored, today = page.context["stored"], timezone.localdate()
    assert "第13号 供給電圧と周波数" in page.text
    assert edition_in_force("mihon-kyushu", today) is None

    assert "チェックを入れて" in publish(admin, stored, acknowledge_gaps="").text
    assert "さかのぼって" in publish(admin, stored, effective_from=today - timedelta(1)).text
    assert "年・月・日の順" in publish(admin, stored, effective_from="あした").text
    assert edition_in_force("mihon-kyushu", today) is None

    assert "適用中" in publish(admin, stored).text
    stored.refresh_from_db()
    assert (stored.published_by, 13 in stored.acknowledged_gaps) == (administrator, True)
    assert "すでに公開されています" in publish(admin, stored).text


def test_a_faulty_or_oversized_file_is_refused_with_its_cause(admin):
    faulty = edited(FIFTH_OFFER, "basic = 500", 'basic = "高い"')
    assert "tariff.plans[basic].basic" in upload(admin, faulty).text
    assert "1MBを超える" in upload(admin, FIFTH_OFFER + "#" * 2**20).text
    assert admin.post(f"{EDITIONS}add/").context["form"].errors
    assert not StoredEdition.objects.filter(is_shipped=False).exists()


def test_a_price_change_is_shown_against_the_edition_in_force(admin, editions):
    source = edited(shipped_sources()["au-okinawa"], "yen = 365.81", "yen = 400.00")
    page = upload(admin, edited(source, "as_of = 2019-11-01", "as_of = 2026-04-01"))
    assert "<del>365.81</del>" in page.text
    assert "<ins>400.00</ins>" in page.text
    publish(admin, page.context["stored"], effective_from=timezone.localdate() + timedelta(30))
    listing = admin.get(EDITIONS, {"offer__code__exact": "au-okinawa"}).text
    assert listing.count('field-state">適用中') == listing.count('field-state">適用予定') == 1


def test_a_downloaded_edition_uploads_as_itself_and_warns_that_it_is_shipped(admin):
    stored = StoredEdition.objects.get(offer="shiki-tokyo")
    page = upload(admin, admin.get(f"{EDITIONS}{stored.pk}/download/").content.decode())
    assert page.context["stored"] == stored
    assert "すでに登録されています" in page.text
    assert "2024年4月現在のもの" in page.text
    assert "法務の確認を受けていません" in page.text


def test_uploaded_text_stays_text(admin):
    page = upload(admin, FIFTH_OFFER.replace("みほんでんき", "<b>{{ 1|add:1 }}</b>"))
    for text in (page.text, admin.get(EDITIONS).text):
        assert "&lt;b&gt;{{ 1|add:1 }}" in text
        assert "<b>" not in text


def test_only_an_unpublished_upload_can_be_deleted(admin):
    mistake = upload(admin, FIFTH_OFFER + "# a mistake").context["stored"]
    published = upload(admin, FIFTH_OFFER).context["stored"]
    publish(admin, published)
    for stored, status in [(mistake, 302), (published, 403)]:
        assert admin.post(f"{EDITIONS}{stored.pk}/delete/", {"post": "yes"}).status_code == status
    assert list(StoredEdition.objects.filter(offer="mihon-kyushu")) == [published]


def test_a_reviewer_can_neither_upload_publish_nor_import(reviewer, sign_in):
    client, stored = sign_in(reviewer), StoredEdition.objects.get(offer="au-okinawa")
    upload(client, FIFTH_OFFER)
    publish(client, stored)
    send(client, f"{FUEL}import/", "年月,商品,燃料費調整単価\n2026/12,shiki-tokyo,1")
    assert not StoredEdition.objects.exclude(is_shipped=True, published_at=None).exists()
    assert not FuelUnit.objects.exists()


def test_a_fuel_unit_is_typed_as_the_retailer_prints_it(admin):
    form = {"offer": "au-okinawa", "month": "令和8年12月", "per_kwh": "▲１．２３"}
    assert "最低料金分の額も" in admin.post(f"{FUEL}add/", form).text
    assert "月は1から12" in admin.post(f"{FUEL}add/", {**form, "month": "2026/13"}).text
    form["first_block"] = "-12.3"
    assert "2026年12月" in admin.post(f"{FUEL}add/", form, follow=True).text
    assert rates_for("au-okinawa", date(2026, 12, 1)).fuel.per_kwh == Decimal("-1.23")
    assert "登録済みです" in admin.post(f"{FUEL}add/", form).text
    assert 'value="2026年12月"' in admin.get(f"{FUEL}{FuelUnit.objects.get().pk}/change/").text


def test_a_levy_is_corrected_in_place(admin):
    admin.post("/admin/eligibility/levy/2026/change/", {"per_kwh": "4.2"})
    assert rates_for("au-okinawa", date(2026, 12, 1)).levy == Decimal("4.20")


def confirm(client, preview, **typed):
    form = html.fromstring(preview.text).xpath("//form[.//*[@name='read']]")[0]
    return client.post(f"{FUEL}import/", dict(form.form_values()) | typed, follow=True)


def test_the_import_page_previews_and_then_loads_all_rows_or_none(admin, administrator):
    rows = "年月,商品,燃料費調整単価,担当\n2026/12,shiki-tokyo,▲7.98,比嘉\n"
    assert "3行目" in send(admin, f"{FUEL}import/", f"{rows}2026/13,shiki-tokyo,1").text
    preview = send(admin, f"{FUEL}import/", rows)
    assert "2026年12月 -7.98円/kWh" in preview.text
    assert "列「担当」は読み込んでいません" in preview.text
    assert not FuelUnit.objects.exists()
    assert "追加1件" in confirm(admin, preview).text
    assert "追加0件" in confirm(admin, preview).text
    assert RateChange.objects.get().by == administrator
    assert "-7.98円/kWh" in admin.get(f"{FUEL}{FuelUnit.objects.get().pk}/history/").text

    FuelUnit.objects.update(per_kwh=-8)
    again = confirm(admin, preview)
    assert "登録済みの単価が変わりました" in again.text
    assert "-8.00円/kWh → -7.98円/kWh" in again.text
    assert FuelUnit.objects.get().per_kwh == -8


def test_the_import_page_loads_an_implausible_figure_only_with_a_tick(admin):
    preview = send(admin, f"{FUEL}import/", "年月,賦課金単価\n2026/12,41.8")
    assert "チェックを入れて" in confirm(admin, preview).text
    assert rates_for("au-okinawa", date(2026, 12, 1)).levy == Decimal("4.18")
    confirm(admin, preview, vouched="on")
    assert rates_for("au-okinawa", date(2026, 12, 1)).levy == Decimal("41.8")


def test_a_typed_rate_is_doubted_too_and_every_change_is_in_the_history(admin):
    url = "/admin/eligibility/levy/2026/change/"
    page = admin.post(url, {"per_kwh": "41.8"})
    assert "通常の範囲" in page.text
    [tick] = html.fromstring(page.text).xpath("//input[@name='vouched'][@type='checkbox']/@value")
    assert "通常の範囲" in admin.post(url, {"per_kwh": "48.1", "vouched": tick}).text
    assert admin.post(url, {"per_kwh": "41.8", "vouched": tick}).status_code == 302
    deletion = {"action": "delete_selected", "_selected_action": 2026, "post": "yes"}
    admin.post("/admin/eligibility/levy/", deletion)
    history = admin.get(f"{FUEL}changes/").text
    assert "4.18円/kWh → 41.80円/kWh（通常と違う値であることを確認済み）" in history
    assert "削除: 賦課金 2026年5月〜2027年4月 41.80円/kWh" in history


def test_a_monthly_unit_is_typed_for_a_line_of_that_offer(admin):
    upload(admin, TAX_INCLUDED)
    url = "/admin/eligibility/monthlyunit/add/"
    form = {"offer": "au-okinawa", "code": "subsidy", "month": "2026/8", "per_kwh": "▲2円40銭"}
    assert "この項目はありません" in admin.post(url, form).text
    assert "国の支援" in admin.post(url, form | {"offer": "mihon-kyushu"}, follow=True).text
    assert rates_for("mihon-kyushu", date(2026, 8, 1)).units == {"subsidy": Decimal("-2.4")}
