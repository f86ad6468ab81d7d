from importlib import import_module
from types import SimpleNamespace

from django.apps import apps
from django.db import connection

from applications.documents.models import Document
from applications.models import Application
from applications.review.search import find
from tests.applications.documents.helpers import EMAIL, form_contract, sign_again
from tests.applications.review.retailer import steps

EDITOR = SimpleNamespace(connection=connection)


def test_stored_applications_get_the_keys_that_find_them(make_application):
    application = make_application(name="比嘉 太郎", email=EMAIL, phone="09000001234")
    migration = import_module("applications.migrations.0004_fill_search_keys")
    Application.objects.update(**dict.fromkeys(migration.COLUMNS, ""))

    migration.fill(apps, EDITOR)

    for text in ("太郎", EMAIL, "1234", application.answers["customer_number"]):
        assert find(text, after=None, limit=9) == [application.pk]


def test_stored_documents_that_no_longer_apply_are_no_longer_owed(
    make_application, reviewer, staff
):
    withdrawn, signed_again = (make_application(electronic=False) for _ in range(2))
    form_contract(withdrawn, reviewer)
    steps.withdraw(withdrawn)
    sign_again(signed_again, reviewer, staff, electronic=False, name="見本 花子")
    expected = list(Document.objects.values_list("cancelled", "paper_owed_by"))
    Document.objects.exclude(cancelled="").update(cancelled="", paper_owed_by="shop", mail="queued")

    name = "applications.documents.migrations.0004_cancel_what_no_longer_applies"
    import_module(name).cancel(apps, EDITOR)

    assert list(Document.objects.values_list("cancelled", "paper_owed_by")) == expected
