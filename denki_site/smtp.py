"""Django's SMTP backend, made to tell a mail that was not taken from one that may have been."""

import smtplib
from typing import Any

from django.conf import settings
from django.core.mail.backends import smtp

END_OF_TEXT = b"\r\n.\r\n"


class Unconfirmed(smtplib.SMTPException):
    """The server has the whole mail and did not answer. Sending it again may deliver it twice."""


class _Connection(smtplib.SMTP):
    def send(self, s: Any) -> None:
        super().send(s)
        self._has_sent_text = isinstance(s, bytes) and s.endswith(END_OF_TEXT)

    def data(self, msg: Any) -> tuple[int, bytes]:
        """RFC 5321 4.5.3.2.6: a server may take long over this one reply, as it scans the mail."""
        assert self.sock
        self.sock.settimeout(settings.EMAIL_ACCEPTANCE_TIMEOUT)
        self._has_sent_text = False
        try:
            return super().data(msg)
        except smtplib.SMTPServerDisconnected as error:
            if self._has_sent_text:
                raise Unconfirmed from error
            raise
        finally:
            if self.sock:
                self.sock.settimeout(self.timeout)


class _TlsConnection(_Connection, smtplib.SMTP_SSL):
    pass


class EmailBackend(smtp.EmailBackend):
    @property
    def connection_class(self) -> type[smtplib.SMTP]:
        return _TlsConnection if self.use_ssl else _Connection
