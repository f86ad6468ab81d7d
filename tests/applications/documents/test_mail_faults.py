import asyncio
import json
from datetime import timedelta

import pytest
from aiosmtpd.controller import Controller
from django.urls import reverse
from django.utils import timezone

from applications.documents import links, tasks
from denki_site.logs import JsonFormatter
from tests.applications.conftest import PostOffice, free_port
from tests.applications.documents.helpers import badge, work

# Its words must not be taken for the server's.
EMAIL = "relay.sender@example.jp"


class MoodyOffice(PostOffice):
    sender_refusal = verdict = None
    delay, hangs_up = 0, False

    async def handle_MAIL(self, server, session, envelope, address, options):
        envelope.mail_from = address
        return self.sender_refusal or "250 OK"

    async def handle_DATA(self, server, session, envelope):
        accepted = self.verdict or await super().handle_DATA(server, session, envelope)
        await asyncio.sleep(self.delay)
        if self.hangs_up:
            server.transport.abort()
        return accepted


@pytest.fixture
def office(settings):
    office = MoodyOffice()
    server = Controller(office, hostname="127.0.0.1", port=free_port(), ready_timeout=30)
    server.start()
    settings.EMAIL_BACKEND = "denki_site.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = server.hostname, server.port
    yield office
    server.stop()


@pytest.fixture
def every_attempt(time_machine):
    def make():
        for wait in [timedelta(), *tasks.MAIL_WAITS]:
            time_machine.move_to(timezone.now() + wait + timedelta(seconds=1))
            work()

    return make


def logged(caplog):
    (record,) = (each for each in caplog.records if each.name.endswith(".mail"))
    line = JsonFormatter().format(record)
    assert "example.jp" not in line
    return json.loads(line)


@pytest.mark.slow
def test_a_server_that_is_slow_to_accept_gets_one_copy(issue, office, settings, every_attempt):
    settings.EMAIL_TIMEOUT, office.delay = 1, 1.5
    application = issue(email=EMAIL)
    every_attempt()
    assert (len(office.messages), application.documents.get().mail) == (1, "sent")


@pytest.mark.slow
@pytest.mark.parametrize("mood", [{"delay": 60}, {"hangs_up": True}], ids=["silent", "hangs up"])
def test_a_mail_that_may_have_gone_is_left_to_a_person(
    issue, office, settings, every_attempt, mood
):
    settings.EMAIL_ACCEPTANCE_TIMEOUT = 1
    vars(office).update(mood)
    application = issue(email=EMAIL)
    every_attempt()
    assert (len(office.messages), application.documents.get().mail) == (1, "failed")
    assert application.events.get(kind="mail_failed").facts["why"] == "unconfirmed"


@pytest.mark.parametrize(
    ("stage", "reply", "code"),
    [
        ("refusal", f"554 5.7.1 <{EMAIL}>: Relay access denied", "554 5.7.1"),
        ("refusal", "530 5.7.0 Authentication required", "530 5.7.0"),
        ("refusal", "550 relay not permitted", "550"),
        ("refusal", "550 5.1.0 <no-reply@example.jp>: Sender address rejected", "550 5.1.0"),
        ("refusal", "454 4.7.1 Relay access denied", "454 4.7.1"),
        ("sender_refusal", "530 5.7.0 Must issue a STARTTLS command first", "530 5.7.0"),
        ("verdict", "554 Message rejected: Email address is not verified", "554"),
    ],
)
def test_a_fault_of_the_site_is_logged_and_the_mail_goes_once_it_is_mended(
    issue, office, caplog, every_attempt, stage, reply, code
):
    setattr(office, stage, reply)
    application = issue(email=EMAIL)
    work()
    assert logged(caplog).items() >= {"level": "ERROR", "blame": "site", "reply": code}.items()

    setattr(office, stage, None)
    every_attempt()
    assert (len(office.messages), application.documents.get().mail) == (1, "sent")


@pytest.mark.parametrize(
    ("reply", "blame", "state"),
    [
        (f"550 5.1.1 <{EMAIL}>: User unknown in relay recipient table", "address", "failed"),
        (f"550 Unknown user {EMAIL}", "address", "failed"),
        ("556 5.1.10 The domain takes no mail", "address", "failed"),
        ("452 4.2.2 Mailbox full", "busy", "queued"),
    ],
)
def test_only_a_lasting_refusal_of_the_mailbox_is_final(issue, office, caplog, reply, blame, state):
    office.refusal = reply
    application = issue(email=EMAIL)
    work()
    assert (logged(caplog)["blame"], application.documents.get().mail) == (blame, state)


def test_a_reviewer_sees_the_sites_fault_at_once_and_resends_all_when_it_is_mended(
    issue, office, every_attempt, sign_in, reviewer
):
    office.refusal = "554 5.7.1 Relay access denied"
    spent, unlinked = issue(email="first@example.jp"), issue(email="second@example.jp")
    every_attempt()
    assert spent.documents.get().mail == "failed"
    links.revoke(application=unlinked, why="staff", by=reviewer, now=timezone.now())
    issue(email="third@example.jp")
    work()
    assert badge() == {"unmailed": 3}
    client = sign_in(reviewer)
    page = client.get(reverse("documents:outstanding")).text
    assert "管理者に「554 5.7.1」と伝え" in page
    assert "メールアドレスを確かめ" not in page

    office.refusal = None
    page = client.post(reverse("documents:resend_all"), follow=True).text
    assert "2件の再送を受け付けました" in page
    assert "1件は再送できませんでした" in page
    client.post(reverse("documents:resend_all"))
    every_attempt()
    assert sorted(each["To"] for each in office.messages) == [
        "first@example.jp",
        "third@example.jp",
    ]
    assert badge() == {"unmailed": 1}
