"""Working the back office through its pages."""

from copy import copy
from datetime import timedelta
from uuid import uuid4

from django.urls import reverse
from django.utils import timezone
from lxml import html

from applications.models import Application
from applications.operations import decisions
from applications.retention.erasure import erase_application

FLAGGED = {"name": "比嘉 太郎", "kana": "ヒガ タロウ", "bill_name": "比嘉"}


def ago(**span):
    return timezone.now() - timedelta(**span)


def url(application, page="application"):
    return reverse(f"review:{page}", args=[application.number])


def act(desk, application, page, **data):
    """Send a form from a page that shows the application as this instance has it."""
    response = desk.post(
        url(application, page), {"version": application.version, **data}, follow=True
    )
    application.refresh_from_db()
    return response


def form_values(response):
    """What a browser would send from the page's main form, untouched."""
    (form,) = html.fromstring(response.text).xpath("//form[@class='card']")
    return dict(form.form_values())


def listed(response):
    return [row.application for row in response.context["page"].rows]


def every_page(desk, response):
    pages = [listed(response)]
    while links := html.fromstring(response.text).xpath("//a[@rel='next']/@href"):
        response = desk.get(response.request["PATH_INFO"] + links[0])
        pages.append(listed(response))
    return pages


def copies(application, count, **answers):
    """Bare rows like this one, for tests that need a long list."""
    rows, first = [], Application.objects.count()
    for serial in range(first, first + count):
        row = copy(application)
        row.pk, row.draft_id, row.number = None, uuid4(), f"1{serial:09}"
        row.set_answers({**application.answers, "supply_point": "", **answers})
        rows.append(row)
    return Application.objects.bulk_create(rows)


def erased(make_application, reviewer):
    long_ago = ago(days=500)
    application = make_application(now=long_ago, bill=True, **FLAGGED)
    on = {"application": application, "reviewer": reviewer, "now": long_ago}
    decisions.add_note(text="比嘉さまに電話した", **on)
    decisions.return_to_shop(reason="比嘉さまの名義", fields=["bill_name"], **on)
    decisions.reject(reason="比嘉さまは重複", **on)
    assert erase_application(pk=application.pk, now=timezone.now())
    application.refresh_from_db()
    return application
