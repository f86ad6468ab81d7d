"""A time-stamp service on loopback, and the ways in which one can answer."""

from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from functools import cache
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

from asn1crypto import keys, tsp
from asn1crypto import x509 as asn1_x509
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from pyhanko.sign.timestamps import DummyTimeStamper

DER = serialization.Encoding.DER


@cache
def identity():
    key, now = rsa.generate_private_key(65537, 2048), datetime.now(UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "Operator")])
    since, until = now - timedelta(days=1), now + timedelta(days=40)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, since, until)
    return key, builder.sign(key, hashes.SHA256())


def granted(request):
    key, certificate = identity()
    secret = key.private_bytes(DER, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    return DummyTimeStamper(
        asn1_x509.Certificate.load(certificate.public_bytes(DER)), keys.PrivateKeyInfo.load(secret)
    ).request_tsa_response(request)


def granted_with_mods(request, status="granted_with_mods"):
    token = granted(request)["time_stamp_token"]
    return tsp.TimeStampResp({"status": {"status": status}, "time_stamp_token": token})


def refused(request):
    return granted_with_mods(request, status="rejection")


def of_another_hash(request):
    request["message_imprint"]["hashed_message"] = bytes(32)
    return granted(request)


def with_another_nonce(request):
    request["nonce"] = 1
    return granted(request)


def with_a_broken_signature(request):
    response = granted(request)
    signature = response["time_stamp_token"]["content"]["signer_infos"][0]["signature"].native
    return tsp.TimeStampResp.load(response.dump().replace(signature, signature[::-1]))


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        request = tsp.TimeStampReq.load(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.asked.append(self.path)
        self.send_response(200)
        self.send_header("Content-Type", "application/timestamp-reply")
        self.end_headers()
        self.wfile.write(self.server.answer(request).dump())


@contextmanager
def stamping():
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.url, server.answer = f"http://127.0.0.1:{server.server_port}/", granted
        server.asked = []
        Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield server
        finally:
            server.shutdown()
