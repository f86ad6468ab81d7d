import re
from contextlib import suppress
from copy import deepcopy
from datetime import date
from types import SimpleNamespace
from uuid import uuid4

import pytest
from django.db import connection, transaction
from django.test import Client
from django.urls import NoReverseMatch, resolve, reverse
from django.utils import timezone

from applications.counter import leaflet
from applications.demo.customers import photographed_paper
from applications.documents import links
from applications.models import Attachment
from applications.operations import attachments, decisions, drafts
from applications.review.retailer.models import ChangeList
from applications.review.retailer.operations import make_batch
from denki_site.accounts import invitations, remembered
from denki_site.accounts.models import Invitation, RememberedTablet
from denki_site.accounts.tablet import state
from eligibility.models import FuelUnit, Levy, MonthlyUnit
from tests.applications.api import walk as api
from tests.denki_site.routes import (
    AROUND_THE_CONSENT,
    AUDIENCES,
    CONSENT,
    Audience,
    all_routes,
    audience_of,
)

CUSTOMER = "喜屋武 珍之助"
WRITE = re.compile(r'(INSERT INTO|UPDATE|DELETE FROM) "(?!accounts_signin|denki_site_usage)')
# Administrators may look at these, but neither add nor delete them.
KEPT_FROM_ADMINISTRATORS = {
    "admin:accounts_rememberedtablet_add",
    "admin:accounts_rememberedtablet_delete",
    "admin:accounts_shop_delete",
    "admin:accounts_user_delete",
    "admin:applications_application_add",
    "admin:applications_application_delete",
    "admin:eligibility_storededition_delete",
} | api.KEPT_FROM_ADMINISTRATORS
# These answer only to the admin's own scripts and links, which a walk does not imitate.
NEED_MORE = {"admin:autocomplete", "admin:view_on_site"}


@pytest.fixture
def url_of(make_application, staff, reviewer):
    """`url_of(name, parameters)` points at real things, all of which belong to `staff`'s shop."""
    now = timezone.now()
    application = make_application(name=CUSTOMER, bill=True)
    decisions.approve(application=application, reviewer=reviewer, now=now)
    batch = make_batch(retailer_code=application.terms.retailer.code, by=reviewer, now=now)
    change_list = ChangeList.objects.create(retailer_code=batch.retailer_code, made_at=now)
    draft = drafts.start(offer_code=application.offer_id, staff=staff, now=now)
    drafts.park(draft=draft, now=now)
    signed_copy = attachments.attach(
        draft=draft,
        kind=Attachment.SIGNED_COPY,
        title="署名",
        photograph=photographed_paper("署名", {}),
        now=now,
    )
    remembered.remember(user=staff, name="1番", now=now)
    fuel = FuelUnit.objects.create(offer=application.offer, month=date(2026, 1, 1), per_kwh=1)
    unit = MonthlyUnit.objects.create(offer=fuel.offer, code="subsidy", month=fuel.month, per_kwh=1)
    invitation = invitations.issue(user=reviewer, route=Invitation.Route.PAPER, by=None, now=now)
    usual = {
        "app_label": "accounts",
        "code": invitations.code(invitation),
        "content_type_id": 1,
        "digest": application.edition_id,
        "draft_id": draft.pk,
        "number": application.number,
        "object_id": 1,
        "offer": application.offer_id,
        "pk": application.documents.get().pk,
        "row": batch.rows.get().pk,
        "step": "holder",
        "token": links.token(links.current(application)),
    }
    # By the start of a route's name.
    special = {
        "admin:accounts_rememberedtablet": {"object_id": RememberedTablet.objects.get().pk},
        "admin:accounts_shop": {"object_id": staff.shop_id},
        "admin:accounts_user": {"object_id": staff.pk},
        "admin:applications_application": {"object_id": application.pk},
        "admin:eligibility_fuelunit": {"object_id": fuel.pk},
        "admin:eligibility_levy": {"object_id": Levy.objects.first().pk},
        "admin:eligibility_monthlyunit": {"object_id": unit.pk},
        "admin:eligibility_storededition": {"object_id": application.edition_id},
        "applications:photograph": {"pk": application.attachments.get().pk},
        "closing:": {"pk": staff.shop_id},
        "counter:leaflet": {"token": leaflet.url(draft).split("/")[-2]},
        "counter:receipt": {"draft_id": application.draft_id},
        "counter:signed_copy": {"pk": signed_copy.pk},
        "retailer:batch": {"number": batch.number},
        "retailer:cancel": {"number": batch.number},
        "retailer:change_list": {"number": change_list.number},
        "retailer:template": {"number": batch.number},
        "shop_staff_member": {"pk": staff.pk},
    } | api.things(application, batch, change_list)

    def url(name, parameters, **instead):
        own = next((given for start, given in special.items() if name.startswith(start)), {})
        values = usual | own | instead
        return reverse(name, kwargs={parameter: values[parameter] for parameter in parameters})

    return url


def attempt(client, method, url, data=None):
    """Make a request and undo it, noting whether it wrote anything."""
    statements, cookies = [], deepcopy(client.cookies)

    def note(execute, sql, *arguments):
        statements.append(sql)
        return execute(sql, *arguments)

    with transaction.atomic(), connection.execute_wrapper(note):
        response = getattr(client, method)(url, data)
        response.body = response.getvalue()
        transaction.set_rollback(True)
    client.cookies = cookies
    response.wrote = any(map(WRITE.match, statements))
    assert response.status_code < 500, url
    assert "no-store" in response["Cache-Control"], url
    return response


def is_refusal(name, response):
    to = response.get("Location", "")
    is_sent_away = to.startswith(("/login/?next=", "/admin/login/?next="))
    # Another shop's draft is treated as one that is gone already.
    is_gone = name == "counter:discard" and to == "/"
    # These leave the refusing to the draft's own page.
    if name in ("counter:take_home", "counter:another_offer") and to.startswith("/apply/"):
        is_gone = attempt(response.client, "get", to).status_code == 404
    is_harmless = not response.wrote and CUSTOMER.encode() not in response.body
    return is_harmless and (response.status_code in (401, 403, 404, 405) or is_sent_away or is_gone)


def test_every_route_has_an_audience():
    listed = {name for name, _ in all_routes() if not name.startswith(("admin:", "api:"))}
    assert listed == set(AUDIENCES)


@pytest.mark.parametrize("visitor", sorted(Audience.PUBLIC.value))
def test_a_visitor_reaches_the_routes_meant_for_them_and_no_others(
    request, url_of, sign_in, visitor
):
    client = Client() if visitor == "anonymous" else sign_in(request.getfixturevalue(visitor))
    expected, reached = set(), set()
    for name, parameters in all_routes():
        if visitor == "administrator" and name in NEED_MORE | {"admin:login"}:
            continue
        url = url_of(name, parameters)
        if visitor in audience_of(name).value and name not in KEPT_FROM_ADMINISTRATORS:
            expected.add(url)
        responses = (attempt(client, method, url) for method in ("get", "post"))
        # The admin's own sign-out sends everyone else to the admin's index, and does nothing.
        if not all(
            is_refusal(name, each) or each.get("Location") == "/admin/" for each in responses
        ):
            reached.add(url)
    assert reached == expected


@pytest.mark.parametrize("role", ["staff", "manager", "administrator"])
def test_a_handed_over_tablet_reaches_one_drafts_consent_and_nothing_else(
    request, url_of, sign_in, shop, role
):
    user = request.getfixturevalue(role)
    user.shop = shop
    user.save()
    client = sign_in(user)
    consent = url_of("counter:consent", ["draft_id"])
    own_draft, session = resolve(consent).kwargs["draft_id"], client.session
    state.hand_over(SimpleNamespace(session=session), confine_to=consent, take_back_to="/")
    session.save()

    def is_turned_back(url):
        responses = [attempt(client, method, url) for method in ("get", "post")]
        return all(each.get("Location") == consent and not each.wrote for each in responses)

    reached = {
        name
        for name, parameters in all_routes()
        if not is_turned_back(url_of(name, parameters, draft_id=own_draft))
    }
    assert reached - set(CONSENT) == set(AROUND_THE_CONSENT)
    assert "counter:hand_back" in reached
    for name, parameters in all_routes():
        if name in CONSENT:
            assert is_turned_back(url_of(name, parameters, draft_id=uuid4())), name


@pytest.mark.parametrize("role", ["manager", "administrator"])
@pytest.mark.parametrize("absurd", ["a\0b", "9" * 30], ids=["nul", "huge"])
def test_an_absurd_value_in_a_path_a_query_or_a_form_is_never_a_server_error(
    request, url_of, sign_in, shop, absurd, role
):
    user = request.getfixturevalue(role)
    user.shop = shop
    user.save()
    client = sign_in(user)
    for name, parameters in all_routes():
        if role == "manager" and audience_of(name).value & {"staff", "administrator"}:
            continue
        url = url_of(name, parameters)
        page = attempt(client, "get", url).body.decode(errors="ignore")
        names = {"next", "page", "q", *re.findall(r'(?:name="|\?|&amp;)([\w-]+)["=]', page)}
        for method in ("get", "post"):
            attempt(client, method, url, dict.fromkeys(names, absurd))
        for parameter in parameters:
            with suppress(NoReverseMatch):  # Most routes do not match such a value at all.
                for method in ("get", "post"):
                    attempt(client, method, url_of(name, parameters, **{parameter: absurd}))
