import io
from urllib.parse import urlsplit

import pytest
from django.test import Client
from django.utils import timezone
from lxml import html
from pypdf import PdfReader

from applications.comparison import NO_PROMISE
from applications.counter import leaflet
from applications.models import Application, Attachment, Draft
from applications.operations import decisions
from denki_site.japanese.dates import long_date
from eligibility.catalogue import publish, store_edition
from eligibility.wording import year_month
from tests.applications.counter.bills import finish_reading, months_ago, price
from tests.applications.counter.clerk import POINT, USUAL, Clerk, OpenPage, photo, step_of
from tests.applications.documents.helpers import content, squeezed, work

CONDITIONS = {key: value for key, value in USUAL["billing"].items() if "number" not in key}
# The seller's printed bill for 360 kWh, whose rates `price` enters.
COST = 11_078


def cells(*bills):
    return {
        f"bill{row}_{column}": value
        for row, (ago, kwh, amount) in enumerate(bills, 1)
        for column, value in {
            "month": f"{months_ago(ago):%Y-%m}",
            "kwh": kwh,
            "amount": amount,
        }.items()
    }


def compare(clerk, *bills, **answers):
    reply = clerk.save("compare", **CONDITIONS | answers, **cells(*bills))
    return reply.json()["hints"]["comparison"]


def rows(hint):
    return [row.xpath("*/text()") for row in html.fromstring(hint).xpath("//tbody/tr")]


def test_dearer_is_said_as_plainly_as_cheaper(clerk):
    for ago in (1, 2):
        price(months_ago(ago))
    hint = compare(clerk, (1, 360, COST - 500), (2, 360, f"{COST + 200:,}円"))
    assert [row[3:5] for row in rows(hint)] == [
        [f"{COST:,}円", "200円安い"],
        [f"{COST:,}円", "500円高い"],
        [f"{2 * COST:,}円", "300円高い"],
    ]
    assert "比べた2か月の合計では、auでんき（沖縄）のほうが300円高い計算です。" in hint
    assert "お約束するものではありません" in hint


def test_each_month_takes_its_own_fuel_unit_and_the_fee(clerk):
    price(months_ago(1))
    price(months_ago(2), fuel="1.34")
    older, newer, _ = rows(compare(clerk, (1, 360, 9000), (2, 360, 9000), payment_method="counter"))
    # One yen more on 360 kWh, with tax.
    assert (newer[3], older[3]) == (f"{COST + 110:,}円", f"{COST + 110 + 396:,}円")


@pytest.mark.parametrize(
    ("priced", "amount", "reason"),
    [
        ({"confirmed": False}, 12_000, "料金表を確認できていません"),
        ({"fuel": None}, 12_000, "燃料費調整額の単価が未登録です"),
        ({}, 120_000, "釣り合わないため"),
    ],
)
def test_a_month_that_cannot_be_compared_gets_the_reason_and_no_figure(
    clerk, priced, amount, reason
):
    price(months_ago(1), **priced)
    alone = compare(clerk, (1, 360, amount))
    assert reason in alone
    assert "安い" not in alone
    assert '<svg class="chart' not in alone
    price(months_ago(2))
    assert "比べた1か月では、auでんき（沖縄）でも同じ金額" in compare(
        clerk, (1, 360, amount), (2, 360, COST)
    )


def test_no_figure_is_given_until_the_fee_is_known(clerk):
    price(months_ago(1))
    hint = compare(clerk, (1, 360, 9000), payment_method="")
    assert "すべて答えると" in hint


@pytest.mark.parametrize(
    ("second", "fault"),
    [
        ((1, 100, 3000), "ほかの行と同じ月"),
        ((2, 100, ""), "2行目のご請求額"),
        ((2, "x", 1), "2行目のご使用量：0から"),
    ],
)
def test_a_faulty_row_is_named_and_left_out(clerk, second, fault):
    price(months_ago(1))
    hint = compare(clerk, (1, 360, 9000), second)
    assert fault in hint
    assert len(rows(hint)) == 1
    assert fault in clerk.get("compare").text
    assert fault in clerk.reach("confirm").text
    assert step_of(clerk.post("compare", **cells((1, 360, 9000), second))) == "compare"


def test_the_comparison_and_the_billing_step_have_one_set_of_answers(clerk):
    price(months_ago(1))
    compare(clerk, (1, 360, COST))
    clerk.reach("billing")
    billing = OpenPage(clerk, "billing")
    assert billing.values["billing-payment_method"] == "card"
    comparing = OpenPage(clerk, "compare")
    billing.save(payment_method="counter")
    assert "110円高い" in comparing.save().json()["hints"]["comparison"]
    assert "食い違" in comparing.save(payment_method="bank").json()["hints"]["disputes"]


def test_two_tablets_rows_are_settled_whole(clerk, colleague):
    first, second = OpenPage(clerk, "compare"), OpenPage(colleague, "compare")
    first.save(**cells((1, 280, 11_000)))
    hint = second.save(**cells((2, 310, 11_000))).json()["hints"]["disputes"]
    second.send({"settle": html.fromstring(hint).xpath("//button/@value")[-1]})
    bills = Draft.objects.get().wizard["extra_data"]["accepted"]["compare"]["past_bills"]
    assert bills == [{"month": f"{months_ago(2):%Y-%m}", "kwh": 310, "amount": 11_000}]


def test_what_was_compared_is_in_the_disclosure_and_kept_with_the_consent(clerk, reviewer):
    price(months_ago(1))
    compare(clerk, (1, 360, COST + 100), payment_method="counter")
    clerk.reach("receipt")
    application = Application.objects.get()
    snapshot = application.consent.snapshot
    kept = next(each for each in snapshot["shown"]["disclosure"] if each["id"] == "comparison")
    # On the way of paying that was applied for, not the one that was tried.
    assert (
        kept["blocks"][0]["text"] == "比べた1か月では、auでんき（沖縄）のほうが100円安い計算です。"
    )
    assert "comparison" in snapshot["sections_shown"]

    clerk.take_back()
    decisions.return_to_shop(
        application=application,
        reason="確認",
        fields=["past_bills"],
        reviewer=reviewer,
        now=timezone.now(),
    )
    opened = clerk.client.post(f"/applications/{application.number}/correct/", follow=True)
    assert step_of(opened) == "compare"
    clerk.base = opened.request["PATH_INFO"].removesuffix("compare/")
    assert "入力内容は変わっていません" in clerk.get().text


def test_changing_a_bill_takes_back_the_hand_over(clerk, colleague):
    price(months_ago(1))
    compare(clerk, (1, 360, 9000))
    clerk.reach("sign")
    OpenPage(colleague, "compare").save(bill1_amount="12000")
    assert step_of(clerk.post("sign")) == "hand-back"


def test_time_bands_are_compared_only_band_by_band(sign_in, staff):
    staff.shop.offers.add("okiden-ee-holiday")
    page = Clerk(sign_in(staff), offer="okiden-ee-holiday").get("compare")
    columns = html.fromstring(page.text).xpath("//tbody/tr[1]//@data-column")
    assert len(columns) == 5
    assert "kwh" not in columns


def test_a_bill_photographed_to_compare_is_held_against_the_row_and_the_answers(clerk, settings):
    settings.DENKI_READ_BILLS = True
    clerk.save("compare", {"photo_past_bill": photo()})
    finish_reading(month=f"{months_ago(3):%Y-%m}", plan="Eeホームフラット")
    assert "表に加える" in clerk.get("compare").text
    for amount, differs in ((9_800, False), (18_900, True)):
        hints = clerk.save("compare", **cells((3, 312, amount))).json()["hints"]
        assert ("この検針票と違います" in hints["past_bills"]) == differs
    assert "data-takes" in clerk.reach("supply").text
    clerk.reach("receipt")
    assert Attachment.objects.get().application
    assert [flag.title for flag in Application.objects.get().open_flags] == [
        "検針票にオール電化向けプランの記載があり、回答と合いません",
        "比べたご使用量かご請求額が、検針票の読み取りと違います",
    ]


def test_what_is_taken_home_has_the_figures_and_terms_and_nobody_s_details(clerk):
    price(months_ago(1))
    compare(clerk, (1, 360, COST + 100))
    clerk.reach("confirm", holder={"email": "taro@example.jp"})
    for _ in range(2):
        page = clerk.client.post(f"{clerk.base}take-home/", follow=True)
    draft = Draft.objects.get()
    assert (draft.state, draft.ticket) == ("parked", 1)
    assert "qr-code" in page.text

    address = urlsplit(leaflet.url(draft)).path
    printed = PdfReader(io.BytesIO(clerk.client.get(f"{clerk.base}take-home.pdf").content))
    for text in (Client().get(address).text, "".join(p.extract_text() for p in printed.pages)):
        text = "".join(text.split())
        for wanted in (
            "100円安い",
            year_month(months_ago(1)),
            "1か月の電気料金の目安",
            "特に大切なこと",
            f"このご案内は、{long_date(timezone.localdate())}に作成しました",
        ):
            assert wanted in text
        for secret in (
            "比嘉",
            "ヒガ",
            "1980",
            "0000-1234",
            "9-99-1",
            POINT[-4:],
            "12345-67",
            "taro@",
        ):
            assert secret not in text

    assert Client().get(address[:-3] + "xx/").status_code == 404
    assert "整理番号 1" in clerk.client.get("/").text
    clerk.reach("receipt")
    assert Client().get(address).status_code == 404


@pytest.mark.parametrize("count", [1, 6])
def test_on_paper_a_saving_stays_on_one_page_with_all_that_qualifies_it(clerk, count):
    for ago in range(1, count + 1):
        price(months_ago(ago))
    compare(clerk, *((ago, 360, COST + 100) for ago in range(1, count + 1)))
    clerk.client.post(f"{clerk.base}take-home/")
    taken_home = clerk.client.get(f"{clerk.base}take-home.pdf").content
    clerk.reach("receipt", supply={"reading_day": "12"}, billing={"kwh": "360"})
    work()
    for file in (taken_home, content(Application.objects.get().documents.get())):
        pages = [squeezed(page.extract_text()) for page in PdfReader(io.BytesIO(file)).pages]
        (page,) = (page for page in pages if "安い計算です" in page)
        assert squeezed(NO_PROMISE) in page
        assert "解約金は含みません" in page


def test_a_ticket_given_before_any_pre_check_resumes(sign_in, staff):
    client = sign_in(staff)
    url = client.post("/apply/", {"offer": "au-okinawa", "compare": "yes"}).url
    clerk = Clerk(client, base=url.removesuffix("compare/"))
    assert "試算は載りません" in client.post(f"{clerk.base}take-home/", follow=True).text
    assert clerk.base in client.post("/applications/", {"number": "1"}).text
    assert step_of(clerk.get()) == "check1"


def test_a_customer_who_cannot_apply_is_shown_no_saving_and_keeps_their_ticket(clerk, staff):
    staff.shop.offers.add("iida-chugoku")
    compare(clerk, (1, 360, COST))
    clerk.client.post(f"{clerk.base}take-home/")
    assert step_of(clerk.get()) == "compare"
    address = urlsplit(leaflet.url(Draft.objects.get())).path
    assert "受付を終了する" in clerk.post("check1", chura_cook="yes").text
    assert step_of(clerk.get("compare")) == "verdict"
    assert Client().get(address).status_code == 404

    clerk.client.post(f"{clerk.base}another-offer/", {"offer": "iida-chugoku"})
    draft = Draft.objects.get()
    assert (draft.terms.offer, draft.ticket) == ("iida-chugoku", 1)
    assert draft.wizard["extra_data"]["accepted"]["compare"]["past_bills"][0]["amount"] == COST


def test_a_published_change_of_prices_is_told_with_every_figure(clerk):
    now, day = timezone.now(), months_ago(-2)
    source = Draft.objects.get().edition.source.replace("20.86", "22.86")
    stored = store_edition(source=source, by=None, now=now)
    assert stored.edition.prices != Draft.objects.get().terms.prices
    publish(stored=stored, effective_from=day, by=None, now=now, acknowledge_gaps=True)
    told = f"{year_month(day)}1日から料金が変わります"
    assert told in compare(clerk, (1, 360, COST))
    asked = CONDITIONS | {"kwh": 300, "month": months_ago(-3).isoformat()}
    page = html.fromstring(clerk.client.post("/estimate/au-okinawa/", asked).text)
    assert told in page.xpath("string(//*[@class='notice caution'])")
