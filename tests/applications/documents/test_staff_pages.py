import hashlib
import io
import json
import re
from zipfile import ZipFile

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.template import Context, Template
from django.urls import reverse
from pypdf import PdfReader

from applications.documents import links
from applications.documents.models import Document
from applications.models import Event
from tests.applications.documents.helpers import (
    EMAIL,
    badge,
    content,
    form_contract,
    kinds,
    squeezed,
    text_of,
    work,
)

OF_A_DOCUMENT = ("download", "confirm_paper", "resend")
OF_AN_APPLICATION = ("reissue_link", "revoke_link", "withdraw_consent")
BACK_OFFICE_ONLY = ("evidence", "set_hold", "lift_hold")


def url(name, application):
    document = [application.documents.first().pk] if name in OF_A_DOCUMENT else []
    return reverse(f"documents:{name}", args=[application.number, *document])


def ask(client, name, application, **data):
    method = client.get if name in ("download", "evidence") else client.post
    return method(url(name, application), data)


def receipt(application):
    template = Template("{% load documents %}{% customer_copy application '/the.pdf' %}")
    return template.render(Context({"application": application}))


def upload(client, file):
    data = {"file": SimpleUploadedFile("a.pdf", file)}
    return client.post(reverse("documents:check"), data).text


def test_a_shop_reaches_only_its_own_and_nothing_of_the_back_office(
    make_application, sign_in, staff, other_staff
):
    application = make_application(email=EMAIL)
    before, own, other = kinds(application), sign_in(staff), sign_in(other_staff)
    for name in (*OF_A_DOCUMENT, *OF_AN_APPLICATION):
        assert ask(other, name, application).status_code == 404
    for name in BACK_OFFICE_ONLY:
        assert ask(own, name, application).status_code == 403
    for name in ("outstanding", "check", "retry", "print_batch", "confirm_batch"):
        assert own.post(reverse(f"documents:{name}")).status_code == 403
    assert kinds(application) == before


def test_a_download_makes_a_missing_document_and_records_who_took_it(
    make_application, sign_in, staff
):
    application = make_application()
    response = ask(sign_in(staff), "download", application)
    assert response.content == content(application.documents.get())
    assert response["Content-Disposition"].startswith("inline")
    assert application.events.get(kind="downloaded").actor == staff


def test_a_changed_file_is_never_served(issue, sign_in, staff, settings):
    application = issue()
    (settings.MEDIA_ROOT / application.documents.get().path).write_bytes(b"%PDF-other")
    assert ask(sign_in(staff), "download", application).status_code == 503


def test_each_button_does_its_work_without_making_a_new_version(issue, sign_in, reviewer):
    application, client = issue(email=EMAIL), sign_in(reviewer)
    before = len(kinds(application))
    for name in ("resend", "confirm_paper", *OF_AN_APPLICATION, "set_hold", "lift_hold"):
        assert ask(client, name, application, next="/back/", reason="照会中").url == "/back/"
    assert kinds(application)[before:] == [
        *("paper_handed", "link_revoked", "link_issued", "link_revoked"),
        *("delivery_withdrawn", "hold_set", "hold_lifted"),
    ]
    application.refresh_from_db()
    assert application.version == 1


@pytest.mark.parametrize("target", ["", "//example.org/", "https://example.org/", "admin", "/\n"])
def test_a_button_returns_only_to_this_site(make_application, sign_in, staff, target):
    application = make_application()
    response = ask(sign_in(staff), "revoke_link", application, next=target)
    assert response.url == reverse("counter:application", kwargs={"number": application.number})


@pytest.mark.parametrize("reason", ["", " ", "\x00", "長" * 201])
def test_a_hold_needs_a_reason(make_application, sign_in, reviewer, reason):
    application = make_application()
    page = sign_in(reviewer).post(url("set_hold", application), {"reason": reason}, follow=True)
    assert [message.level_tag for message in page.context["messages"]] == ["error"]
    assert "hold_set" not in kinds(application)


def test_the_receipt_shows_a_code_or_the_paper_and_links_only_to_the_pdf(make_application):
    electronic, paper = make_application(email=EMAIL), make_application(electronic=False)
    paper.documents.update(failure="OSError")
    assert "QRコード" in receipt(electronic)
    assert EMAIL in receipt(electronic)
    assert "作成できていません" not in receipt(electronic)
    assert "QRコード" not in receipt(paper)
    assert "印刷してお渡しします" in receipt(paper)
    assert "作成できていません" in receipt(paper)
    assert links.token(links.current(electronic)) not in receipt(electronic)
    assert re.findall('<a [^>]*href="(.*?)"', receipt(electronic)) == ["/the.pdf"]


def test_paper_is_printed_in_a_batch_and_then_confirmed(make_application, sign_in, reviewer):
    applications = [make_application(), make_application(offer="shiki-tokyo")]
    chosen = {"document": [form_contract(each, reviewer).pk for each in applications]}
    client = sign_in(reviewer)
    assert len(client.get(reverse("documents:outstanding")).context["to_post"]) == 2

    early = client.post(reverse("documents:confirm_batch"), chosen, follow=True)
    assert "まだ印刷されていません" in early.text

    pages = PdfReader(io.BytesIO(client.post(reverse("documents:print_batch"), chosen).content))
    owners = [re.findall(r"\d{3}-\d{3}-\d{4}", page.extract_text())[:1] for page in pages.pages]
    starts = [owners.index([str(each)]) for each in applications]
    assert [start % 2 for start in starts] == [0, 0]
    assert len(owners) % 2 == 0
    assert sum(badge().values()) == 2

    client.post(reverse("documents:confirm_batch"), chosen)
    assert badge() == {}
    assert kinds(applications[0])[-2:] == ["downloaded", "paper_handed"]


@pytest.mark.parametrize("name", ["print_batch", "confirm_batch"])
def test_a_batch_of_nothing_is_refused_in_words(sign_in, reviewer, name):
    chosen = {"document": ["x", "9" * 30, "²", "1"]}
    page = sign_in(reviewer).post(reverse(f"documents:{name}"), chosen, follow=True)
    assert "1件以上選んでください" in page.text


def test_the_back_office_can_have_failed_documents_made_again(make_application, sign_in, reviewer):
    application, client = make_application(), sign_in(reviewer)
    Document.objects.update(failure="OSError")
    assert str(application) in client.get(reverse("documents:outstanding"), {"unmade": "x"}).text
    client.post(reverse("documents:retry"))
    work()
    assert str(application) not in client.get(reverse("documents:outstanding")).text


def test_an_uploaded_pdf_is_recognised_only_as_it_was_issued(issue, sign_in, reviewer):
    application, client = issue(), sign_in(reviewer)
    file = content(application.documents.get())
    assert "このシステムが発行した書面です" in upload(client, file)
    assert str(application) in upload(client, file)
    assert "一致しません" in upload(client, file + b"\n")
    assert "PDFではありません" in upload(client, b"PK\x03\x04")
    assert "ファイルが空です" in upload(client, b"")
    assert "確かめるPDFを選んでください" in client.post(reverse("documents:check")).text
    Event.objects.filter(kind="document_sealed").delete()
    assert "発行の記録を確かめられません" in upload(client, file)


def test_the_zip_can_be_checked_against_the_pdf_with_no_key(make_application, sign_in, reviewer):
    application = make_application(bill=True)
    archive = ZipFile(io.BytesIO(ask(sign_in(reviewer), "evidence", application).content))
    hashes = {name: hashlib.sha256(archive.read(name)).hexdigest() for name in archive.namelist()}
    listed = dict(line.split()[::-1] for line in archive.read("SHA256SUMS").decode().splitlines())
    assert listed == {name: hashes[name] for name in hashes if name != "SHA256SUMS"}

    printed = text_of(archive.read(f"documents/{application.documents.get().filename}"))
    sources = [name for name in hashes if name.startswith(("consents", "editions", "photographs"))]
    assert len(sources) == 4
    assert all(hashes[name] in printed for name in sources)
    assert "問題はありません" in squeezed(archive.read("README.txt").decode())
    last = json.loads(archive.read("history.json"))["events"][-1]
    assert (last["kind"], last["actor_name"]) == ("exported", str(reviewer))


def test_the_zip_says_what_is_missing(issue, sign_in, reviewer, settings):
    application = issue()
    path = application.documents.get().path
    (settings.MEDIA_ROOT / path).unlink()
    archive = ZipFile(io.BytesIO(ask(sign_in(reviewer), "evidence", application).content))
    assert f"{path} がありません" in archive.read("README.txt").decode()
