from datetime import date, timedelta

import pytest
from django.utils import timezone

from applications import checks
from applications.models import Application
from applications.operations import endings, repeats
from eligibility.shipped import shipped_edition
from tests.applications.counter.clerk import step_of

FAMILY = {"visitor": "family", "has_proxy_letter": "yes", "junior_high_or_older": "yes"}
CHILD = {
    "visitor_name": "比嘉 一",
    "visitor_kana": "ヒガ ハジメ",
    "visitor_birth_date": "20000402",
    "visitor_relation": "子",
}
MOVING = {
    key: values[0] for key, values in shipped_edition("iida-chugoku").situations.move_in.terms()
}


def caution_codes(offer="au-okinawa", today=date(2026, 12, 20), **answers):
    found = checks.cautions(
        shipped_edition(offer), {"birth_date": "1980-04-01", **answers}, today=today
    )
    return [caution.code for caution in found]


def test_a_delegate_who_is_not_family_is_stopped(clerk):
    clerk.reach("supply", check2=FAMILY)
    for relation in ("友人", "ともだち", "母の知り合い", "本人"):
        page = clerk.post("visitor", **CHILD | {"visitor_relation": relation})
        assert list(page.context["form"].errors) == ["visitor_relation"]
    assert step_of(clerk.post("visitor", **CHILD)) == "papers"


def test_a_relation_that_is_not_known_for_family_is_flagged():
    for relation in (
        "子",
        "長女",
        "義理の母",
        "祖父",
        "息子の妻",
        "むすめ",
        "叔母",
        "従兄弟",
        "孫",
    ):
        assert caution_codes(visitor_relation=relation) == []
    assert caution_codes(visitor_relation="同居人") == ["relation_unclear"]


def test_a_spouse_with_the_holders_own_name_is_stopped(clerk):
    clerk.reach("supply", check2={"visitor": "spouse"})
    page = clerk.post("visitor", visitor_name="比嘉太郞", visitor_kana="ひが たろう")
    assert "ご契約者と同じお名前です" in page.text
    page = clerk.post("visitor", visitor_name="比嘉 花子", visitor_kana="ヒガ ハナコ")
    assert step_of(page) == "supply"


def test_a_namesake_who_is_plainly_someone_else_is_flagged(make_application):
    holder = {"name": "比嘉 薫", "kana": "ヒガ カオル"}
    spouse = {"visitor_name": "比嘉 薫", "visitor_kana": "ヒガ カオリ"}
    application = make_application(visitor="spouse", **holder, **spouse)
    assert [flag.code for flag in application.open_flags] == ["visitor_is_namesake"]


def test_the_au_mobile_is_a_mobile(clerk):
    clerk.reach("billing")
    for number in ("098-000-0001", "050-0000-1234", "0800-000-1234"):
        assert "携帯電話の番号（090" in clerk.post("billing", au_mobile_number=number).text
    assert step_of(clerk.post("billing", au_mobile_number="070-0000-1234")) == "confirm"


def test_only_a_mobile_earns_points_while_it_is_applied_for(clerk):
    assert "お申し込み中のサービス" in clerk.reach("billing", check2={"au_line": "applying"}).text

    def points(service):
        hints = clerk.save("billing", kwh="360", applying_for=service).json()["hints"]
        assert "8,984円" in hints["estimate"]
        return "条件を満たさないため" not in hints["estimate"]

    assert [points(each) for each in ("mobile", "hikari_chura", "")] == [True, False, False]
    landline = clerk.post("billing", applying_for="mobile", au_line_number="098-000-0001")
    assert list(landline.context["form"].errors) == ["au_line_number"]


def test_a_post_that_does_not_say_which_service_goes_on_with_a_flag(clerk):
    clerk.reach("receipt", check2={"au_line": "applying"})
    assert [flag.code for flag in Application.objects.get().open_flags] == ["applying_for_unknown"]


@pytest.mark.parametrize(
    ("moved", "today", "flagged"),
    [
        ("2026-01-10", "2026-12-20", True),
        ("2026-09-30", "2026-12-20", True),
        ("2026-10-01", "2026-12-20", False),
        ("2026-03-25", "2026-04-02", True),
        ("2027-01-10", "2026-12-20", False),
    ],
)
def test_a_move_in_whose_first_bill_or_term_is_past_is_flagged(moved, today, flagged):
    codes = caution_codes("iida-chugoku", date.fromisoformat(today), move_in_date=moved)
    assert codes == (["move_in_long_past"] if flagged else [])


@pytest.fixture
def move_in(make_application):
    usual = {
        "name": "比嘉 太郎",
        "phone": "09000001234",
        "address": "広島県広島市中区小町9-99-1",
        "building": "見本荘 201",
        "supply_point": None,
    }
    return lambda **given: make_application(offer="iida-chugoku", **MOVING | usual | given)


def test_the_same_move_in_twice_is_flagged_without_naming_the_other(move_in, other_staff):
    first = move_in(by=other_staff)
    assert repeats.cautions(first, first.answers) == []
    second = move_in(address="広島県広島市中区小町９丁目９９番１号", building="")
    assert [flag.code for flag in second.open_flags] == ["repeated_move_in"]
    endings.withdraw(application=first, reason="重複", by=other_staff, now=timezone.now())
    assert repeats.cautions(second, second.answers) == []


def test_another_room_a_later_tenant_or_another_meter_is_no_repeat(move_in):
    move_in(supply_point="0700001234567890123456")
    someone = {"name": "金城 花子", "phone": "09000005678"}
    later = (timezone.localdate() + timedelta(days=90)).isoformat()
    second = move_in()

    def is_repeat(**changes):
        return bool(repeats.cautions(second, second.answers | changes))

    assert is_repeat()
    assert is_repeat(**someone)
    assert not is_repeat(supply_building="見本荘 202")
    assert not is_repeat(supply_address="広島県広島市中区小町9-99-2")
    assert not is_repeat(**someone, move_in_date=later)
    assert not is_repeat(supply_point="0700001234567890123457")
