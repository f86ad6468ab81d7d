"""What the tests of documents do to an application, and how they read a PDF."""

import io
import re
import shutil
import subprocess
from datetime import timedelta
from random import Random

from django.core.management import CommandError, call_command
from django.test import Client
from django.urls import reverse
from django.utils import timezone
from django_tasks_db.models import DBTaskResult

from applications.demo import counter, customers
from applications.documents import links, making
from applications.models import Attachment
from applications.operations import attachments, decisions, drafts, retailer
from denki_site.accounts.models import Role, User
from tests.browser.conftest import missing
from tests.conftest import PLACES, make_user
from tests.sign_in import sign_in_as

EMAIL = "hanako@example.jp"
BORN = "1975-04-15"


def work():
    """Run the jobs that are due, as the worker would, but inside the test's transaction."""
    while job := DBTaskResult.objects.ready().first():
        job.task.call(*job.args_kwargs["args"])
        job.set_successful(None)


def form_contract(application, reviewer, *, start_in=30):
    now, today = timezone.now(), timezone.localdate()
    acting = {"application": application, "now": now}
    for flag in application.open_flags:
        decisions.clear_flag(**acting, code=flag.code, outcome="確認しました", reviewer=reviewer)
    decisions.approve(**acting, reviewer=reviewer)
    retailer.request_switch(**acting, batch=1, by=reviewer)
    start = today + timedelta(days=start_in)
    retailer.record_contract(**acting, contract_date=today, start_date=start, by=reviewer)
    return application.documents.filter(kind="contract").first()


def reopen(application, reviewer, staff):
    now = timezone.now()
    decisions.return_to_shop(application=application, reason="名義", reviewer=reviewer, now=now)
    return drafts.reopen(application=application, staff=staff, now=now)


def sign_again(application, reviewer, staff, *, electronic=True, **changes):
    draft = reopen(application, reviewer, staff)
    answers, now = application.answers | changes, timezone.now()
    return counter.take(draft, answers, staff=staff, now=now, electronic_delivery=electronic)


def begin(staff, **given):
    draft = drafts.start(offer_code="au-okinawa", staff=staff, now=timezone.now())
    today, place = timezone.localdate(), PLACES["au-okinawa"]
    answers = customers.customer(
        draft.terms, today=today, random=Random(99), place=place, given=given
    )
    return draft, answers


def photograph(draft, kind=Attachment.BILL):
    taken = customers.photographed_paper("用紙", {})
    return attachments.attach(
        draft=draft, kind=kind, title="用紙", photograph=taken, now=timezone.now()
    )


def kinds(application):
    return list(application.events.values_list("kind", flat=True))


def link_path(application):
    return reverse("documents:copy", args=[links.token(links.current(application))])


def phone_for(application):
    """A customer's browser that has passed the check of the birth date."""
    phone = Client()
    phone.post(link_path(application), {"birth_date": application.answers["birth_date"]})
    return phone


def content(document):
    return making.content_of(document, now=timezone.now())


def poppler(tool, *arguments, pdf=None):
    if not shutil.which(tool):
        missing("poppler-utils")
    return subprocess.run([tool, *arguments], input=pdf, capture_output=True).stdout.decode()


def text_of(pdf):
    """In the order drawn, without the spaces and line breaks that setting it brought."""
    return squeezed(poppler("pdftotext", "-raw", "-", "-", pdf=pdf))


def squeezed(text):
    return "".join(text.split())


def run(command, *arguments):
    """A management command's output, and whether it succeeded."""
    output = io.StringIO()
    try:
        call_command(command, *arguments, stdout=output)
    except CommandError as error:
        return f"{output.getvalue()}{error}", False
    return output.getvalue(), True


def badge():
    """The count beside 書面の交付 in the back office's menu, and the lists that it leads to."""
    onlooker = User.objects.filter(username="onlooker").first()
    client = sign_in_as(Client(), onlooker or make_user("onlooker", "見本 審査", Role.REVIEWER))
    page = client.get(reverse("documents:outstanding"))
    shown = re.search(r'書面の交付 <span class="badge caution">(\d+)', page.text)
    lists = {
        name: len(page.context[name]) for name in ("unmade", "unmailed", "to_post", "at_shops")
    }
    assert (int(shown[1]) if shown else 0) == sum(lists.values())
    return {name: count for name, count in lists.items() if count}
