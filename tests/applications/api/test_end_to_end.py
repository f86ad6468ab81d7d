import hashlib
import logging
from types import SimpleNamespace
from urllib.parse import urlsplit
from zipfile import ZipFile

from django.core.management import call_command
from lxml import html

from applications.api.webhooks import signing
from applications.documents import seal
from denki_site.logs import JsonFormatter
from tests.applications.api.systems import System, send_webhooks
from tests.applications.api.test_drafts import KNOWN, ORDER, opened
from tests.applications.api.test_retailer import accepted
from tests.applications.counter.clerk import OpenPage, step_of
from tests.denki_site.test_backups import round_trip


def press(client, url, action):
    """Send the page's form that goes to `action`, as it stands."""
    forms = html.fromstring(client.get(url).text).forms
    form = next(each for each in forms if action in (each.action or ""))
    assert client.post(form.action, dict(form.form_values())).status_code == 302


def test_a_shops_system_and_a_retailers_take_a_draft_to_a_contract_with_no_file(
    receiver, shop, staff, reviewer, sign_in, caplog
):
    caplog.set_level(logging.INFO)
    till = System("quote", "draft", "read", name="店舗のレジ", shop=shop)
    retailer = System("retailer", name="沖縄電力", retailer_code="okiden")
    receiver.listen(shop=shop)

    started = till.post("drafts", ORDER, 201)
    clerk = opened(sign_in(staff), started)
    for step in ("check1", "check2", "verdict", "holder", "supply", "billing"):
        seen_by_staff = {"identity_document": "licence", "channel": "shop"}
        OpenPage(clerk, step).send(**seen_by_staff if step == "holder" else {})
    assert "比嘉 太郎" in clerk.get("confirm").text
    for step in ("confirm", "delivery", "disclosure", "sign"):
        assert till.changed() == []
        page = clerk.post(step)
    assert step_of(page) == "receipt"
    (signed,) = till.changes()
    assert (signed["draft"], signed["answers"]["kana"]) == (started["id"], KNOWN["kana"])
    assert till.post("drafts", ORDER)["state"] == "finished"

    desk, review_page = sign_in(reviewer), f"/review/applications/{signed['number']}/"
    press(desk, review_page, "/approve/")
    press(desk, "/review/retailer/", "/batches/")
    (waiting,) = retailer.get("batches", open="true")["batches"]
    (row,) = retailer.get(f"batches/{waiting['number']}")["rows"]
    assert row["cells"]["供給地点特定番号"] == KNOWN["supply_point"]
    retailer.post("results", {"results": [accepted(SimpleNamespace(**row))]})

    (contracted,) = till.changes()
    assert contracted["status"] == "contracted"
    (paper,) = (each for each in contracted["documents"] if each["kind"] == "contract")
    content = till.client.get(urlsplit(paper["url"]).path).content
    assert seal.sealed_by(content)
    assert till.changes()[0]["documents"][-1]["sha256"] == hashlib.sha256(content).hexdigest()

    send_webhooks()
    told = [each["status"] for each in receiver.verified()]
    assert told == ["submitted", "approved", "switch_requested", "contracted"]
    history = desk.get(review_page).text
    assert "APIからの下書き：店舗のレジ" in history
    assert "APIからの操作：沖縄電力" in history
    call_command("verify_evidence")
    logged = "".join(map(JsonFormatter().format, caplog.records))
    assert "api:drafts" in logged
    assert not [
        each for each in (till.secret, signed["number"], "比嘉", "\\u6bd4") if each in logged
    ]


def test_a_backup_carries_the_new_tables_and_no_secret(
    transactional_db, receiver, make_application, shop, tmp_path
):
    system, endpoint = System("read", "draft", shop=shop), receiver.listen()
    make_application()
    system.changes()
    system.post("drafts", ORDER, 201)
    call_command("backup", tmp_path / "backup.zip")
    with ZipFile(tmp_path / "backup.zip") as archive:
        tables = [archive.read(name) for name in archive.namelist() if "tables/api_" in name]
        everything = b"".join(map(archive.read, archive.namelist()))
    assert len(tables) == 6
    assert all(tables)
    for secret in (system.secret, signing.secret_of(endpoint)):
        assert secret.partition("_")[2].encode() not in everything
    round_trip(tmp_path / "backup.zip", tmp_path / "restored")
