"""What each release stored must still open. Never record a fixture again to make this pass."""

import hashlib
import json
from datetime import datetime
from pathlib import Path

import pytest
from django.contrib.contenttypes.models import ContentType
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.db import connection
from django.test import Client
from django_otp.oath import totp
from django_tasks_db.models import DBTaskResult
from lxml import html

from applications.api.models import Endpoint
from applications.api.webhooks import signing
from applications.counter.wizard import carry_over
from applications.documents import seal
from applications.documents.models import Document
from applications.fields import CustomerNumberField, PrintableField
from applications.models import Application
from applications.particulars import Part, Particular, catalogue, own
from denki_site import settings as production
from eligibility.edition import EditionError, parse_edition, questions
from tests.applications.api.systems import System
from tests.applications.counter.clerk import Clerk, step_of
from tests.conftest import PASSWORD
from tests.denki_site.commands import succeed
from tests.remote_tablet import AUTHENTICATOR_KEY, PIN
from tests.resilience.nodes import database_url

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/backup.zip"))


@pytest.fixture
def empty_database(transactional_db, tmp_path):
    """The name of one with no tables. Afterwards the connection goes back to the tests' own."""
    own, is_sqlite = connection.settings_dict["NAME"], connection.vendor == "sqlite"
    name = str(tmp_path / "release.sqlite3") if is_sqlite else f"{own}_release"
    if not is_sqlite:
        execute(f'DROP DATABASE IF EXISTS "{name}"')
        execute(f'CREATE DATABASE "{name}"')
    yield name
    connect_to(own)
    if not is_sqlite:
        execute(f'DROP DATABASE "{name}" WITH (FORCE)')


def execute(sql):
    with connection.cursor() as cursor:
        cursor.execute(sql)


def connect_to(name):
    connection.close()
    connection.settings_dict["NAME"] = name
    ContentType.objects.clear_cache()


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def expected(request, empty_database, tmp_path, settings, time_machine):
    """Restore into the release's own schema, migrate, and run on it on the day it was recorded."""
    variables = {"DENKI_DATA_DIR": tmp_path, "DATABASE_URL": database_url(empty_database)}
    succeed("restore", request.param / "backup.zip", **variables)
    succeed("migrate", **variables)

    connect_to(empty_database)
    settings.MEDIA_ROOT, settings.DENKI_KEYS_DIR = tmp_path / "files", tmp_path / "keys"
    settings.SECRET_KEY = (tmp_path / "keys/secret").read_text()
    settings.DENKI_HISTORY_KEY = (tmp_path / "keys/history").read_text()
    settings.PASSWORD_HASHERS = production.PASSWORD_HASHERS
    expected = json.loads((request.param / "expected.json").read_text("utf-8"))
    time_machine.move_to(datetime.fromisoformat(expected["recorded_at"]))
    time_machine.shift(60)
    return expected


def test_there_is_a_release_to_check():
    assert RELEASES


def test_what_a_release_stored_is_migrated_opened_and_verified(expected, mailoutbox):
    call_command("verify_evidence")
    staff, reviewer = signed_in("staff"), signed_in("reviewer")

    for job in DBTaskResult.objects.all():
        job.task.call(*job.args_kwargs["args"], **job.args_kwargs["kwargs"])
    assert {address for mail in mailoutbox for address in mail.to} == {"mihon@example.jp"}
    assert not Document.objects.filter(sha256="").exists()

    assert Application.objects.count() == len(expected["applications"])
    for stored in expected["applications"]:
        check_pages(stored, staff, reviewer)
        check_files(stored, reviewer)
        if stored["link"]:
            check_customers_link(stored)
    for url in ("/review/", "/review/dashboard/", f"/review/retailer/batches/{expected['batch']}/"):
        fetch(reviewer, url)

    for limit in ({}, {"shop": Application.objects.first().shop}, {"retailer_code": "okiden"}):
        fed = {each["number"]: each["answers"] for each in System("read", **limit).changes(limit=3)}
        assert fed == {each["number"]: each["answers"] for each in expected["applications"]}

    spouse = next(s for s in expected["applications"] if "visitor_name" in s["answers"])
    searched = {"text": spouse["answers"]["visitor_name"]}
    assert spouse["number"] in reviewer.post("/review/search/", searched, follow=True).text

    if "api_token" in expected:
        check_what_was_handed_out(expected, reviewer)
    finish_draft(Clerk(staff, base=expected["draft"]))
    call_command("verify_evidence")


@pytest.fixture
def stricter(expected, monkeypatch):
    """A later release: a new required question, a key that the stored edition uses, a new rule."""

    def refuse(field, text):
        raise ValidationError("この形の番号は、もう使えません。")

    def forget():
        catalogue.cache_clear()
        carry_over.homes.cache_clear()

    new = [
        Particular(key=key, part=Part.HOLDER, label="新しい質問", make_field=PrintableField)
        for key in ("occupation", "tax_exempt")
    ]
    monkeypatch.setattr("applications.particulars.HOLDER", [*own.HOLDER, *new])
    monkeypatch.setattr(questions, "RESERVED_KEYS", questions.RESERVED_KEYS | {"tax_exempt"})
    monkeypatch.setattr(CustomerNumberField, "parse", refuse)
    monkeypatch.setattr("eligibility.models._parsed", {})
    forget()
    yield
    forget()


def test_a_stricter_release_still_opens_amends_and_resubmits_what_was_stored(stricter):
    with pytest.raises(EditionError, match="tax_exempt"):
        parse_edition(Application.objects.first().edition.source)
    staff, reviewer = signed_in("staff"), signed_in("reviewer")

    waiting = Application.objects.filter(status="submitted").earliest("pk")
    url = f"/review/applications/{waiting.number}/amend/"
    form = html.fromstring(fetch(reviewer, url)).xpath("//form[.//*[@name='reason']]")[0]
    typed = dict(form.form_values()) | {"kana": "ミホン ハナコ", "reason": "ご本人に確認"}
    assert reviewer.post(url, typed).status_code == 302
    assert Application.objects.get(pk=waiting.pk).answers == waiting.answers | {
        "kana": typed["kana"]
    }

    returned = Application.objects.get(status="returned")
    page = staff.post(f"/applications/{returned.number}/correct/", follow=True)
    for step, changes in [("holder", {"holder-kana": "ミホン タロウ"}), ("confirm", {})]:
        assert step_of(page) == step
        typed = dict(html.fromstring(page.text).get_element_by_id("wizard").form_values())
        page = staff.post(page.request["PATH_INFO"], typed | changes, follow=True)
    resubmitted = Application.objects.get(pk=returned.pk, status="submitted")
    assert resubmitted.answers == returned.answers | {"kana": "ミホン タロウ"}
    call_command("verify_evidence")


def signed_in(username):
    client = Client()
    code_page = client.post("/login/", {"username": username, "password": PASSWORD}).url
    assert client.post(code_page, {"code": f"{totp(AUTHENTICATOR_KEY):06}"}).url == "/"
    return client


def fetch(client, url):
    response = client.get(url)
    assert response.status_code == 200, url
    return response.getvalue()


def check_pages(stored, staff, reviewer):
    application = Application.objects.get(number=stored["number"])
    assert (application.status, application.answers) == (stored["status"], stored["answers"])
    assert application.consents.count() == stored["consents"]
    for client, prefix in ((staff, ""), (reviewer, "/review")):
        page = fetch(client, f"{prefix}/applications/{application.number}/").decode()
        assert stored["answers"].get("name", "消去") in page


def check_files(stored, reviewer):
    for pk, sha256 in stored["documents"].items():
        check_pdf(fetch(reviewer, f"/documents/{stored['number']}/{pk}.pdf"), sha256)
    for pk, sha256 in stored["photographs"].items():
        assert hashlib.sha256(fetch(reviewer, f"/photographs/{pk}/")).hexdigest() == sha256


def check_customers_link(stored):
    customer, newest = Client(), max(stored["documents"], key=int)
    customer.post(stored["link"], {"birth_date": stored["answers"]["birth_date"]})
    check_pdf(fetch(customer, f"{stored['link']}{newest}.pdf"), stored["documents"][newest])


def check_pdf(content, sha256):
    """There is no hash of one that the release had still to make."""
    assert seal.sealed_by(content)
    assert sha256 in ("", hashlib.sha256(content).hexdigest())


def check_what_was_handed_out(expected, reviewer):
    assert "整理番号" in fetch(Client(), expected["leaflet"]).decode()
    system = Client(headers={"Authorization": f"Bearer {expected['api_token']}"})
    assert json.loads(fetch(system, "/api/v1/applications"))["applications"]
    assert signing.secret_of(Endpoint.objects.get()) == expected["webhook_secret"]
    read = next(each for each in expected["applications"] if "past_bills" in each["answers"])
    page = fetch(reviewer, f"/review/applications/{read['number']}/").decode()
    assert "読み取りと一致" in page
    assert "受け付けた店舗：閉店する見本店" in page


def finish_draft(clerk):
    resumed = clerk.get()
    assert step_of(resumed) == "supply"
    assert "1000009876" in resumed.text
    for step in ("supply", "billing", "confirm", "delivery", "disclosure", "sign"):
        response = clerk.post(step)
    assert step_of(response) == "receipt"
    application = Application.objects.latest("pk")
    assert (application.name, application.attachments.count()) == ("比嘉 太郎", 1)
    assert seal.sealed_by(fetch(clerk.client, f"{clerk.base}consent/receipt.pdf"))
    assert clerk.client.post("/tablet/take-back/", {"pin": PIN}).status_code == 302
