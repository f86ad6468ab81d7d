import pytest
from django.urls import reverse
from playwright.sync_api import expect

from applications.documents import downloads, queries
from applications.documents.models import Document
from tests.applications.documents.helpers import BORN, EMAIL, content, form_contract, link_path
from tests.browser.audit import audit
from tests.browser.conftest import LANDSCAPE, PORTRAIT

PHONE = {"width": 375, "height": 667}


def test_a_customer_opens_their_copies_on_a_phone(open_tablet, make_application, reviewer):
    application = make_application(birth_date=BORN)
    contract = form_contract(application, reviewer)
    page = open_tablet(viewport=PHONE)
    page.goto(link_path(application))
    audit(page, "copy-birth-date")

    page.get_by_label("ご契約者の生年月日").fill("19750416")
    page.get_by_role("button", name="書面を見る").tap()
    expect(page.get_by_role("alert")).to_contain_text("あと9回")
    audit(page, "copy-wrong-date")

    page.get_by_label("ご契約者の生年月日").fill("19750415")
    page.get_by_role("button", name="書面を見る").tap()
    address = page.get_by_role("link", name="契約締結後書面を開く").get_attribute("href")
    audit(page, "copy-list")
    assert page.request.get(address).body() == content(contract)

    page.goto("/copy/unknown/")
    audit(page, "copy-closed")


@pytest.mark.parametrize("viewport", [LANDSCAPE, PORTRAIT])
def test_the_shop_shows_the_code_again_and_changes_to_paper(
    open_tablet, make_application, staff, viewport
):
    application = make_application(email=EMAIL)
    page = open_tablet(staff, viewport)
    page.goto(reverse("counter:application", kwargs={"number": application.number}))
    panel = page.locator("#documents")
    for summary in panel.locator("summary").all():
        summary.tap()
    expect(panel.get_by_role("img", name="QRコード")).to_be_visible()
    audit(page, "documents-panel")

    panel.get_by_role("button", name="電子交付の承諾の撤回を記録").tap()
    expect(panel).to_contain_text("紙が未交付（店舗）")
    panel.get_by_role("button", name="紙で渡したことを記録").tap()
    expect(panel).to_contain_text("紙で交付済み")
    assert not queries.paper_owed(application)


@pytest.mark.parametrize("viewport", [LANDSCAPE, PORTRAIT])
def test_the_back_office_clears_what_is_outstanding(
    open_tablet, make_application, reviewer, viewport
):
    posted, kept = (form_contract(make_application(electronic=False), reviewer) for _ in range(2))
    downloads.fetch(posted, by=reviewer)
    make_application(email=EMAIL).documents.update(mail=Document.Mail.FAILED)
    Document.objects.filter(pk=kept.pk).update(failure="OSError")
    page = open_tablet(reviewer, viewport)
    page.goto(reverse("documents:outstanding"))
    audit(page, "documents-outstanding")

    page.get_by_role("checkbox", name=str(kept.application)).uncheck()
    page.get_by_role("button", name="発送済みとして記録").tap()
    expect(page.locator("#to_post h2")).to_contain_text("1件")
    page.locator("#to_post").get_by_role("link", name=str(kept.application)).tap()

    page.get_by_text("証拠の書き出し・消去の停止").tap()
    page.get_by_label("消去を停止する理由").fill("お客さまから照会あり")
    page.get_by_role("button", name="消去を停止", exact=True).tap()
    expect(page.locator("#documents")).to_contain_text("消去を停止中")
    audit(page, "documents-held", least_target=24)


def test_a_reviewer_checks_a_pdf(open_tablet, make_application, reviewer):
    file = content(make_application().documents.get())
    page = open_tablet(reviewer)
    page.goto(reverse("documents:check"))
    for name, given, answer in [
        ("issued", file, "このシステムが発行した書面です"),
        ("changed", file + b" ", "どれとも一致しません"),
        ("refused", b"text", "入力内容をお確かめください"),
    ]:
        upload = {"name": "a.pdf", "mimeType": "application/pdf", "buffer": given}
        page.get_by_label("確かめるPDF").set_input_files(upload)
        page.get_by_role("button", name="照合する").tap()
        expect(page.get_by_role("heading", name=answer)).to_be_visible()
        audit(page, f"documents-check-{name}")
