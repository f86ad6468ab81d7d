"""An S3 service on loopback, over TLS, with the faults that real ones have."""

import ipaddress
import ssl
import threading
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from django.core.files.storage import default_storage
from moto.server import create_backend_app
from werkzeug.serving import make_server
from werkzeug.wrappers import Response

from denki_site import services


class Service:
    """moto, behind a front that refuses trailing checksums as many compatible services do."""

    def __init__(self):
        self.moto = create_backend_app("s3")
        self.answering, self.held = threading.Event(), threading.Semaphore(0)
        self.answering.set()
        self.requests, self.replies = [], {}

    def __call__(self, environ, start_response):
        self.requests.append(method := environ["REQUEST_METHOD"])
        if not self.answering.is_set():
            self.held.release()
            self.answering.wait()
        if "HTTP_X_AMZ_TRAILER" in environ:
            return Response(status=501)(environ, start_response)
        return self.replies.get(method, self.moto)(environ, start_response)


def _write_certificate(path):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "bucket")])
    day, here = timedelta(days=1), x509.IPAddress(ipaddress.ip_address("127.0.0.1"))
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + 999 * day)
    builder = builder.add_extension(x509.SubjectAlternativeName([here]), critical=False)
    pem = serialization.Encoding.PEM
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(builder.sign(key, hashes.SHA256()).public_bytes(pem) + secret)


@contextmanager
def bucket_in_use(settings, monkeypatch, folder, **variables):
    """Keep the site's files in a new bucket, set up as an operator would."""
    _write_certificate(certificate := folder / "bucket.pem")
    tls, service = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), Service()
    tls.load_cert_chain(certificate)
    server = make_server("127.0.0.1", 0, service, threaded=True, ssl_context=tls)
    threading.Thread(target=server.serve_forever, args=[0.01]).start()
    variables |= {
        # moto's buckets outlive its servers.
        "DENKI_S3_BUCKET": f"denki-{x509.random_serial_number():x}",
        "DENKI_S3_ENDPOINT_URL": f"https://127.0.0.1:{server.port}",
        "DENKI_S3_REGION": "us-east-1",
        "AWS_CA_BUNDLE": str(certificate),
        "AWS_ACCESS_KEY_ID": "test",
        "AWS_SECRET_ACCESS_KEY": "test",
        "AWS_EC2_METADATA_DISABLED": "true",
    }
    try:
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        settings.STORAGES = settings.STORAGES | {"default": services.storage()}
        default_storage.bucket.create()
        yield service
    finally:
        service.answering.set()
        server.shutdown()
