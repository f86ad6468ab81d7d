import io
import re
from datetime import date, time

import pytest
from django.contrib.admin.models import LogEntry
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from denki_site.accounts.models import Invitation, Role, Shop, User
from tests.conftest import PASSWORD, make_user
from tests.denki_site.accounts.authenticator import is_signed_in
from tests.denki_site.accounts.files import (
    SHOP_HEADINGS,
    USER_HEADINGS,
    as_csv,
    as_xlsx,
    sheets_of,
    shop_row,
)

SHOPS, USERS = "/admin/accounts/shop/", "/admin/accounts/user/"


@pytest.fixture
def run(tmp_path, editions):
    def run(command, content, *flags):
        (tmp_path / "list").write_bytes(content)
        call_command(command, tmp_path / "list", *flags, stdout=(said := io.StringIO()))
        return said.getvalue()

    return run


@pytest.fixture
def load_shops(run):
    return lambda *rows, more=(): run("import_shops", as_xlsx([[*SHOP_HEADINGS, *more], *rows]))


@pytest.fixture
def load_users(run):
    return lambda *rows, more=(): run("import_users", as_xlsx([[*USER_HEADINGS, *more], *rows]))


def preview(office, page, content):
    return office.post(f"{page}import/", {"file": SimpleUploadedFile("list.xlsx", content)})


def confirm(office, page, shown, **answers):
    carried = {"rows": shown.context["rows"], "digest": shown.context["plan"].digest}
    return office.post(f"{page}import/", carried | answers, follow=True)


def test_a_chain_of_200_shops_and_1500_users_loads_and_then_changes_nothing(run, office):
    shops = as_csv([SHOP_HEADINGS, *(shop_row(f"{n:04}") for n in range(200))])
    people = [
        [f"u{n}", f"見本 {n}", "店長" if n < 200 else "店舗スタッフ", f"{n % 200:04}", ""]
        for n in range(1500)
    ]
    for row in people[::3]:
        row[4] = f"{row[0]}@example.jp"
    users = as_xlsx([USER_HEADINGS, *people])

    assert "追加200件" in run("import_shops", shops)
    sheets = confirm(office, USERS, preview(office, USERS, users), route="mail")

    assert "500人に招待のメールを送ります。1,000人の招待状" in sheets.text
    assert sheets.context["page"].paginator.count == 1000
    assert Shop.objects.filter(offers="au-okinawa", user__role=Role.MANAGER).count() == 200
    assert Invitation.objects.count() == User.objects.exclude(shop=None).count() == 1500
    with CaptureQueriesContext(connection) as again:
        assert "変更なし200件" in run("import_shops", shops)
        assert "変更なし1,500件" in run("import_users", users)
    assert not [q for q in again if q["sql"].startswith(("INSERT", "UPDATE", "DELETE"))]


def test_shops_are_read_as_people_and_excel_write_them(run):
    row = shop_row(
        "ＯＫ００９", phone="988765432", hours="10時から", offers="ＡＵ-okinawa、 shiki-tokyo"
    )
    run("import_shops", as_csv([["店舗一覧"], SHOP_HEADINGS, [], row], "cp932"))
    shop = Shop.objects.get()
    assert (shop.dealer_code, shop.phone) == ("OK009", "098-876-5432")
    assert [offer.pk for offer in shop.offers.all()] == ["au-okinawa", "shiki-tokyo"]


def test_every_wrong_row_of_shops_is_named_and_none_is_loaded(load_shops):
    load_shops(shop_row("007"))
    with pytest.raises(CommandError) as refusal:
        load_shops(
            shop_row("A1"),
            shop_row("a1"),
            shop_row(7),
            shop_row("A3", name="", phone="12"),
            shop_row("A4", name="でんき😀"),
            shop_row("A5", offers="au-tokyo"),
            shop_row("1.2E+15"),
        )
    lines = str(refusal.value).splitlines()[1:]
    expected = ["3行目.*2行目と", "4行目.*「007」", "5行目.*店舗名", "5行目.*電話番号"]
    expected += ["6行目.*印字", "7行目.*au-tokyo.*au-okinawa", "8行目.*桁が失われ"]
    assert len(lines) == len(expected)
    assert all(map(re.match, expected, lines)), lines
    assert Shop.objects.count() == 1


def test_an_empty_optional_cell_keeps_a_value_and_a_word_removes_it(load_shops):
    def company():
        shop = Shop.objects.get()
        return shop.company, shop.company_address, shop.offers.count()

    load_shops([*shop_row("A1", company="見本商事"), "那覇市1"], more=["運営会社の住所"])
    assert "変更なし1件" in load_shops(shop_row("A1", offers=""))
    assert company() == ("見本商事", "那覇市1", 1)
    assert "運営会社の住所がありません" in load_shops(shop_row("A1", company="別の商事"))
    assert company() == ("別の商事", "", 1)
    load_shops(shop_row("A1", company="なし", offers="なし"))
    assert company() == ("", "", 0)


def test_every_wrong_row_of_users_is_named_and_none_is_loaded(load_users, staff):
    with pytest.raises(CommandError) as refusal:
        load_users(
            ["good", "金城 ゆい", "審査担当", "", ""],
            ["STAFF", "金城 ゆい", "店長", "OK001", ""],
            ["a b", "金城 ゆい", "店長", "OK001", ""],
            ["c", "金城 ゆい", "部長", "", ""],
            ["d", "金城 ゆい", "店長", "", ""],
            ["e", "金城 ゆい", "店長", "OK999", "yui@"],
        )
    named = re.findall(r"(\d)行目: 「(\w+)」", str(refusal.value))
    assert named == [
        *(("3", "ユーザー名"), ("4", "ユーザー名"), ("5", "役割")),
        *(("6", "販売店コード"), ("7", "販売店コード"), ("7", "メールアドレス")),
    ]
    assert list(User.objects.all()) == [staff]


def test_a_changed_user_keeps_their_password_and_loses_their_sign_ins(
    load_users, staff, other_staff, sign_in
):
    moved, renamed = sign_in(staff), sign_in(other_staff)
    load_users(
        ["staff", "知念 あおい", "店長", "OK002", "aoi@example.jp"],
        ["other", "照屋 蓮", "店舗スタッフ", "OK002", ""],
    )
    staff.refresh_from_db()
    assert (staff.role, staff.shop) == (Role.MANAGER, other_staff.shop)
    assert staff.check_password(PASSWORD)
    assert not Invitation.objects.exists()
    assert (is_signed_in(moved), is_signed_in(renamed)) == (False, True)


@pytest.mark.parametrize(("role", "state"), [("審査担当", ""), ("管理者", "無効")])
def test_the_last_administrator_who_can_sign_in_is_kept(load_users, administrator, role, state):
    rows = [["admin", "平良 かおる", role, "", "", state], ["new", "金城 ゆい", "管理者"]]
    with pytest.raises(CommandError, match=r"2行目.*管理者がいなくなる"):
        load_users(*rows, more=["状態"])
    make_user("second", "伊波 まこと", Role.ADMIN)
    load_users(*rows, more=["状態"])
    assert not User.objects.filter(username="admin", is_superuser=True, is_active=True).exists()


def test_an_administrator_does_not_demote_themselves_by_a_file(office):
    make_user("second", "伊波 まこと", Role.ADMIN)
    shown = preview(office, USERS, as_xlsx([USER_HEADINGS, ["admin", "平良 かおる", "審査担当"]]))
    assert "2行目: 「役割」列：ご自分の分は変えられません" in shown.text


def test_the_command_mails_whom_it_can_and_says_who_is_left(run):
    rows = [["a", "金城 ゆい", "審査担当", "", "a@example.jp"], ["b", "金城 れん", "審査担当"]]
    content = as_csv([USER_HEADINGS, *rows])
    assert "まだ取り込んでいません（追加2件" in run("import_users", content, "--dry-run")
    assert not User.objects.exists()
    assert "1人はまだ招待していません" in run("import_users", content)
    assert [each.user.username for each in Invitation.objects.all()] == ["a"]
    assert not any(user.has_usable_password() for user in User.objects.all())


def test_a_preview_writes_nothing_and_a_second_press_adds_nothing(office, editions):
    shown = preview(office, SHOPS, as_xlsx([SHOP_HEADINGS, shop_row("A1", name="<b>店")]))
    assert "&lt;b&gt;店" in shown.text
    assert not Shop.objects.exists()
    assert "追加1件" in confirm(office, SHOPS, shown).text
    assert "すでに取り込み済み" in confirm(office, SHOPS, shown).text
    assert Shop.objects.count() == LogEntry.objects.count() == 1


def test_a_stale_preview_is_shown_again_and_not_loaded(office, shop):
    shown = preview(office, SHOPS, as_xlsx([SHOP_HEADINGS, shop_row("OK001")]))
    Shop.objects.update(hours="9:00〜17:00")
    again = confirm(office, SHOPS, shown)
    assert "営業時間：9:00〜17:00 → 10:00〜19:00" in again.text
    assert Shop.objects.get().hours == "9:00〜17:00"
    confirm(office, SHOPS, again)
    assert Shop.objects.get().hours == "10:00〜19:00"


@pytest.mark.parametrize("page", [SHOPS, USERS])
def test_the_downloaded_list_loads_with_no_change(office, staff, page):
    Shop.objects.update(name="=1+1　店", company="<r>見本</r>", company_address="那覇市1")
    User.objects.filter(pk=staff.pk).update(display_name="=知念　葵", is_active=False)
    (empty,) = sheets_of(office.get(f"{page}import/template/")).values()
    assert set(empty[0]) >= set(SHOP_HEADINGS if page == SHOPS else USER_HEADINGS)
    filled = office.get(f"{page}import/template/?filled")
    assert sheets_of(filled)
    plan = preview(office, page, filled.content).context["plan"]
    assert (plan.changes, plan.unchanged) == ([], 1 if page == SHOPS else 2)


@pytest.mark.parametrize(
    "content", [b"", b"\x00\x01", as_csv([SHOP_HEADINGS]), as_csv([USER_HEADINGS])]
)
def test_a_file_that_is_no_list_of_shops_is_refused_on_the_page(office, content):
    assert preview(office, SHOPS, content).context["form"].errors["file"]


def test_offers_are_given_to_and_taken_from_many_shops_at_once(office, staff, other_staff):
    def change(page, how):
        chosen = {"action": "change_offers", "_selected_action": staff.shop_id, "select_across": 1}
        assert "対象は2店舗" in office.post(page, chosen | {"index": 0}).text
        office.post(page, chosen | {"confirmed": "", "how": how, "offers": ["shiki-tokyo"]})
        return Shop.objects.filter(offers="shiki-tokyo").count()

    assert change(SHOPS, "add") == 2
    assert change(f"{SHOPS}?offers__code__exact=shiki-tokyo", "remove") == 0
    assert Shop.objects.filter(offers="au-okinawa").count() == 2


@pytest.mark.parametrize(
    "cell",
    [date(2026, 10, 19), time(10), "10月19日", "19-Oct", "2026/10/19", "#NAME?", "1.2E+11"],
    ids=str,
)
def test_text_that_excel_has_converted_is_refused(load_shops, load_users, cell):
    rows = [shop_row(key, **{key: cell}) for key in ("name", "address", "hours", "company")]
    with pytest.raises(CommandError) as refusal:
        load_shops(*rows, shop_row(cell))
    for heading in ("店舗名", "住所", "営業時間", "運営会社", "販売店コード"):
        assert re.search(f"「{heading}」列：.*Excel", str(refusal.value))
    with pytest.raises(CommandError, match=r"「氏名」列：.*Excel"):
        load_users(["kinjo", cell, "審査担当", "", ""])


def test_hours_may_be_brief_but_not_a_dates_serial_number(load_shops):
    with pytest.raises(CommandError, match="「46314」は数値"):
        load_shops(shop_row("A", hours=46314))
    assert "追加2件" in load_shops(shop_row("A", hours="10-19"), shop_row("B", hours="24時間"))


def test_a_registered_code_may_look_like_a_date(load_shops, load_users, shop):
    Shop.objects.update(dealer_code="2019-1-2")
    assert "変更1件" in load_shops(shop_row("2019-1-2"))
    assert "追加1件" in load_users(["kinjo", "金城 ゆい", "店長", "2019-1-2", ""])


def test_an_older_list_that_brings_back_a_leaver_is_pointed_out(office, staff):
    older = office.get(f"{USERS}import/template/?filled=1").content
    User.objects.filter(pk=staff.pk).update(is_active=False)
    cautions = preview(office, USERS, older).text.partition("お確かめください")[2]
    assert "知念 あおいさんが、有効に戻ります" in cautions
