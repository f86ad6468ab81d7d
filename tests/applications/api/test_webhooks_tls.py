"""Against a receiver on loopback, with an authority that lasts for one test."""

import ssl
from datetime import timedelta
from ipaddress import ip_address

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from django.utils import timezone

from applications.api.models import Delivery
from applications.api.webhooks import sending
from tests.applications.api.systems import receiving, send_webhooks

PEM = serialization.Encoding.PEM
HERE = x509.IPAddress(ip_address("127.0.0.1"))


class Authority:
    def __init__(self, name, folder):
        self.name, self.file = x509.Name.from_rfc4514_string(f"CN={name}"), folder / f"{name}.pem"
        self.key = ec.generate_private_key(ec.SECP256R1())
        signs_certificates = x509.KeyUsage(*[False] * 5, True, *[False] * 3)
        extensions = [x509.BasicConstraints(ca=True, path_length=0), signs_certificates]
        self.file.write_bytes(self._certify(self.name, self.key, extensions, days_left=1))

    def server(self, host=HERE, days_left=1):
        key, file = ec.generate_private_key(ec.SECP256R1()), self.file.with_suffix(".server")
        names = x509.SubjectAlternativeName([host])
        file.write_bytes(
            self._certify(x509.Name([]), key, [names], days_left)
            + key.private_bytes(
                PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
            )
        )
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(file)
        return context

    def _certify(self, subject, key, extensions, days_left):
        builder = x509.CertificateBuilder(
            issuer_name=self.name,
            subject_name=subject,
            public_key=key.public_key(),
            serial_number=x509.random_serial_number(),
        )
        now = timezone.now()
        builder = builder.not_valid_before(now - timedelta(days=2))
        builder = builder.not_valid_after(now + timedelta(days=days_left))
        for extension in extensions:
            builder = builder.add_extension(extension, critical=True)
        for identifier in (
            x509.SubjectKeyIdentifier.from_public_key(key.public_key()),
            x509.AuthorityKeyIdentifier.from_issuer_public_key(self.key.public_key()),
        ):
            builder = builder.add_extension(identifier, critical=False)
        return builder.sign(self.key, hashes.SHA256()).public_bytes(PEM)


@pytest.fixture
def trusted(tmp_path, monkeypatch):
    authority = Authority("trusted", tmp_path)
    monkeypatch.setenv("SSL_CERT_FILE", str(authority.file))
    sending._tls.cache_clear()
    yield authority
    sending._tls.cache_clear()


def test_a_trusted_certificate_gets_the_message(trusted, make_application):
    with receiving(tls=trusted.server()) as receiver:
        receiver.listen()
        application = make_application()
        send_webhooks()
    assert receiver.url.startswith("https://")
    assert [each["number"] for each in receiver.verified()] == [application.number]
    assert Delivery.objects.values_list("outcome", "reply").get() == ("delivered", "HTTP 204")


@pytest.mark.parametrize(
    ("fault", "listed"),
    [
        ("unknown authority", "証明書の発行元を信頼できません"),
        ("wrong name", "証明書の名前がURLと違います"),
        ("expired", "証明書の期限が切れています"),
        ("no TLS", "TLSで接続できません"),
    ],
)
def test_any_other_receiver_gets_nothing_and_the_list_says_why(
    trusted, tmp_path, make_application, sign_in, administrator, fault, listed
):
    tls = {
        "unknown authority": Authority("unknown", tmp_path).server(),
        "wrong name": trusted.server(host=x509.DNSName("crm.example.jp")),
        "expired": trusted.server(days_left=-1),
        "no TLS": None,
    }[fault]
    with receiving(tls=tls) as receiver:
        receiver.url = receiver.url.replace("http:", "https:")
        receiver.listen()
        make_application()
        send_webhooks()
    assert receiver.requests == []
    assert Delivery.objects.values_list("outcome", "reply").get() == ("waiting", listed)
    assert listed in sign_in(administrator).get("/admin/api/delivery/").text
