import pytest
from playwright.sync_api import expect

from applications.bills import specimen
from applications.counter import leaflet
from applications.models import Application, Draft, Reading
from applications.operations.readings import read_photograph
from tests.applications.counter.bills import finish_reading, months_ago, price
from tests.browser.audit import audit
from tests.browser.conftest import PORTRAIT
from tests.browser.tablet import FIRST_SCREEN, POINT, SECOND_SCREEN, Tablet


@pytest.fixture(autouse=True)
def _reading(settings):
    settings.DENKI_READ_BILLS = True


def bill(**values):
    content = specimen.draw(supply_point=POINT, name="比嘉 太郎", **values)
    return {"name": "bill.jpg", "mimeType": "image/jpeg", "buffer": content}


def take(tablet, *keys):
    for key in keys:
        tablet.page.locator(f'[data-hint="read_{key}"] [data-takes]').tap()
        tablet.taps += 1


def test_with_a_bill_the_usual_application_takes_12_screens_and_under_45_characters(
    open_tablet, staff, reviewer
):
    tablet = Tablet(open_tablet(staff), audit_as="bill")
    page, typed = tablet.page, {"name": "比嘉 太郎", "kana": "ひが たろう"}
    typed |= {"birth_date": "19800401", "phone": "09000001234"}
    page.goto("/")
    tablet.go("受付をはじめる")
    page.get_by_text("先に検針票を撮影する").tap()
    tablet.photograph("bill", bill())
    question = page.locator('[data-key="has_current_contract"]')
    place = question.bounding_box()
    read_photograph.call(str(Reading.objects.get().pk))
    expect(page.locator(".reading")).to_contain_text("料金プラン：従量電灯")
    assert question.bounding_box() == place
    tablet.choose(**FIRST_SCREEN)
    tablet.on()
    tablet.choose(**SECOND_SCREEN)
    tablet.go()
    tablet.go("お申し込みの入力へ")
    tablet.type(**typed)
    tablet.look()
    take(tablet, "address")
    tablet.choose(identity_document="licence", channel="shop")
    tablet.go()
    tablet.choose(supply_same="yes")
    tablet.look("offered")
    take(tablet, "supply_point", "customer_number", "bill_name", "reading_day")
    tablet.choose(meter="smart")
    tablet.saved()
    tablet.on()
    tablet.button("「090-0000-1234」と同じ").tap()
    take(tablet, "kwh")
    tablet.choose(points_obstacles="-", bill_delivery="web", payment_method="card")
    tablet.choose(combined_billing="combined")
    tablet.on()
    tablet.on("お客さまにタブレットを渡す")
    tablet.audit_as = None
    tablet.to_signature()
    tablet.finish()

    assert (len([*tablet.screens, "receipt"]), sum(map(len, typed.values()))) == (12, 30)
    application = Application.objects.get()
    wanted = {
        "supply_point": POINT,
        "customer_number": "12345-67-1-1",
        "name": "比嘉 太郎",
        "postal_code": "9012131",
        "supply_address": "沖縄県浦添市牧港9-99-1",
        "reading_day": 12,
        "kwh": 312,
        "au_mobile_number": "09000001234",
    }
    assert {key: application.answers[key] for key in wanted} == wanted
    assert application.answers["bill_name"].replace(" ", "") == "比嘉太郎"
    assert not application.open_flags
    office = open_tablet(reviewer)
    office.goto(f"/review/applications/{application.number}/")
    expect(office.get_by_text("読み取りと一致")).to_have_count(4)
    audit(office, "bill-review")


def test_a_reading_that_arrives_late_leaves_typing_alone_and_shows_what_differs(open_tablet, staff):
    tablet = Tablet(open_tablet(staff, PORTRAIT), audit_as="late-bill")
    tablet.skip_to("supply")
    tablet.choose(supply_same="yes")
    tablet.photograph("bill", bill())
    tablet.type(supply_point=POINT[:-1] + "0")
    finish_reading(discount="ちゅらクック割引")
    expect(tablet.page.locator(".differs mark")).to_have_text(["0", "6"])
    expect(tablet.field("supply_point")).to_have_value("10-0000-1234-5678-9012-3450")
    expect(tablet.page.get_by_text("ちゅらクック割引の記載があり")).to_be_in_viewport()
    tablet.look()
    tablet.button("読み取りの誤り").tap()
    tablet.button("取り消す").tap()
    expect(tablet.page.locator(".differs")).to_have_count(1)

    tablet.page.route("**/save/", lambda route: route.abort())
    tablet.type(customer_number="9")
    take(tablet, "customer_number")
    expect(tablet.field("customer_number")).to_have_value("9")


def test_bills_read_and_typed_are_compared_and_taken_home(open_tablet, staff):
    for ago in (1, 2):
        price(months_ago(ago))
    tablet = Tablet(open_tablet(staff), audit_as="comparison")
    page = tablet.page
    page.goto("/")
    tablet.on("今の料金と比べる")
    page.get_by_text("検針票を撮影して読み取る").tap()
    tablet.photograph("past_bill", bill(month=f"{months_ago(1):%Y-%m}", amount=9_100))
    read_photograph.call(str(Reading.objects.get().pk))
    tablet.button("表に加える").dblclick()
    for row, ago, kwh, amount in ((2, 2, "280", "9,000"), (3, 3, "250", "8000")):
        page.get_by_label(f"{row}行目の何月分", exact=True).select_option(
            f"{months_ago(ago):%Y-%m}"
        )
        page.get_by_label(f"{row}行目のご使用量", exact=True).fill(kwh)
        page.get_by_label(f"{row}行目のご請求額", exact=True).fill(amount)
    tablet.button("消す").tap()
    tablet.button("戻す").tap()
    tablet.choose(points_obstacles="-", bill_delivery="web", payment_method="card")
    tablet.choose(combined_billing="combined")
    expect(page.locator(".comparison")).to_contain_text("比べた2か月の合計では")
    expect(page.locator(".comparison rect")).to_have_count(4)
    expect(page.locator(".past-bills tbody tr:visible")).to_have_count(4)
    tablet.on("持ち帰って検討する")
    tablet.look()

    telephone = open_tablet(viewport={"width": 375, "height": 700})
    telephone.goto("/" + leaflet.url(Draft.objects.get()).split("/", 3)[3])
    expect(telephone.locator("#comparison")).to_contain_text("比べた2か月の合計では")
    audit(telephone, "leaflet")
