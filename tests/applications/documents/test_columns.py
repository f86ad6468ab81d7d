"""Every column of the evidence is changed in turn, so a new one fails here until it is checked."""

from datetime import date, timedelta
from uuid import UUID, uuid4

import pytest
from django.db import IntegrityError, transaction
from django.utils import timezone

from applications import history
from applications.demo import counter
from applications.documents import columns, delivery, verification
from applications.documents.models import Document, SealCertificate
from applications.models import Application, Attachment, Consent, Event, EventPayload, Visit
from applications.operations import drafts, endings, retailer, reversals
from applications.retention import erasure
from denki_site.accounts.models import Shop
from tests.applications.documents.helpers import content, form_contract, run
from tests.applications.documents.test_verification import force, note

MODELS = [Application, Consent, Event, EventPayload, Document, Attachment]
SINCE_1_0_0 = {"draft", "shop", "offer", "request_due", "cooling_off_until"}


def problems(application):
    return verification.problems(verification.read_record(application.pk))


def another(field, value):
    """A value that the column could hold, and does not."""
    if field.is_relation:
        others = field.related_model.objects.exclude(pk=value).order_by("pk")
        return others.values_list("pk", flat=True).last()
    match value:
        case bool():
            return not value
        case int():
            return value + 1000
        case date():
            return value + timedelta(days=1)
        case UUID():
            return uuid4()
        case dict():
            return value | {"added": 1}
        case None:
            return (
                timezone.now() if field.get_internal_type() == "DateTimeField" else date(2030, 1, 1)
            )
        case _ if field.choices:
            return next(choice for choice, _ in field.choices if choice != value)
        case _:
            return value[:-1] + ("1" if value.endswith("0") else "0")


def unnoticed(application, row):
    """The columns that can be changed with no complaint from the database or from verification."""
    found = set()
    for field in row._meta.concrete_fields:
        if field.primary_key:
            continue
        change = {field.attname: another(field, getattr(row, field.attname))}
        with transaction.atomic():
            try:
                force(type(row).objects.filter(pk=row.pk), **change)
            except IntegrityError:
                pass
            else:
                if not problems(application):
                    found.add(field.name)
            transaction.set_rollback(True)
    return found


@pytest.fixture
def sell(make_application, other_staff, staff, reviewer):
    """A door sale up to a corrected contract, beside another shop's application."""

    def sell():
        application = make_application(channel="door", bill=True, email="mihon@example.jp")
        copy = application.documents.get()
        content(copy)
        delivery.confirm_paper(document=copy, by=staff, now=timezone.now())
        note(application, reviewer)
        content(form_contract(application, reviewer))
        retailer.correct_contract(
            application=application,
            contract_date=application.contract_date,
            start_date=application.start_date + timedelta(days=3),
            reason="誤記",
            by=reviewer,
            now=timezone.now(),
        )
        make_application(by=other_staff)
        SealCertificate.objects.create(fingerprint="f" * 64)
        application.refresh_from_db()
        assert problems(application) == []
        return application

    return sell


@pytest.fixture
def old_sale(sell, monkeypatch):
    """With the events that release 1.0.0 wrote."""
    record = history.record

    def as_before(application, kind, *, facts=None, **rest):
        if kind == "signed":
            facts = {key: value for key, value in facts.items() if key not in SINCE_1_0_0}
        return record(application, kind, facts=facts, **rest)

    monkeypatch.setattr(history, "record", as_before)
    for signal in (history.recording, history.recorded):  # That release had neither.
        monkeypatch.setattr(signal, "send", lambda *args, **kwargs: [])
    return sell()


def test_no_column_can_be_changed_unnoticed_but_those_declared(sell):
    application = sell()
    rows = [
        application,
        application.consent,
        application.events.first(),
        EventPayload.objects.filter(event__application=application).first(),
        *application.documents.all()[:2],
        application.attachments.get(),
    ]
    assert {type(row) for row in rows} == set(MODELS)
    for row in rows:
        assert unnoticed(application, row) <= columns.UNPROVEN.get(type(row), set()), row
    assert unnoticed(application, application) == columns.UNPROVEN[Application]


def test_the_columns_of_a_1_0_0_sale_are_checked_against_its_snapshot(old_sale):
    assert unnoticed(old_sale, old_sale) == columns.UNPROVEN[Application]


def test_a_1_0_0_sale_survives_a_renamed_shop_but_not_a_move_to_another(old_sale, other_staff):
    own = Shop.objects.filter(pk=old_sale.shop_id)
    with transaction.atomic():
        own.update(name="新しい店名", dealer_code="NEW01")
        assert problems(old_sale) == []
        transaction.set_rollback(True)
    for model in (Application, Visit):
        model.objects.update(shop=other_staff.shop)
    assert [each.text for each in problems(old_sale)] == ["申込の shop_id が、履歴と合いません。"]


def test_an_erased_application_still_has_its_columns_checked(sell, reviewer):
    application = sell()
    endings.withdraw(application=application, reason="転居", by=reviewer, now=timezone.now())
    finished = list(application.drafts.all())
    erasure.erase(application=application, drafts=finished, by=None, now=timezone.now())
    assert problems(application) == []
    assert unnoticed(application, application) == columns.UNPROVEN[Application]


def test_an_application_may_stop_being_live_once_its_supply_has_started(
    make_application, reviewer, time_machine
):
    first = make_application()
    form_contract(first, reviewer, start_in=1)
    time_machine.move_to(timezone.now() + timedelta(days=2))
    make_application(supply_point=first.supply_point)
    assert not Application.objects.get(pk=first.pk).is_live
    assert run("verify_evidence")[1]


def test_a_copy_signed_after_a_void_contract_replaces_nothing(make_application, reviewer, staff):
    application = make_application()
    content(form_contract(application, reviewer))
    acting = {"application": application, "reason": "誤り", "by": reviewer, "now": timezone.now()}
    reversals.undo(**acting)
    retailer.record_refusal(**acting)
    draft = drafts.reopen(application=application, staff=staff, now=timezone.now())
    assert problems(counter.take(draft, application.answers, staff=staff, now=timezone.now())) == []
