import socket
from email import message_from_bytes, policy

import pytest
from aiosmtpd.controller import Controller


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class PostOffice:
    def __init__(self):
        self.messages, self.refusal = [], None

    async def handle_RCPT(self, server, session, envelope, address, options):
        envelope.rcpt_tos.append(address)
        return self.refusal or "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.messages.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"


@pytest.fixture
def smtp(settings):
    """A real SMTP server on loopback. Set `refusal` to the reply with which it turns mail away."""
    office = PostOffice()
    server = Controller(office, hostname="127.0.0.1", port=free_port(), ready_timeout=30)
    server.start()
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = server.hostname, server.port
    yield office
    server.stop()


@pytest.fixture
def issue(make_application, django_capture_on_commit_callbacks):
    """`make_application`, followed by what happens when its transaction commits."""

    def make(**given):
        with django_capture_on_commit_callbacks(execute=True):
            application = make_application(**given)
        application.refresh_from_db()
        return application

    return make
