"""Whose fault it is that a mail was not taken."""

import re
from dataclasses import dataclass
from smtplib import SMTPDataError, SMTPRecipientsRefused, SMTPResponseException

from applications.documents.models import Document
from denki_site.smtp import Unconfirmed

Blame = Document.Blame

STATUS = re.compile(r"[45]\.\d{1,3}\.\d{1,3}\b")
# RFC 3463 and 7505: no such mailbox or domain, a malformed address, a closed or full mailbox.
OF_THE_MAILBOX = re.compile(r"5\.(1\.(1|2|3|4|6|10)|2\.[12])")
OF_POLICY = "5.7."
# Many servers give no status, and refuse the site with the same code as an unknown mailbox.
MAILBOX_CODES = (501, 550, 551, 552, 553)
ABOUT_THE_SITE = re.compile(r"relay|auth|rcpthosts|client|helo|tls|block|spam|polic|denied")


@dataclass(frozen=True)
class Fault:
    blame: Blame
    # The reply's numbers, or the error's class. A reply's words can quote the address.
    code: str


def diagnose(error: Exception) -> Fault:
    """In doubt it is the site's, because that is tried again and blames no customer."""
    if isinstance(error, SMTPRecipientsRefused):
        code, reply = next(iter(error.recipients.values()))
    elif isinstance(error, SMTPResponseException):
        code, reply = error.smtp_code, error.smtp_error  # type: ignore[assignment]
    else:
        blame = Blame.UNCONFIRMED if isinstance(error, Unconfirmed) else Blame.SITE
        return Fault(blame, type(error).__name__)

    text = reply.decode(errors="replace") if isinstance(reply, bytes) else str(reply)
    status = found[0] if (found := STATUS.match(text)) else ""
    words = re.sub(r"\S+@\S+", "", text.lower())
    if not isinstance(error, SMTPRecipientsRefused | SMTPDataError) or "sender" in words:
        blame = Blame.SITE
    elif OF_THE_MAILBOX.fullmatch(status) and code >= 500:
        blame = Blame.ADDRESS
    elif ABOUT_THE_SITE.search(words) or status.startswith(OF_POLICY):
        blame = Blame.SITE
    elif code < 500:
        blame = Blame.BUSY
    else:
        is_of_mailbox = isinstance(error, SMTPRecipientsRefused) and code in MAILBOX_CODES
        blame = Blame.ADDRESS if is_of_mailbox else Blame.SITE
    return Fault(blame, f"{code} {status}".strip())
