import hashlib
import io
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import pytest
from asn1crypto import keys, tsp
from asn1crypto import x509 as asn1_x509
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import pkcs12
from django.core.exceptions import ImproperlyConfigured
from django.core.files.storage import default_storage
from django.urls import reverse
from django.utils import timezone
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign.timestamps import DummyTimeStamper

from applications.documents import making, queries, seal
from applications.documents.models import Document, SealCertificate
from tests.applications.conftest import free_port
from tests.applications.documents.helpers import badge, content, kinds, poppler, run, work

DER = serialization.Encoding.DER


@pytest.fixture(scope="module")
def rsa_identity():
    key, now = rsa.generate_private_key(65537, 2048), datetime.now(UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "Operator")])
    day = timedelta(days=1)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    return key, builder.sign(key, hashes.SHA256())


@pytest.fixture
def operators_key(rsa_identity, tmp_path):
    locked = serialization.BestAvailableEncryption(b"open sesame")
    path = tmp_path / "operator.p12"
    path.write_bytes(pkcs12.serialize_key_and_certificates(b"k", *rsa_identity, None, locked))
    return str(path)


@pytest.fixture
def timestamp_url(rsa_identity):
    key, certificate = rsa_identity
    secret = key.private_bytes(DER, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    authority = DummyTimeStamper(
        asn1_x509.Certificate.load(certificate.public_bytes(DER)), keys.PrivateKeyInfo.load(secret)
    )

    class Service(BaseHTTPRequestHandler):
        def do_POST(self):
            request = tsp.TimeStampReq.load(self.rfile.read(int(self.headers["Content-Length"])))
            self.send_response(200)
            self.send_header("Content-Type", "application/timestamp-reply")
            self.end_headers()
            self.wfile.write(authority.request_tsa_response(request).dump())

    with HTTPServer(("127.0.0.1", 0), Service) as server:
        Thread(target=server.serve_forever).start()
        yield f"http://127.0.0.1:{server.server_port}/"
        server.shutdown()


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


def test_a_time_stamp_covers_the_seal(issue, settings, timestamp_url):
    settings.DENKI_TIMESTAMP_URL = timestamp_url
    document = issue().documents.get()
    (signature,) = PdfFileReader(io.BytesIO(content(document))).embedded_signatures
    (token,) = signature.signer_info["unsigned_attrs"][0]["values"]
    stamp = token["content"]["encap_content_info"]["content"].parsed
    sealed = hashlib.sha256(signature.signer_info["signature"].native).digest()
    assert stamp["message_imprint"]["hashed_message"].native == sealed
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
