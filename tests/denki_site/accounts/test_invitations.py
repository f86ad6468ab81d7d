import re
from datetime import timedelta
from functools import partial

import pytest
from django.apps import apps
from django.test import Client
from django.utils import timezone
from django_tasks_db.models import DBTaskResult

from denki_site.accounts import invitations, tasks
from denki_site.accounts.models import Invitation, Role, User
from denki_site.backups import tables
from tests.concurrency import at_once
from tests.conftest import PASSWORD
from tests.denki_site.accounts.authenticator import CODE_PAGE, is_signed_in
from tests.denki_site.accounts.test_admin import USERS, act, edit

CHOSEN = "jibun-dake-no-aikotoba"
NEWCOMER = {"username": "new", "display_name": "金城 ゆい", "role": "reviewer", "is_active": True}


def printed(response):
    return [code.replace("-", "") for code in re.findall(r"data-code>([^<]+)", response.text)]


def sheet_for(office, user):
    chosen = {"action": "invite_on_paper", "_selected_action": user.pk}
    (code,) = printed(office.post(USERS, chosen, follow=True))
    return code


def accept(code, client=None, password=CHOSEN):
    typed = {"new_password": password, "repeated": password}
    return (client or Client()).post(f"/invitation/{code}/", typed)


def work_off():
    while job := DBTaskResult.objects.first():
        job.delete()
        tasks.mail_invitation.call(*job.args_kwargs["args"])


def test_a_new_user_chooses_a_password_once_and_still_enrols(office, person):
    (code,) = printed(office.post(f"{USERS}add/", NEWCOMER, follow=True))
    client = Client()
    typed = "-".join(code).lower().replace("o", "0")
    assert "金城 ゆい" in client.post("/invitation/", {"code": typed}, follow=True).text
    assert "12" in str(accept(code, password="short").context["form"].errors)

    assert accept(code, client).url == CODE_PAGE
    assert not is_signed_in(client)
    assert accept(code, password=PASSWORD).status_code == 404
    newcomer = person(User.objects.get(username="new"))
    newcomer.password = CHOSEN
    assert newcomer.enrol().get("/review/").status_code == 200


def test_a_mailed_code_is_in_no_table_and_on_no_page(office, smtp):
    office.post(f"{USERS}add/", NEWCOMER | {"email": "yui@example.jp"})
    stored = b"".join(line for table in tables.all_tables(apps) for line in tables.dump(table))
    work_off()
    (message,) = smtp.messages
    code = re.search(r"/invitation/(\w+)/", message.get_content())[1]

    assert message["To"] == "yui@example.jp"
    assert code.encode() not in stored
    assert printed(office.get("/invitation-sheets/")) == []
    assert accept(Invitation.objects.get().code_digest).status_code == 404
    assert "メールで招待中" in office.get(USERS).text
    assert accept(code).status_code == 302


def test_mail_that_cannot_be_sent_is_tried_again_and_then_shown(office, smtp):
    smtp.refusal = "451 4.3.0 later"
    office.post(f"{USERS}add/", NEWCOMER | {"email": "yui@example.jp"})
    work_off()
    assert "メールを送れませんでした" in office.get(USERS, {"invitation": "needed"}).text
    assert "ログインできない人が1人" in office.get("/admin/").text


def test_an_invitation_expires_and_can_be_issued_again(clock, sign_in, administrator, staff):
    first = sheet_for(sign_in(administrator), staff)
    clock.shift(timedelta(days=7))
    assert Client().get(f"/invitation/{first}/").status_code == 200
    clock.shift(timedelta(days=1))
    assert accept(first).status_code == 404
    second, third = (sheet_for(sign_in(administrator), staff) for _ in range(2))
    assert [accept(code).status_code for code in (second, third)] == [404, 302]


def test_a_reset_keeps_the_old_password_until_it_is_used_and_never_skips_the_code(
    office, person, staff
):
    tablet = person(staff).enrol(remember="on")
    code, elsewhere = sheet_for(office, staff), Client()
    assert is_signed_in(tablet)
    elsewhere.cookies["tablet"] = tablet.cookies["tablet"].value
    assert accept(code, elsewhere).url == CODE_PAGE
    assert not is_signed_in(tablet)


@pytest.mark.parametrize(
    "change",
    [
        {"role": "admin"},
        {"is_active": False},
        {"email": "a@example.jp"},
        {"temporary_password": CHOSEN},
    ],
    ids=lambda change: next(iter(change)),
)
def test_a_change_to_the_user_ends_their_invitation_for_good(office, staff, change):
    code = sheet_for(office, staff)
    edit(office, staff, **change)
    edit(office, staff)
    assert accept(code).status_code == 404


def test_a_code_opens_no_more_than_it_was_issued_for(office, staff, clock):
    code = sheet_for(office, staff)
    User.objects.filter(pk=staff.pk).update(role=Role.ADMIN)
    assert invitations.find(code, now=Invitation.objects.get().issued_at) is None


def test_an_invitation_can_be_cancelled(office, staff):
    code = sheet_for(office, staff)
    act(office, "cancel_invitations", staff)
    assert "使えません" in Client().post("/invitation/", {"code": code}).text


def test_of_two_who_use_one_code_together_only_one_sets_the_password(transactional_db, reviewer):
    now = timezone.now()
    issued = invitations.issue(user=reviewer, route=Invitation.Route.PAPER, by=None, now=now)
    use = partial(invitations.accept, typed=invitations.code(issued), now=now)
    passwords = [CHOSEN, PASSWORD]
    won = at_once(*(partial(use, password=each) for each in passwords))
    reviewer.refresh_from_db()
    assert [bool(each) for each in won] == [reviewer.check_password(each) for each in passwords]
