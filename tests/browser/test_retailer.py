from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone
from playwright.sync_api import expect

from applications.models import Status
from tests.applications.review.retailer import steps
from tests.browser.audit import audit
from tests.browser.conftest import LANDSCAPE, PORTRAIT

pytestmark = pytest.mark.parametrize("viewport", [LANDSCAPE, PORTRAIT], ids=["wide", "tall"])


def press(page, name):
    page.get_by_role("button", name=name).click()


def downloaded(page, name):
    with page.expect_download() as download:
        press(page, name)
    return steps.records_of(download.value.path().read_bytes())


def upload(page, *lines):
    content = steps.results_file(*lines, encoding="cp932").read()
    file = {"name": "結果.csv", "mimeType": "text/csv", "buffer": content}
    page.get_by_label("結果のファイル").set_input_files(file)
    press(page, "内容を確かめる")


def test_a_batch_goes_out_and_its_results_come_back(
    open_tablet, make_application, reviewer, viewport
):
    last_month = timezone.now() - timedelta(days=30)
    good, bad, leaving, _ = applications = [
        make_application(name="𠮷田 花子", now=last_month),
        make_application(),
        make_application(),
        make_application(offer="okiden-ee-holiday"),
    ]
    for application in [*applications, make_application(offer="shiki-tokyo")]:
        steps.approve(application, reviewer)
    page = open_tablet(reviewer, viewport)
    page.goto(reverse("retailer:batches"))
    audit(page, "retailer-waiting")

    press(page, "予定日前も含めて4件で便を作成")
    press(page, "Shift_JIS")
    expect(page.get_by_role("alert")).to_contain_text("𠮷（U+20BB7）")
    audit(page, "retailer-misfit")
    assert [row["受付番号"] for row in downloaded(page, "xlsx")] == [a.number for a in applications]

    steps.withdraw(leaving)
    page.get_by_role("link", name="結果を読み込む").click()
    upload(page, steps.accepted(good, point="1.0E+21"), steps.refused(bad, ""))
    expect(page.get_by_role("alert")).to_contain_text("誤りのある行が2件")
    audit(page, "retailer-row-errors")
    upload(page, steps.accepted(good), steps.refused(bad), steps.accepted(leaving))
    expect(page.get_by_role("heading", name="結果の確認")).to_be_visible()
    audit(page, "retailer-preview")
    press(page, "2件を反映する")
    expect(page.get_by_role("status")).to_contain_text("契約成立 1件、店舗へ差し戻し 1件")
    audit(page, "retailer-sent")

    page.get_by_role("link", name="便").last.click()
    expect(page.get_by_text("名義が違います")).to_be_visible()
    audit(page, "retailer-batch")
    press(page, "連絡済みにする")
    expect(page.get_by_role("status")).to_contain_text("連絡済みにしました")
    assert [steps.standing(each)[0] for each in (good, bad)] == [Status.CONTRACTED, Status.RETURNED]


def test_a_list_is_exported_and_a_result_entered_by_hand(
    open_tablet, make_application, reviewer, viewport
):
    application = steps.approve(make_application(), reviewer)
    steps.send(application, reviewer)
    page = open_tablet(reviewer, viewport)
    page.goto(reverse("retailer:export") + "?status=switch_requested")
    audit(page, "retailer-export")
    assert [row["状態"] for row in downloaded(page, "UTF-8")] == ["切替申請済み"]
    page.get_by_label("状態").select_option("approved")
    expect(page.get_by_role("button", name="UTF-8")).to_be_hidden()
    expect(page.get_by_text("「絞り込む」を押してください")).to_be_visible()

    page.goto(reverse("retailer:result", args=[application.number]))
    page.get_by_label("契約成立日").fill(f"{steps.today():%Y%m%d}")
    press(page, "契約成立を記録する")
    expect(page.get_by_role("alert")).to_be_focused()
    audit(page, "retailer-result")
    page.get_by_label("利用開始日").fill(f"{steps.start_day():%Y/%m/%d}")
    press(page, "契約成立を記録する")

    expect(page.get_by_text("契約成立を記録しました")).to_be_visible()
    assert steps.standing(application)[0] == Status.CONTRACTED
