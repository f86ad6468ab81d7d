"""The worker's job of mailing an invitation. Its arguments hold no code."""

import logging
from datetime import timedelta
from email.utils import make_msgid
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMessage
from django.template.loader import render_to_string
from django.utils import timezone
from django_tasks import task

from denki_site.accounts import invitations
from denki_site.accounts.models import Invitation

logger = logging.getLogger(__name__)

WAITS = [timedelta(minutes=minutes) for minutes in (2, 10, 30)]


# A chain's worth of invitations must not hold up a customer's documents.
@task(priority=-1)
def mail_invitation(invitation_id: int, attempt: int = 0) -> None:
    now = timezone.now()
    queued = Invitation.objects.filter(pk=invitation_id, route=Invitation.Route.QUEUED)
    invitation = queued.first()
    if not (invitation and invitations.works(invitation, now=now)):
        return
    try:
        _message(invitation).send()
    except Exception as error:  # Each mail backend has errors of its own.
        logger.warning("Invitation %s was not mailed: %s", invitation_id, type(error).__name__)
        if attempt < len(WAITS):
            later = mail_invitation.using(run_after=now + WAITS[attempt])
            later.enqueue(invitation_id, attempt + 1)
        else:
            queued.update(route=Invitation.Route.FAILED)
    else:
        queued.update(route=Invitation.Route.MAILED)


def _message(invitation: Invitation) -> EmailMessage:
    context = {"invitation": invitation, "url": invitations.url(invitation)}
    return EmailMessage(
        subject=f"{'【見本】' if settings.DENKI_DEMO else ''}【でんき受付】パスワード設定のご案内",
        body=render_to_string("accounts/invitation_mail.txt", context),
        to=[invitation.user.email],
        headers={
            "Auto-Submitted": "auto-generated",
            "Message-ID": make_msgid(domain=urlsplit(settings.DENKI_BASE_URL).hostname),
        },
    )
