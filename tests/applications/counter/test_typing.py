import io

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from PIL import Image

from applications.models import Attachment
from tests.applications.counter.clerk import USUAL, photo, step_of


def test_a_colleague_resumes_with_what_was_half_typed(clerk, colleague):
    clerk.reach("holder")
    clerk.save("holder", name="比嘉", phone="090-1", kana="")
    page = colleague.get()
    assert step_of(page) == "holder"
    assert 'value="090-1"' in page.text
    assert "比嘉" in colleague.client.get("/").text


def test_a_birth_date_is_echoed_in_both_calendars_with_the_age(clerk):
    clerk.reach("holder")
    hint = clerk.save("holder", birth_date="s55.4.1").json()["hints"]["birth_date"]
    assert hint.startswith("1980年4月1日（昭和55年4月1日）")
    assert hint.endswith("歳")


@pytest.mark.parametrize(
    ("bill_name", "words"),
    [
        ("比嘉太郎 2F", "お名前以外の表記"),
        ("比嘉太郎（母屋）", "お名前以外の表記"),
        ("比嘉", "名字だけ"),
        ("比嘉 様", "名字だけ"),
        ("比嘉 花子", "お名前と違います"),
        ("比嘉 太郎丸", "お名前と違います"),
        ("比嘉 太", "お名前と違います"),
    ],
)
def test_a_bill_name_that_would_bounce_must_be_confirmed(clerk, bill_name, words):
    clerk.reach("supply")
    assert words in clerk.save("supply", bill_name=bill_name).json()["hints"]["bill_name"]
    assert step_of(clerk.post("supply", bill_name=bill_name)) == "supply"
    confirmed = clerk.post("supply", bill_name=bill_name, bill_name_confirmed="on")
    assert step_of(confirmed) == "billing"


def test_a_delegate_too_young_by_birth_date_is_stopped(clerk):
    family = {"visitor": "family", "has_proxy_letter": "yes", "junior_high_or_older": "yes"}
    clerk.reach("supply", check2=family)
    visitor = {"visitor_name": "比嘉 一", "visitor_kana": "ヒガ ハジメ", "visitor_relation": "子"}
    assert (
        "2038年4月1日から" in clerk.post("visitor", visitor_birth_date="20250402", **visitor).text
    )
    assert step_of(clerk.post("visitor", visitor_birth_date="20000402", **visitor)) == "papers"


@pytest.mark.parametrize(
    ("address", "step"),
    [
        ("沖縄県浦添市牧港", "holder"),
        ("沖縄県浦添市牧港5丁目", "holder"),
        ("沖縄県浦添市牧港９", "supply"),
        ("沖縄県浦添市牧港九丁目九十九番", "supply"),
        ("沖縄県浦添市牧港無番地", "supply"),
    ],
)
def test_an_address_left_at_its_town_is_refused(clerk, address, step):
    assert step_of(clerk.reach("supply", holder={"address": address, "building": "201"})) == step


def test_the_fee_is_told_as_soon_as_it_applies(clerk):
    clerk.reach("billing")
    assert "110円" in clerk.save("billing", payment_method="counter").json()["hints"]["estimate"]
    assert clerk.save("billing").json()["hints"]["estimate"] == ""


def test_no_estimate_is_shown_before_the_answers_that_price_it(clerk):
    clerk.reach("billing")
    hint = clerk.save("billing", kwh="360", payment_method="").json()["hints"]["estimate"]
    assert "円" not in hint


def test_none_of_these_with_another_choice_is_refused(clerk):
    assert "一緒には選べません" in clerk.post("check1", all_electric_signs=["-", "solar"]).text


def test_a_refused_file_leaves_the_draft_intact(clerk):
    clerk.reach("supply")
    clerk.save("supply", {"photo_bill": photo()})
    page = clerk.post("supply", {"photo_bill": SimpleUploadedFile("bill.jpg", b"MZ not a photo")})
    assert step_of(page) == "supply"
    assert "JPEG" in page.text
    assert 'value="12345-67-8-9"' in page.text
    assert Attachment.objects.count() == 1


def test_a_photograph_is_served_only_to_those_who_may_see_it(clerk, sign_in, other_staff, reviewer):
    clerk.reach("supply")
    clerk.save("supply", {"photo_bill": photo()})
    url = f"/photographs/{Attachment.objects.get().pk}/"
    assert Image.open(io.BytesIO(clerk.client.get(url).getvalue())).format == "JPEG"
    assert [sign_in(user).get(url).status_code for user in (other_staff, reviewer)] == [404, 404]
    clerk.reach("receipt")
    assert sign_in(other_staff).get(url).status_code == 404
    assert sign_in(reviewer).get(url).getvalue().startswith(b"\xff\xd8")


def test_removing_a_required_photograph_reopens_its_step(clerk):
    family = {"visitor": "family", "has_proxy_letter": "yes", "junior_high_or_older": "yes"}
    clerk.reach("supply", check2=family)
    visitor = {"visitor_name": "比嘉 一", "visitor_kana": "ヒガ ハジメ", "visitor_relation": "子"}
    clerk.post("visitor", visitor_birth_date="20000402", **visitor)
    clerk.post("papers", {"photo_proxy_letter": photo()}, paper_proxy_letter="on")
    assert step_of(clerk.get()) == "supply"
    clerk.save("papers", {"remove_photo": Attachment.objects.get().pk}, paper_proxy_letter="on")
    assert step_of(clerk.get()) == "papers"


TEXT = st.text(st.characters(exclude_categories=["Cs"]), max_size=30) | st.sampled_from(
    ["\0", "9" * 5000, "-1", "00010101", "99991231", "\r\n", "１" * 22]
)
EXTRA_KEYS = {
    "holder": ["email", "building"],
    "supply": ["reading_day", "supply_postal_code", "supply_address"],
    "billing": ["kwh"],
}


@pytest.mark.parametrize("step", [step for step in USUAL if USUAL[step]])
def test_any_text_in_any_field_is_taken_or_refused_clearly(clerk, step):
    if step != "check1":
        clerk.reach(step)
    keys = [*USUAL[step], *EXTRA_KEYS.get(step, [])]

    @settings(
        max_examples=15,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(st.dictionaries(st.sampled_from(keys), TEXT, min_size=1, max_size=3))
    def post(values):
        page = clerk.post(step, **values)
        assert page.status_code == 200
        assert step_of(page) != step or "error-summary" in page.text

    post()
