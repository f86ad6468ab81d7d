import pytest
from django.contrib.admin.models import LogEntry

from denki_site.accounts import second_factor
from denki_site.accounts.models import Invitation, Role, User
from denki_site.accounts.tablet import pins
from tests.conftest import make_user
from tests.denki_site.accounts.authenticator import is_signed_in
from tests.denki_site.accounts.test_admin import edit
from tests.denki_site.accounts.test_invitations import accept, printed

STAFF = "/shop/staff/"


@pytest.fixture
def press(sign_in, manager):
    client = sign_in(manager)
    return lambda action, user: client.post(f"{STAFF}{user.pk}/", {"action": action}, follow=True)


def test_a_manager_invites_staff_to_their_own_shop_whatever_is_posted(
    sign_in, manager, other_staff
):
    typed = {"username": "new", "display_name": "金城 ゆい"}
    forged = {"role": "admin", "shop": other_staff.shop_id, "is_superuser": "on"}
    (code,) = printed(sign_in(manager).post(STAFF, typed | forged, follow=True))
    new = User.objects.get(username="new")
    assert (new.role, new.shop, new.is_superuser) == (Role.STAFF, manager.shop, False)
    assert accept(code).status_code == 302
    again = sign_in(manager).post(STAFF, typed | {"username": "OTHER"})
    assert "使われています" in again.text
    assert "金城 ゆい" in again.text


def test_a_manager_can_touch_nobody_but_their_own_staff(press, sign_in, manager, other_staff):
    beside = [make_user(role, "同僚", role, manager.shop) for role in ("reviewer", "admin")]
    others = [
        manager,
        other_staff,
        make_user("second", "同僚", Role.MANAGER, manager.shop),
        *beside,
    ]
    for user in others:
        for action in ("paper", "disable", "unlock", "second_factor"):
            assert press(action, user).status_code == 404
    assert sign_in(manager).get(STAFF).context["rows"] == []
    assert not Invitation.objects.exists()
    assert not User.objects.filter(is_active=False).exists()


def test_a_manager_undoes_their_own_disabling_but_not_an_administrators(
    press, office, sign_in, staff, manager
):
    client = sign_in(staff)
    press("disable", staff)
    press("enable", staff)
    assert not is_signed_in(client)
    assert User.objects.get(pk=staff.pk).is_active
    assert LogEntry.objects.filter(user=manager).count() == 2

    edit(office, staff, is_active=False)
    press("disable", staff)
    assert "管理者が利用を停止" in press("enable", staff).text
    assert not User.objects.get(pk=staff.pk).is_active


def test_a_manager_resets_a_pin_a_lock_out_and_an_authenticator(person, press, staff):
    person(staff).enrol()
    pins.set_pin(user=staff, pin="2580")
    for _ in range(5):
        person(staff).give_password(password="wrong")
    press("unlock", staff)
    press("second_factor", staff)
    assert not pins.accepts_pin(User.objects.get(pk=staff.pk))
    assert not second_factor.is_enrolled(staff)
    assert is_signed_in(person(staff).enrol())


def test_sheets_are_their_issuers_alone_and_end_when_the_issuer_leaves(
    press, office, sign_in, staff, manager, other_manager
):
    (code,) = printed(press("paper", staff))
    for client in (office, sign_in(other_manager)):
        assert printed(client.get("/invitation-sheets/")) == []
    edit(office, manager, is_active=False)
    assert accept(code).status_code == 404


def test_a_manager_works_the_counter_on_a_remembered_tablet(person, manager, make_application):
    tablet = person(manager).enrol(remember="on")
    tablet.post("/logout/")
    assert is_signed_in(person(manager).give_password(tablet))
    assert make_application(by=manager).shop == manager.shop


def test_a_manager_needs_a_shop(office, staff):
    assert "所属店舗を選んで" in edit(office, staff, role="manager", shop="").text
