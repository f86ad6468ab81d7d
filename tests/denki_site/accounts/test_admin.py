import pytest
from django.contrib import admin
from django.core.management import CommandError, call_command
from django.utils import timezone

from denki_site.accounts import second_factor
from denki_site.accounts.imports.shops import ShopImporter
from denki_site.accounts.models import Role, Shop, User
from denki_site.accounts.tablet import pins
from tests.conftest import PASSWORD, make_shop
from tests.denki_site.accounts.authenticator import is_signed_in

SHOPS, USERS = "/admin/accounts/shop/", "/admin/accounts/user/"
TEMPORARY = "kari-no-aikotoba"
SHOP = {
    "name": "見本ショップ浦添店",
    "dealer_code": "ＯＫ００９",
    "address": "沖縄県浦添市見本1-1",
    "phone": "０９８８７６５４３２",
    "hours": "10:00〜19:00",
    "offers": ["au-okinawa"],
}


def edit(office, user, **changes):
    fields = {
        "username": user.username,
        "display_name": user.display_name,
        "role": user.role,
        "shop": user.shop_id or "",
        "is_active": True,
    }
    return office.post(f"{USERS}{user.pk}/change/", fields | changes)


def act(office, action, user):
    assert office.post(USERS, {"action": action, "_selected_action": user.pk}).status_code == 302


def errors_of(response):
    return response.context["adminform"].form.errors


def test_the_admin_shows_only_this_products_pages():
    packages = {model.__module__.partition(".")[0] for model in admin.site._registry}
    assert packages <= {"applications", "denki_site", "eligibility"}


def test_a_shop_is_added_with_its_offers_and_tidy_numbers(office, editions):
    office.post(f"{SHOPS}add/", SHOP)
    shop = Shop.objects.get()
    assert (shop.dealer_code, shop.phone) == ("OK009", "098-876-5432")
    office.post(f"{SHOPS}{shop.pk}/change/", SHOP | {"hours": "9:00〜18:00", "offers": []})
    assert (Shop.objects.get().hours, shop.offers.count()) == ("9:00〜18:00", 0)


@pytest.mark.parametrize("field", ["name", "dealer_code", "address", "hours"])
def test_a_shops_text_must_be_printable(office, editions, field):
    response = office.post(f"{SHOPS}add/", SHOP | {field: "でんき😀"})
    assert "「😀」は書面に印字できません" in errors_of(response)[field][0]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"display_name": "あおい😀"}, "印字できません"),
        ({"shop": ""}, "所属店舗を選んで"),
        ({"username": "ADMIN"}, "使われています"),
        ({"temporary_password": "short"}, "12"),
    ],
)
def test_a_wrong_user_is_refused_with_the_reason(office, staff, changes, words):
    assert words in str(errors_of(edit(office, staff, **changes)))


def test_a_new_user_replaces_the_temporary_password_before_any_work(office, person):
    fields = {"username": "new", "display_name": "金城 ゆい", "role": "reviewer", "is_active": True}
    office.post(f"{USERS}add/", fields | {"temporary_password": TEMPORARY})
    newcomer = person(User.objects.get(username="new"))
    newcomer.password = TEMPORARY
    client = newcomer.enrol()
    assert newcomer.recovery_codes
    assert client.get("/review/").url == "/account/password/"
    typed = {"password": TEMPORARY, "new_password": PASSWORD, "repeated": PASSWORD}
    client.post("/account/password/", typed)
    assert client.get("/review/").status_code == 200


def test_resetting_a_password_ends_sign_ins_and_keeps_the_second_factor(office, person, staff):
    someone = person(staff)
    client = someone.enrol()
    edit(office, staff, temporary_password=TEMPORARY)
    assert not is_signed_in(client)
    someone.password = TEMPORARY
    assert not is_signed_in(someone.give_password())
    assert is_signed_in(someone.sign_in())
    assert "仮のものです" in someone.response.text


def test_disabling_a_user_ends_their_sign_ins_for_good(office, sign_in, staff):
    client = sign_in(staff)
    edit(office, staff, display_name="知念 葵")
    assert is_signed_in(client)
    edit(office, staff, is_active=False)
    edit(office, staff, is_active=True)
    assert not is_signed_in(client)


def test_an_administrator_cannot_demote_or_disable_themselves(office, administrator):
    edit(office, administrator, role="reviewer", is_active=False)
    administrator.refresh_from_db()
    assert (administrator.role, administrator.is_active) == (Role.ADMIN, True)


def test_a_lost_authenticator_is_reset(office, person, staff):
    client = person(staff).enrol(remember="on")
    act(office, "reset_second_factor", staff)
    assert not is_signed_in(client)
    assert not staff.recovery_codes.exists()
    assert is_signed_in(person(staff).enrol(client))


def test_a_pin_a_lock_out_and_sign_ins_can_each_be_cleared(office, person, sign_in, staff):
    pins.set_pin(user=staff, pin="2580")
    act(office, "reset_pin", staff)
    assert not pins.accepts_pin(User.objects.get(pk=staff.pk))

    for _ in range(5):
        person(staff).give_password(password="wrong")
    act(office, "unlock", staff)
    client = person(staff).enrol()
    assert is_signed_in(client)

    act(office, "end_sign_ins", staff)
    assert not is_signed_in(client)


def test_nothing_that_history_names_can_be_deleted(office, make_application, staff, other_staff):
    shop = make_application().shop
    assert office.post(f"{USERS}{staff.pk}/delete/", {"post": "yes"}).status_code == 403
    edit(office, staff, shop=other_staff.shop_id)
    office.post(f"{SHOPS}{shop.pk}/delete/", {"post": "yes"})
    assert Shop.objects.filter(pk=shop.pk).exists()


def test_a_shop_added_by_mistake_can_be_deleted(office, shop):
    office.post(f"{SHOPS}{shop.pk}/delete/", {"post": "yes"})
    assert not Shop.objects.exists()


def test_a_list_cannot_be_filtered_by_a_hash(office):
    assert office.get(USERS, {"password__startswith": "md5"}).status_code == 400


def test_createsuperuser_makes_an_administrator_with_a_sound_password(db, monkeypatch):
    options = {"interactive": False, "username": "first", "display_name": "平良 かおる"}
    monkeypatch.setenv("DJANGO_SUPERUSER_PASSWORD", "admin")
    with pytest.raises(CommandError):
        call_command("createsuperuser", **options)
    monkeypatch.setenv("DJANGO_SUPERUSER_PASSWORD", PASSWORD)
    call_command("createsuperuser", **options)
    first = User.objects.get()
    assert (first.role, first.is_staff, first.check_password(PASSWORD)) == (Role.ADMIN, True, True)


def test_the_only_administrator_is_let_back_in_from_the_command_line(person, administrator):
    person(administrator).enrol()
    call_command("reset_second_factor", "admin")
    assert not second_factor.is_enrolled(administrator)
    with pytest.raises(CommandError, match="no user"):
        call_command("reset_second_factor", "nobody")


def test_moving_a_shops_last_user_is_warned_of(office, staff, other_staff):
    edit(office, staff, shop=other_staff.shop_id)
    assert "見本ショップ那覇店のスタッフがいなくなりました" in office.get(USERS).text


def test_nobody_is_put_in_a_closed_shop(office, staff, other_staff):
    Shop.objects.filter(pk=other_staff.shop_id).update(closed_at=timezone.now())
    assert "閉店しています" in str(errors_of(edit(office, staff, shop=other_staff.shop_id)))


def test_the_home_names_the_first_few_shops_that_lack_something(office, shop):
    assert f"スタッフがいない店舗が1店あります（{shop.name}）。" in office.get("/admin/").text
    for number in range(5):
        make_shop(f"{number}号店", f"Z{number}")
    assert "、2号店、3号店ほか）。" in office.get("/admin/").text


def test_a_shops_form_and_its_file_use_the_same_words(office):
    form = office.get(f"{SHOPS}add/").context["adminform"].form
    headings = {column.key: column.headings[0] for column in ShopImporter.columns}
    assert {field.name: field.label for field in form} == headings
