import hashlib
import io
from datetime import timedelta

import pytest
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.serialization import pkcs12
from django.core import checks
from django.core.exceptions import ImproperlyConfigured
from django.core.files.storage import default_storage
from django.urls import reverse
from django.utils import timezone
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.timestamps import HTTPTimeStamper

from applications.documents import making, queries, seal, time_stamps
from applications.documents.models import Document, SealCertificate
from tests.applications.conftest import free_port
from tests.applications.documents import authority
from tests.applications.documents.helpers import badge, content, kinds, poppler, run, work


@pytest.fixture
def operators_key(tmp_path):
    locked = serialization.BestAvailableEncryption(b"open sesame")
    path = tmp_path / "operator.p12"
    path.write_bytes(
        pkcs12.serialize_key_and_certificates(b"k", *authority.identity(), None, locked)
    )
    return str(path)


@pytest.fixture
def stamping(settings):
    with authority.stamping() as service:
        settings.DENKI_TIMESTAMP_URL = service.url
        yield service


def pdfsig(document):
    return poppler("pdfsig", "-nocert", default_storage.path(document.path))


def stored_documents(settings):
    return sorted((settings.MEDIA_ROOT / "documents").rglob("*.pdf"))


def test_the_document_is_sealed_on_commit_and_stored_by_its_hash(issue, settings):
    document = issue().documents.get()
    (path,) = stored_documents(settings)
    assert path.stem == document.sha256 == hashlib.sha256(path.read_bytes()).hexdigest()
    report = pdfsig(document)
    for line in ("Signature is Valid.", "Total document signed", "ETSI.CAdES.detached"):
        assert line in report


def test_a_seal_is_broken_by_a_changed_byte_or_anything_appended(issue):
    document = issue().documents.get()
    file = content(document)
    assert seal.sealed_by(file) == document.certificate_id
    for changed in (file.replace(b"/Lang(ja)", b"/Lang(en)"), file + b"\n%more\n", file[:999]):
        assert changed != file
        assert seal.sealed_by(changed) is None


def test_of_two_that_make_one_document_only_the_first_counts(make_application, settings):
    application = make_application()
    first, second = application.documents.get(), application.documents.get()
    assert content(first) == content(second)
    assert len(stored_documents(settings)) == kinds(application).count("document_sealed") == 1


def test_old_documents_verify_after_the_operator_brings_a_key(issue, settings, operators_key):
    old = issue().documents.get()
    settings.DENKI_SEAL_FILE, settings.DENKI_SEAL_PASSPHRASE = operators_key, "open sesame"
    new = issue().documents.get()
    assert "CN=Operator" in pdfsig(new)
    assert "Signature is Valid." in pdfsig(new)
    assert old.certificate != new.certificate
    assert SealCertificate.objects.count() == 2
    assert run("verify_evidence")[1]


def test_a_wrong_passphrase_is_named(settings, operators_key):
    settings.DENKI_SEAL_FILE, settings.DENKI_SEAL_PASSPHRASE = operators_key, "wrong"
    with pytest.raises(ImproperlyConfigured, match="DENKI_SEAL_PASSPHRASE"):
        seal.current_signer()


def test_a_certificate_warns_for_30_days_and_then_holds_documents(
    issue, settings, operators_key, time_machine, caplog, sign_in, reviewer
):
    def back_office():
        return sign_in(reviewer).get(reverse("documents:outstanding")).text

    def warnings():
        return [each.msg for each in checks.run_checks() if each.id == "documents.W002"]

    settings.DENKI_SEAL_FILE, settings.DENKI_SEAL_PASSPHRASE = operators_key, "open sesame"
    end = authority.identity()[1].not_valid_after_utc
    time_machine.move_to(end - timedelta(days=30, minutes=1))
    assert warnings() == []
    assert "証明書" not in back_office()

    time_machine.shift(timedelta(minutes=2))
    assert "expires on" in warnings()[0]
    assert "過ぎると書面を作成できなくなります" in back_office()
    assert issue().documents.get().sha256
    assert "certificate expires" in caplog.text

    time_machine.move_to(end + timedelta(seconds=1))
    assert "expired on" in warnings()[0]
    assert "書面の作成を止めています" in back_office()
    held = issue().documents.get()
    assert (held.sha256, held.failure) == ("", "CertificateExpired")
    assert run("verify_evidence")[1]

    settings.DENKI_SEAL_FILE = ""
    assert making.try_to_make(document=held, now=timezone.now())


@pytest.mark.parametrize(
    ("quirk", "failure"),
    [
        (authority.of_another_hash, "UnsoundTimeStamp"),
        (authority.with_another_nonce, "UnsoundTimeStamp"),
        (authority.with_a_broken_signature, "UnsoundTimeStamp"),
        (authority.refused, "TimestampRequestError"),
    ],
)
def test_a_document_waits_for_a_sound_time_stamp(issue, stamping, quirk, failure):
    stamping.answer = quirk
    document = issue().documents.get()
    assert (document.sha256, document.failure) == ("", failure)


@pytest.mark.parametrize("quirk", [authority.of_another_hash, authority.with_a_broken_signature])
def test_an_unsound_time_stamp_that_was_embedded_unchecked_is_reported(
    issue, stamping, monkeypatch, quirk
):
    monkeypatch.setattr(time_stamps, "Service", lambda url, seconds: HTTPTimeStamper(url))
    stamping.answer = quirk
    assert issue().documents.get().sha256
    report, is_sound = run("verify_evidence")
    assert "seal" in report
    assert not is_sound


def test_the_time_stamp_service_is_reached_through_the_proxy(
    issue, settings, stamping, monkeypatch
):
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("http_proxy", stamping.url)
    settings.DENKI_TIMESTAMP_URL = f"http://127.0.0.1:{free_port()}/stamp"
    assert issue().documents.get().sha256
    assert stamping.asked == [settings.DENKI_TIMESTAMP_URL]


@pytest.mark.parametrize("answer", [authority.granted, authority.granted_with_mods])
def test_a_time_stamp_covers_the_seal(issue, stamping, answer):
    stamping.answer = answer
    document = issue().documents.get()
    (signature,) = PdfFileReader(io.BytesIO(content(document))).embedded_signatures
    (token,) = signature.signer_info["unsigned_attrs"][0]["values"]
    stamp = token["content"]["encap_content_info"]["content"].parsed
    sealed = hashlib.sha256(signature.signer_info["signature"].native).digest()
    assert stamp["message_imprint"]["hashed_message"].native == sealed
    assert run("verify_evidence")[1]
    assert "Signature is Valid." in pdfsig(document)


def test_a_failure_keeps_the_consent_is_shown_and_is_retried(
    issue, settings, sign_in, staff, time_machine
):
    settings.DENKI_TIMESTAMP_URL = f"http://127.0.0.1:{free_port()}/"
    application = issue()
    document = application.documents.get()
    assert application.consent
    assert (document.sha256, document.failure) == ("", "TimestampRequestError")
    assert badge() == {"unmade": 1}
    page = sign_in(staff).get(reverse("documents:download", args=[application.number, document.pk]))
    assert page.status_code == 503
    assert "やり直す必要はありません" in page.text

    time_machine.move_to(timezone.now() + timedelta(minutes=1))
    work()
    settings.DENKI_TIMESTAMP_URL = ""
    time_machine.shift(timedelta(minutes=3))
    work()
    document.refresh_from_db()
    assert document.sha256
    assert badge() == {}


def test_storage_that_fails_does_not_fail_the_submission(issue, settings):
    settings.MEDIA_ROOT.write_text("a file where the folder should be")
    document = issue().documents.get()
    assert document.failure
    settings.MEDIA_ROOT.unlink()
    assert making.try_to_make(document=document, now=timezone.now())
    assert document.failure == ""


def test_work_that_no_worker_takes_up_is_shown(make_application, time_machine):
    make_application(email="hanako@example.jp")
    assert badge() == {}
    time_machine.move_to(timezone.now() + timedelta(minutes=16))
    assert badge() == {"unmade": 1, "unmailed": 1}
    # No page calls this, but a release offered it.
    assert queries.attention_counts() == {"failed_documents": 1, "failed_mail": 1, "paper_owed": 0}
    assert Document.objects.get().failure == ""
