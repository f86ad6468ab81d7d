from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.contrib.auth.hashers import identify_hasher
from django.test import Client

from denki_site import settings as real_settings
from denki_site.accounts.models import User
from tests.conftest import PASSWORD, make_user
from tests.denki_site.accounts.authenticator import (
    CODE_PAGE,
    RECOVERY_CODE,
    code_for,
    is_signed_in,
)

RECOVERY_PAGE = f"{CODE_PAGE}?recovery"
NEW_PASSWORD = "海ぶどう と もずく が 好き"


@pytest.mark.parametrize("role", ["staff", "reviewer", "administrator"])
def test_every_role_needs_a_password_and_then_a_code(request, person, role):
    someone = person(request.getfixturevalue(role))
    assert is_signed_in(someone.enrol())
    client = someone.give_password()
    assert not is_signed_in(client)
    assert 'id="key"' not in someone.response.text
    assert not is_signed_in(someone.give_code(client, "12345"))
    assert "コードが違います" in someone.response.text
    assert is_signed_in(someone.give_code(client))


def test_the_demo_asks_for_no_code(person, staff, settings):
    settings.DENKI_DEMO = True
    assert is_signed_in(person(staff).give_password())


def test_the_admin_has_no_door_of_its_own(client, administrator):
    typed = {"username": "admin", "password": PASSWORD}
    assert client.post("/admin/login/", typed).url == "/login/?next=/admin/"
    assert not is_signed_in(client)


def test_an_app_is_not_enrolled_until_it_gives_a_right_code(person, staff):
    someone = person(staff)
    client = someone.give_password()
    first_page = someone.response.context["key"]
    assert not is_signed_in(someone.give_code(client, "abc"))
    assert someone.response.context["key"] == first_page
    someone.enrol()
    assert someone.key != first_page


def test_a_code_works_once_and_may_be_typed_in_full_width(person, staff):
    someone = person(staff)
    someone.enrol()
    someone.clock.shift(timedelta(minutes=1))
    code = code_for(someone.key)
    first, second = someone.give_password(), someone.give_password()
    wide = "".join(chr(ord(digit) + 0xFEE0) for digit in code)
    first.post(CODE_PAGE, {"code": f"{wide[:3]}　{wide[3:]}"})
    second.post(CODE_PAGE, {"code": code})
    assert (is_signed_in(first), is_signed_in(second)) == (True, False)


def test_wrong_codes_make_even_the_right_one_wait(person, staff):
    someone = person(staff)
    someone.enrol()
    client = someone.give_password()
    for _ in range(6):
        someone.give_code(client, "1")
    assert not is_signed_in(someone.sign_in())
    assert "少し待って" in someone.response.text
    assert is_signed_in(someone.give_code(client))


def test_a_recovery_code_is_shown_once_kept_hashed_and_works_once(person, staff):
    someone = person(staff)
    client = someone.enrol()
    code = someone.recovery_codes[0]
    assert len(set(someone.recovery_codes)) == 8
    assert code not in client.get("/account/recovery-codes/").text
    assert code.replace("-", "") not in str(list(staff.recovery_codes.values()))
    assert is_signed_in(someone.sign_in(code=code.lower(), page=RECOVERY_PAGE))
    assert "残り7個" in someone.response.text
    assert not is_signed_in(someone.sign_in(code=code, page=RECOVERY_PAGE))


def test_new_recovery_codes_need_the_password_and_void_the_old(person, staff):
    someone = person(staff)
    client = someone.enrol()
    assert "違います" in client.post("/account/recovery-codes/", {"password": "x"}).text
    page = client.post("/account/recovery-codes/", {"password": PASSWORD}, follow=True)
    assert not is_signed_in(someone.sign_in(code=someone.recovery_codes[0], page=RECOVERY_PAGE))
    assert is_signed_in(
        someone.sign_in(code=RECOVERY_CODE.findall(page.text)[0], page=RECOVERY_PAGE)
    )


@pytest.mark.parametrize("meanwhile", ["waits", "is disabled", "gets another password"])
def test_half_a_sign_in_lapses(person, staff, meanwhile):
    someone = person(staff)
    someone.enrol()
    client = someone.give_password()
    if meanwhile == "waits":
        someone.clock.shift(timedelta(minutes=21))
    else:
        change = {"is_active": False} if meanwhile == "is disabled" else {"password": "!"}
        User.objects.filter(pk=staff.pk).update(**change)
    assert not is_signed_in(someone.give_code(client))


@pytest.mark.parametrize(
    ("wanted", "reached"),
    [
        ("/review/?status=returned", "/review/?status=returned"),
        ("https://other.example/", "/"),
        ("//other.example/", "/"),
        ("/\\other.example/", "/"),
        ("/a\0\n", "/"),
        ("/" + "a" * 20_000, "/"),
    ],
    ids=range(6),
)
def test_signing_in_leads_back_only_to_this_site(client, reviewer, settings, wanted, reached):
    settings.DENKI_DEMO = True
    typed = {"username": "reviewer", "password": PASSWORD, "next": wanted}
    assert client.post("/login/", typed).url == reached


def test_a_full_sign_in_forgives_wrong_pins_and_a_password_alone_does_not(person, staff):
    someone = person(staff)
    someone.enrol()
    User.objects.update(unlock_failures=10)
    client = someone.give_password()
    assert User.objects.get().unlock_failures == 10
    someone.give_code(client)
    assert User.objects.get().unlock_failures == 0


@pytest.mark.parametrize("username", ["nobody", "a\0b", "あ" * 5000, ""], ids=range(4))
def test_any_wrong_name_gets_a_message(client, db, username):
    response = client.post("/login/", {"username": username, "password": "x"})
    assert "入力内容をお確かめください" in response.text


def test_mistakes_lock_out_one_person_at_one_address_for_a_while(person, staff, settings):
    settings.DENKI_DEMO = True
    clumsy, colleague = person(staff), person(make_user("second", "金城 ゆい", shop=staff.shop))
    for _ in range(5):
        clumsy.give_password(password="wrong")
    clumsy.clock.shift(timedelta(minutes=14))
    assert not is_signed_in(clumsy.give_password())
    assert clumsy.response.status_code == 429
    assert "15分間" in clumsy.response.text
    assert is_signed_in(colleague.give_password())
    assert is_signed_in(clumsy.give_password(Client(REMOTE_ADDR="192.0.2.1")))
    clumsy.clock.shift(timedelta(minutes=2))
    assert is_signed_in(clumsy.give_password())


@pytest.mark.parametrize(("role", "minutes"), [("reviewer", 30), ("staff", 240)])
def test_an_idle_sign_in_ends(request, sign_in, clock, role, minutes):
    client = sign_in(request.getfixturevalue(role))
    clock.shift(timedelta(minutes=minutes - 1))
    assert is_signed_in(client)
    clock.shift(timedelta(minutes=minutes + 1))
    assert "時間がたったため" in client.get("/account/password/", follow=True).text
    assert not is_signed_in(client)


def test_a_busy_sign_in_ends_after_twelve_hours(sign_in, reviewer, clock):
    client = sign_in(reviewer)
    for _ in range(28):
        clock.shift(timedelta(minutes=25))
        assert is_signed_in(client)
    clock.shift(timedelta(minutes=25))
    assert not is_signed_in(client)


def change_password(client, new, *, old=PASSWORD, repeated=None):
    typed = {"password": old, "new_password": new, "repeated": repeated or new}
    return client.post("/account/password/", typed)


def test_a_new_password_is_hashed_with_argon2_and_ends_other_sign_ins(sign_in, reviewer, settings):
    settings.PASSWORD_HASHERS = real_settings.PASSWORD_HASHERS + settings.PASSWORD_HASHERS
    reviewer.set_password(PASSWORD)
    reviewer.save()
    here, elsewhere = sign_in(reviewer), sign_in(reviewer)
    change_password(here, NEW_PASSWORD)
    reviewer.refresh_from_db()
    assert reviewer.check_password(NEW_PASSWORD)
    assert identify_hasher(reviewer.password).algorithm == "argon2"
    assert (is_signed_in(here), is_signed_in(elsewhere)) == (True, False)


@pytest.mark.parametrize(
    ("new", "others"),
    [
        ("short-one", {}),
        ("839201748392017", {}),
        ("1qaz2wsx3edc", {}),
        ("reviewer-2026", {}),
        (PASSWORD, {}),
        (NEW_PASSWORD, {"repeated": "something else"}),
        (NEW_PASSWORD, {"old": "wrong"}),
    ],
)
def test_a_poor_change_of_password_is_refused_in_japanese(sign_in, reviewer, new, others):
    errors = change_password(sign_in(reviewer), new, **others).context["form"].errors
    assert errors
    assert all(message.endswith("。") for messages in errors.values() for message in messages)
    assert User.objects.get().check_password(PASSWORD)


def test_guessing_at_the_change_form_locks_out_and_stores_no_password(sign_in, reviewer):
    client = sign_in(reviewer)
    responses = [change_password(client, "my-next-secret", old="my-guess") for _ in range(5)]
    assert responses[-1].status_code == 429
    assert "my-" not in AccessAttempt.objects.get().post_data
