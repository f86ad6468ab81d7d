"""A stale page never overwrites a newer answer, and its own answer is never thrown away."""

import re

import pytest

from applications import queries
from applications.models import Application, Attachment, Draft
from tests.applications.counter.clerk import OpenPage, photo, step_of


def typed(step, key):
    return Draft.objects.get().wizard["step_data"][step].get(f"{step}-{key}", [""])[0]


def choices(page):
    """Each button of a dispute, by the value that it shows."""
    found = re.findall(r'name="settle" value="(.+?)"><span.*?</span>(.*?)</button>', page.text)
    return {text: {"settle": value} for value, text in found}


def test_one_tap_on_a_page_left_open_blanks_nothing(clerk, colleague):
    clerk.reach("holder")
    stale = OpenPage(clerk, "holder")
    colleague.post("holder")

    reply = stale.save(email="taro@example.jp").json()

    assert (typed("holder", "name"), typed("holder", "email")) == ("比嘉 太郎", "taro@example.jp")
    assert reply["fields"]["holder-name"]["values"] == ["比嘉 太郎"]


def test_an_unchanged_next_keeps_the_newer_answer(clerk, colleague):
    clerk.reach("confirm")
    stale = OpenPage(clerk, "holder")
    colleague.post("holder", channel="door")
    page = stale.send()
    assert step_of(page) == "confirm"
    assert "訪問・路上での声かけ" in page.text


@pytest.mark.parametrize("right", ["090-0000-1111", "090-0000-2222"])
def test_a_value_changed_on_both_is_asked_about_and_neither_is_lost(clerk, colleague, right):
    clerk.reach("confirm")
    stale = OpenPage(clerk, "holder")
    colleague.post("holder", phone="090-0000-1111")

    assert step_of(stale.send(phone="090-0000-2222")) == "holder"
    check = OpenPage(colleague, "confirm")
    assert choices(check.response).keys() == {"090-0000-1111", "090-0000-2222"}
    assert step_of(check.send()) == "confirm"

    page = check.send(choices(check.response)[right])
    assert (step_of(page), choices(page)) == ("confirm", {})
    assert right in page.text


def test_a_dispute_words_its_buttons_and_keeps_text_as_text(clerk, colleague):
    clerk.reach("confirm")
    stale = OpenPage(clerk, "holder")
    colleague.post("holder", channel="door", building="<b>甲</b>")
    page = stale.send(channel="telephone", building="乙")
    assert choices(page).keys() == {
        "訪問・路上での声かけ",
        "電話での勧誘",
        "&lt;b&gt;甲&lt;/b&gt;",
        "乙",
    }


def test_a_page_that_missed_an_answer_does_not_dispute_with_itself(clerk):
    clerk.reach("confirm")
    page = OpenPage(clerk, "holder")
    for phone in ("090-0000-1", "090-0000-15", "090-0000-1234"):
        assert "disputes" not in page.save(phone=phone).json()["hints"]
        assert typed("holder", "phone") == phone


def test_a_delayed_save_does_not_undo_a_later_one(clerk):
    clerk.reach("holder")
    page = OpenPage(clerk, "holder")
    page.save(name="比")
    delayed = dict(page.values)
    page.save(name="比嘉")
    clerk.client.post(f"{clerk.url('holder')}save/", delayed)
    assert typed("holder", "name") == "比嘉"


def test_typing_is_kept_while_another_tablet_has_an_earlier_step_open(clerk, colleague):
    clerk.reach("supply")
    page = OpenPage(clerk, "supply")
    colleague.save("holder", name="比嘉 太")
    assert page.save(customer_number="777").status_code == 200
    assert step_of(page.send()) == "holder"
    assert typed("supply", "customer_number") == "777"


def test_the_hand_over_confirms_only_what_the_check_page_showed(clerk, colleague):
    clerk.reach("confirm")
    check = OpenPage(clerk, "confirm")
    colleague.post("holder", channel="door")

    page = check.send()

    assert step_of(page) == "confirm"
    assert "「受付のきっかけ」が変更されました" in page.text
    assert step_of(OpenPage(clerk, "confirm").send()) == "disclosure"


def test_a_tablet_that_reconnects_does_not_disturb_a_signing(clerk, colleague):
    clerk.reach("confirm")
    offline = OpenPage(colleague, "holder")
    clerk.reach("sign")

    assert "ご確認中" in offline.save(phone="090-0000-9999").json()["hints"]["disputes"]

    assert step_of(clerk.post("sign")) == "receipt"
    application = Application.objects.get()
    assert application.phone == "09000001234"
    assert [flag.code for flag in application.open_flags] == [queries.SHOP_FLAG]
    assert "090-0000-9999" in queries.shop_messages(application)[0].payload.data["reason"]
    assert offline.save().status_code == 409


def test_an_empty_body_is_asked_for_again_and_blanks_nothing(clerk):
    clerk.reach("supply")
    nothing = {"data": b"", "content_type": "multipart/form-data; boundary=x"}
    assert clerk.client.post(f"{clerk.url('holder')}save/", **nothing).status_code == 422
    assert clerk.client.post(clerk.url("holder"), **nothing).url == clerk.url("holder")
    assert typed("holder", "name") == "比嘉 太郎"
    assert step_of(clerk.get()) == "supply"


@pytest.mark.parametrize(
    "revision", ["{", "[]", '{"page": "\\u0000", "hand_over": "", "stamps": {}}']
)
def test_a_revision_that_cannot_be_read_changes_nothing(clerk, revision):
    clerk.reach("supply")
    assert clerk.save("holder", {"revision": revision}, name="別人").status_code == 400
    assert typed("holder", "name") == "比嘉 太郎"


def test_a_locked_tablet_is_not_told_what_others_typed(clerk, colleague):
    clerk.reach("holder")
    stale = OpenPage(clerk, "holder")
    colleague.post("holder")
    clerk.client.post("/tablet/lock/")
    assert "比嘉" not in str(stale.save(email="a@example.jp").json())


def test_a_signature_that_was_never_sent_is_gone_at_take_back(clerk):
    clerk.reach("sign")
    left_open = OpenPage(clerk, "sign")
    clerk.save("sign", {"photo_signed_copy": photo()})
    clerk.take_back()
    assert Draft.objects.get().wizard["step_data"].get("sign") is None
    assert not Attachment.objects.exists()

    assert left_open.save(agree_terms="on").status_code == 409
    assert clerk.client.get("/").status_code == 200
    assert step_of(clerk.post("confirm")) == "sign"
    assert left_open.save(agree_terms="on").status_code == 409
    assert " checked" not in clerk.get("sign").text


def test_only_the_tablet_handed_over_last_can_sign(clerk, colleague):
    clerk.reach("sign")
    colleague.post("confirm")
    assert step_of(clerk.post("sign")) == "hand-back"
    assert "別のタブレットでご確認" in clerk.take_back().text
    assert step_of(colleague.post("sign")) == "receipt"


def test_a_changed_delegate_needs_a_letter_of_their_own(clerk):
    family = {"visitor": "family", "has_proxy_letter": "yes", "junior_high_or_older": "yes"}
    child = {"visitor_kana": "ヒガ", "visitor_birth_date": "20000505", "visitor_relation": "子"}
    clerk.reach("supply", check2=family)
    clerk.post("visitor", visitor_name="比嘉 一郎", **child)
    clerk.post("papers", {"photo_proxy_letter": photo("tan")}, paper_proxy_letter="on")
    first = Attachment.objects.get()

    clerk.post("visitor", visitor_name="比嘉 次郎", **child)
    page = clerk.post("papers", paper_proxy_letter="on")
    assert step_of(page) == "papers"
    assert "前の写真は使えません" in page.text
    clerk.post("visitor", visitor_name="比嘉 三郎", **child)
    assert " checked" not in clerk.get("papers").text

    clerk.post("papers", {"photo_proxy_letter": photo("teal")}, paper_proxy_letter="on")
    for step in ("supply", "billing", "confirm", "delivery", "disclosure", "sign"):
        clerk.post(step)
    assert Application.objects.get().attachments.get().sha256 != first.sha256


def test_a_name_and_its_reading_come_from_the_same_page(clerk, colleague):
    clerk.reach("confirm")
    stale = OpenPage(clerk, "holder")
    colleague.save("holder", name="金城 花子")
    page = stale.send(name="大城 次郎", kana="オオシロ ジロウ")
    assert typed("holder", "kana") == "ヒガ タロウ"

    OpenPage(clerk, "holder").send(choices(page)["大城 次郎 / オオシロ ジロウ"])
    assert (typed("holder", "name"), typed("holder", "kana")) == ("大城 次郎", "オオシロ ジロウ")


def test_a_choice_already_made_on_another_tablet_is_not_overridden(clerk, colleague):
    clerk.reach("confirm")
    stale = OpenPage(clerk, "holder")
    colleague.post("holder", phone="090-0000-1111")
    stale.save(phone="090-0000-2222")
    check = OpenPage(colleague, "confirm")
    buttons = choices(check.response)
    check.send(buttons["090-0000-1111"])

    assert "すでに選ばれています" in stale.send(buttons["090-0000-2222"]).text
    assert typed("holder", "phone") == "090-0000-1111"


def test_a_check_page_names_an_answer_that_is_still_being_typed(clerk, colleague):
    clerk.reach("confirm")
    check = OpenPage(clerk, "confirm")
    colleague.save("holder", phone="090-0000-1111")
    assert "「電話番号」が変更されました" in check.send().text


def test_a_tick_for_paper_that_was_never_sent_is_gone_at_take_back(clerk):
    clerk.reach("delivery", holder={"channel": "door"})
    clerk.save("disclosure", paper_received="on")
    clerk.take_back()
    assert " checked" not in clerk.post("confirm").text
