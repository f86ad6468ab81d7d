"""Each mistake that an office makes, made and then put right through the pages."""

from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone
from playwright.sync_api import expect

from applications.documents import making
from applications.review.retailer.models import Batch
from denki_site.accounts.models import Role
from tests.applications.documents.helpers import (
    EMAIL,
    form_contract,
    link_path,
    phone_for,
    run,
    text_of,
    work,
)
from tests.applications.review.desk import ago, url
from tests.applications.review.retailer import steps
from tests.browser.audit import audit
from tests.browser.test_retailer import downloaded, press, upload
from tests.conftest import make_user

BATCHES = "/review/retailer/"


@pytest.fixture
def office(open_tablet, reviewer):
    yield open_tablet(reviewer)
    assert run("verify_evidence")[1]


def follow(page, name):
    page.get_by_role("link", name=name).first.click()


def sees(page, text):
    expect(page.get_by_text(text).first).to_be_visible()


def undo(page, link, state, picture=None):
    follow(page, link)
    page.get_by_label("理由").fill("別のお客さまと取り違えた")
    if picture:
        audit(page, picture)
    press(page, f"「{state}」に戻す")
    sees(page, f"「{state}」に戻しました")


def withdraw(page, application):
    page.goto(reverse("applications:end", args=[application.number]))
    page.get_by_label("理由と").fill("お電話で取りやめ")
    for warning in page.get_by_label("お客さまに伝えた").all():
        warning.check()
    press(page, "記録して申込を終了する")
    sees(page, "撤回を記録しました")


def day(offset):
    return steps.today() + timedelta(days=offset)


def test_a_wrong_result_is_corrected_on_the_page_and_by_file(
    office, make_application, reviewer, mailoutbox
):
    application, undecided = (
        steps.approve(make_application(email=EMAIL), reviewer) for _ in range(2)
    )
    steps.download(steps.send(application, reviewer))
    office.goto(reverse("retailer:load"))
    upload(office, steps.accepted(application, start=day(360)), f"{undecided.number},確認中")
    sees(office, "遅くなっています")
    sees(office, "確認中など 1件")
    audit(office, "mend-doubtful-preview")
    press(office, "1件を反映する")
    sees(office, "結果を読み込みました")
    work()

    office.goto(url(application))
    follow(office, "契約の日付を直す")
    office.get_by_label("利用開始日").fill(f"{day(300):%Y%m%d}")
    office.get_by_label("訂正の理由").fill("年の入力誤り")
    press(office, "訂正する")
    expect(office.get_by_role("alert")).to_contain_text("もう一度ボタンを押して")
    audit(office, "mend-dates")
    press(office, "訂正する")
    sees(office, "契約の内容を訂正しました")

    office.goto(reverse("retailer:load"))
    upload(office, steps.accepted(application))
    sees(office, "この行と違います")
    office.get_by_label("訂正の理由").fill("電力会社が開始日を変更")
    audit(office, "mend-load")
    upload(office, steps.accepted(application))
    sees(office, "訂正前：契約成立")
    press(office, "1件を反映する")
    sees(office, "結果の訂正 1件")
    work()
    assert "訂正版" in mailoutbox[-1].subject

    office.goto(url(application))
    audit(office, "mend-contract")
    undo(office, "結果の取り消し", "切替申請済み", "mend-undo-result")


def test_a_wrong_batch_is_thinned_and_cancelled_and_later_changes_follow_it(
    office, make_application, reviewer
):
    def approved(**given):
        return steps.approve(make_application(**{"now": ago(days=20)} | given), reviewer)

    moving, early_leaver, late_leaver, _ = (approved() for _ in range(4))
    approved(now=timezone.now())
    approved(channel="door")
    office.goto(BATCHES)
    office.get_by_text("便に入る申込を見る").click()
    office.get_by_text("クーリング・オフ期間中の1件").click()
    audit(office, "mend-waiting")
    approved()
    press(office, "今日までの4件で便を作成")
    expect(office.get_by_text("未送付", exact=True)).to_have_count(4)

    undo(office, "便から外す", "承認済み")
    office.goto(reverse("retailer:batch", args=[Batch.objects.get().number]))
    office.get_by_text("この便を取り消す").click()
    office.get_by_label("便を取り消す理由").fill("1件入れ忘れた")
    audit(office, "mend-batch")
    press(office, "便を取り消す")
    press(office, "今日までの5件で便を作成")
    sees(office, "を作成しました")
    batch = office.url

    withdraw(office, early_leaver)
    office.goto(batch)
    sent = [row["受付番号"] for row in downloaded(office, "xlsx")]
    assert (len(sent), early_leaver.number in sent) == (4, False)
    sees(office, "5件のうち1件は")
    expect(office.get_by_text("この便を取り消す")).to_have_count(0)
    audit(office, "mend-batch-sent")

    withdraw(office, late_leaver)
    office.goto(url(moving, "amend"))
    office.get_by_role("textbox", name="住所").fill("沖縄県浦添市牧港8-88-8")
    office.get_by_label("訂正の理由").fill("郵送先の変更")
    audit(office, "mend-address")
    press(office, "訂正する")
    follow(office, "電力会社との連携")
    audit(office, "mend-pending")
    press(office, "変更連絡を作成")
    assert [(row["受付番号"], row["項目"]) for row in downloaded(office, "xlsx")] == [
        (late_leaver.number, ""),
        (moving.number, "住所"),
    ]
    audit(office, "mend-change-list")
    press(office, "送付済みにする")
    sees(office, "送付済みにしました")

    office.get_by_text("クーリング・オフ期間中の1件").click()
    office.get_by_role("checkbox").check()
    press(office, "期間中に送る")
    expect(office.get_by_text("未送付", exact=True)).to_have_count(1)


def test_wrong_decisions_are_taken_back(office, open_tablet, make_application):
    application = make_application(bill=True)
    second = open_tablet(make_user("second", "与那嶺 つばさ", Role.REVIEWER))
    office.goto(url(application))
    press(office, "承認")
    undo(office, "承認の取り消し", "審査待ち", "mend-undo-approval")

    follow(office, "差し戻し")
    office.get_by_label("検針票の写真").first.check()
    office.get_by_label("店舗へのメッセージ").fill("読めません")
    press(office, "差し戻す")
    undo(office, "差し戻しの取り消し", "審査待ち")

    follow(office, "却下")
    office.get_by_label("却下の理由").fill("重複")
    press(office, "却下する")
    follow(office, "申込の再開")
    sees(office, "ほかの担当者に依頼してください")
    second.goto(url(application))
    undo(second, "申込の再開", "審査待ち")

    withdraw(office, application)
    second.goto(url(application))
    undo(second, "申込の再開", "審査待ち")


def test_a_shops_correction_reaches_the_reviewer_before_the_retailer(
    office, open_tablet, make_application, staff, reviewer
):
    application, shop = steps.approve(make_application(bill=True), reviewer), open_tablet(staff)
    shop.goto(reverse("counter:application", args=[application.number]))
    follow(shop, "訂正・連絡を送る")
    shop.get_by_label("審査担当への連絡").fill("電話番号の下4桁を聞き間違えました")
    shop.get_by_text("入力の誤りを訂正する").click()
    shop.get_by_role("textbox", name="電話番号").first.fill("09000002222")
    audit(shop, "mend-shop-form")
    press(shop, "審査担当へ送る")
    sees(shop, "確認待ち")
    audit(shop, "mend-shop-page")

    office.goto("/review/")
    audit(office, "mend-queue")
    office.get_by_role("region", name="店舗からの訂正・連絡").get_by_role("link").click()
    expect(office.get_by_role("button", name="承認")).to_be_disabled()
    audit(office, "mend-shop-flag")
    office.get_by_label("確認の結果").fill("新しい番号につながった")
    office.get_by_label("確認の結果").press("Enter")
    press(office, "承認")
    sees(office, "承認しました")


def test_a_late_paper_moves_cooling_off_and_a_later_notice_needs_its_ground(
    office, make_application, reviewer
):
    application = make_application(channel="door", now=ago(days=20))
    form_contract(application, reviewer, start_in=0)
    office.goto(url(application))
    sees(office, "期限はまだ決まっていません")
    office.get_by_text("今日以外の日のお受け取りを記録").click()
    office.get_by_label("お受け取りの日").fill(str(day(-10)))
    audit(office, "mend-received")
    press(office, "この日で記録")
    sees(office, f"{day(-3).month}月{day(-3).day}日までに出された通知が有効")

    follow(office, "クーリング・オフを記録する")
    office.get_by_role("radio", name="クーリング・オフ").check()
    office.get_by_label("通知を出した日").fill(f"{day(0):%Y%m%d}")
    office.get_by_label("理由と").fill("はがきで通知")
    office.get_by_label("お客さまに伝えた").check()
    press(office, "記録して申込を終了する")
    expect(office.get_by_role("alert")).to_contain_text("より後に出された通知です")
    audit(office, "mend-late-notice")
    office.get_by_label("書面に不備があった").check()
    press(office, "記録して申込を終了する")
    sees(office, "交付の取りやめ（申込の終了）")


def test_a_paper_is_not_sent_and_a_customer_gets_and_erases_their_data(office, make_application):
    application = make_application(name="比嘉 花子", email=EMAIL, electronic=False, bill=True)
    make_application(phone=application.phone)
    making.try_to_make(document=application.documents.get(), now=timezone.now())
    office.goto("/review/")
    office.get_by_label("申込を検索").fill(EMAIL)
    press(office, "検索")
    follow(office, "比嘉 花子")
    follow(office, "交付を取りやめる")
    office.get_by_label("理由").fill("受け取りを辞退された")
    audit(office, "mend-waive")
    press(office, "交付を取りやめる")
    sees(office, "交付の取りやめ（審査担当の判断）")

    def ask_for_erasure(button):
        follow(office, "開示・消去のご請求")
        office.get_by_label("ご請求の内容").fill("書面で請求。免許証の写しで確認")
        office.get_by_label("請求であることを確かめた").check()
        audit(office, "mend-personal")
        form = {"csrfmiddlewaretoken": office.locator("[name^=csrf]").first.input_value()}
        copy = office.request.post(f"{office.url}copy/", form=form)
        assert EMAIL in text_of(copy.body())
        press(office, button)

    ask_for_erasure("ご請求と回答を記録する")
    sees(office, "進行中のため、消去できません")
    withdraw(office, application)
    ask_for_erasure("個人情報を消去する")
    sees(office, "（消去済み）")
    expect(office.get_by_text("比嘉")).to_have_count(0)


def with_reason(page, link, button, picture):
    follow(page, link)
    page.get_by_label("理由").fill("別のお客さまと取り違えた")
    audit(page, picture)
    press(page, button)


def test_word_to_the_retailer_that_never_went_is_taken_back(office, make_application, reviewer):
    application = steps.approve(make_application(), reviewer)
    steps.download(steps.send(application, reviewer))
    steps.withdraw(application)
    office.goto(BATCHES)
    press(office, "連絡済みにする")
    office.get_by_text("電話などで連絡済みにした申込").click()
    audit(office, "mend-told")
    with_reason(office, "連絡済みを取り消す", "未連絡に戻す", "mend-untell")

    press(office, "変更連絡を作成")
    downloaded(office, "xlsx")
    sent = office.url
    press(office, "送付済みにする")
    sees(office, "送付済みにしました")
    office.goto(sent)
    with_reason(office, "送付済みを取り消す", "未送付に戻す", "mend-unsend")
    with_reason(office, "この変更連絡を取り消す", "取り消す", "mend-cancel-list")
    sees(office, "未連絡の変更")


def test_a_void_document_is_marked_and_its_customer_told(
    office, open_tablet, make_application, reviewer, tmp_path
):
    spouse = {"visitor": "spouse", "visitor_name": "見本 花子", "visitor_kana": "ミホン ハナコ"}
    application = make_application(email=EMAIL, **spouse)
    contract = form_contract(application, reviewer)
    work()
    phone_for(application).get(f"{link_path(application)}{contract.pk}.pdf")
    steps.undo(application, reviewer)

    phone = open_tablet(reviewer)
    phone.goto(link_path(application))
    phone.get_by_label("生年月日").fill(application.answers["birth_date"])
    phone.keyboard.press("Enter")
    sees(phone, "誤ってお知らせしたもので、無効です")
    audit(phone, "mend-void-copy")
    contract.refresh_from_db()
    (tmp_path / "void.pdf").write_bytes(making.content_of(contract, now=timezone.now()))
    office.goto(reverse("documents:check"))
    office.get_by_label("確かめるPDF").set_input_files(tmp_path / "void.pdf")
    press(office, "照合する")
    sees(office, "今は無効です")
    audit(office, "mend-void-check")

    follow(office, "書面の交付")
    audit(office, "mend-void-owed")
    with_reason(office, "お伝えしたことを記録", "連絡済みにする", "mend-void-notice")
    office.get_by_text("紙への変更").first.click()
    press(office, "電子交付の承諾の撤回を記録")
    sees(office, "承諾の撤回を記録しました")
    audit(office, "mend-paper")
    with_reason(office, "承諾の撤回を取り消す", "取り消す", "mend-resume")
    sees(office, "リンクを発行しました")

    office.goto("/review/")
    office.get_by_role("searchbox").fill("見本 花子")
    office.keyboard.press("Enter")
    sees(office, "配偶者・代理の方")
    audit(office, "mend-mentions")
