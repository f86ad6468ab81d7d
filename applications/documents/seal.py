"""PAdES seals: making one, and reading one back."""

import hashlib
import io
import logging
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import pkcs12
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.utils import timezone
from pyhanko.pdf_utils.extensions import DeveloperExtension
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign import signers
from pyhanko.sign.fields import SigSeedSubFilter
from pyhanko.sign.validation import SignatureCoverageLevel
from pyhanko.sign.validation.generic_cms import validate_sig_integrity

from applications.documents import time_stamps
from denki_site.keys import read_or_create

logger = logging.getLogger(__name__)

GENERATED_FILE = "seal.p12"
GENERATED_YEARS = 30
EXPIRY_NOTICE = timedelta(days=30)
TIMESTAMP_SECONDS = 5
# Room in the file beyond the certificates. Stating it spares a trial signature and time-stamp.
SIGNATURE_BYTES = 3_000
TIMESTAMP_BYTES = 16_000


@dataclass(frozen=True)
class Sealed:
    content: bytes
    fingerprint: str
    certificate_pem: str


@dataclass(frozen=True)
class Expiry:
    at: datetime
    has_passed: bool

    def __str__(self) -> str:
        verb = "expired" if self.has_passed else "expires"
        day = f"{timezone.localtime(self.at):%d %b %Y}"
        return f"The seal's certificate {verb} on {day}. No document is made after that."


class CertificateExpired(Exception):
    """A seal made now would be invalid in every PDF reader, and could never be made again."""


class _ArchivalWriter(IncrementalPdfFileWriter):
    """Adds the seal and leaves the file PDF/A-2.

    pyHanko would declare PDF 2.0 for an ECDSA key, and respell the XMP that claims conformance.
    """

    def ensure_output_version(self, version: tuple[int, int]) -> None:
        pass

    def register_extension(self, ext: DeveloperExtension) -> None:
        if ext.base_version == "/1.7":
            super().register_extension(ext)

    def _update_meta(self) -> None:
        pass


def seal(content: bytes) -> Sealed:
    signer, url = current_signer(), settings.DENKI_TIMESTAMP_URL
    if ending := expiry(now=timezone.now()):
        logger.warning("%s", str(ending))
        if ending.has_passed:
            raise CertificateExpired
    assert signer.signing_cert
    certificate = signer.signing_cert.dump()
    chain = len(certificate) + sum(len(each.dump()) for each in signer.cert_registry)
    room = chain + SIGNATURE_BYTES + (TIMESTAMP_BYTES if url else 0)
    metadata = signers.PdfSignatureMetadata(
        field_name="Seal", subfilter=SigSeedSubFilter.PADES, md_algorithm="sha256"
    )
    stamper = time_stamps.Service(url, seconds=TIMESTAMP_SECONDS) if url else None
    # ISO 19005-2 6.1.9: the seal's first object must start a line, and typst ends at %%EOF.
    writer = _ArchivalWriter(io.BytesIO(content + b"\n"))
    sign = signers.PdfSigner(metadata, signer, timestamper=stamper).sign_pdf
    # pyHanko starts an event loop, which it cannot do on a thread that is running one.
    with ThreadPoolExecutor(1) as thread:
        output = thread.submit(sign, writer, bytes_reserved=2 * room).result()
    pem = x509.load_der_x509_certificate(certificate).public_bytes(serialization.Encoding.PEM)
    return Sealed(output.getvalue(), hashlib.sha256(certificate).hexdigest(), pem.decode())


def sealed_by(content: bytes) -> str | None:
    """The fingerprint of the certificate whose seal covers the whole file unbroken, if any."""
    try:
        (signature,) = PdfFileReader(io.BytesIO(content)).embedded_signatures
        intact, valid = validate_sig_integrity(
            signature.signer_info,
            signature.signer_cert,
            expected_content_type="data",
            actual_digest=signature.compute_digest(),
        )
        whole = signature.evaluate_signature_coverage() == SignatureCoverageLevel.ENTIRE_FILE
        stamped = time_stamps.are_sound(signature.signer_info)
    except Exception:  # A damaged file can fail anywhere in the parser.
        return None
    fingerprint = hashlib.sha256(signature.signer_cert.dump()).hexdigest()
    return fingerprint if intact and valid and whole and stamped else None


def fingerprint_of(certificate_pem: str) -> str | None:
    try:
        certificate = x509.load_pem_x509_certificate(certificate_pem.encode())
    except ValueError:
        return None
    return certificate.fingerprint(hashes.SHA256()).hex()


def expiry(*, now: datetime) -> Expiry | None:
    """The end of the certificate in use, once it is near or past. It generates no key."""
    if not (settings.DENKI_SEAL_FILE or (settings.DENKI_KEYS_DIR / GENERATED_FILE).exists()):
        return None
    certificate = current_signer().signing_cert
    assert certificate
    end = certificate.not_valid_after
    return Expiry(end, has_passed=now > end) if now >= end - EXPIRY_NOTICE else None


def current_signer() -> signers.SimpleSigner:
    """The operator's key if one is set, or else one generated on first use."""
    if not settings.DENKI_SEAL_FILE:
        return _load(read_or_create(settings.DENKI_KEYS_DIR / GENERATED_FILE, generate_key), "")
    try:
        return _load(Path(settings.DENKI_SEAL_FILE).read_bytes(), settings.DENKI_SEAL_PASSPHRASE)
    except (OSError, ValueError) as error:
        raise ImproperlyConfigured(
            "DENKI_SEAL_FILE must be a readable PKCS#12 file with a key and its certificate, "
            "which DENKI_SEAL_PASSPHRASE opens."
        ) from error


@lru_cache(maxsize=2)
def _load(bundle: bytes, passphrase: str) -> signers.SimpleSigner:
    secret = passphrase.encode() or None
    key, certificate, _ = pkcs12.load_key_and_certificates(bundle, secret)
    if key is None or certificate is None:
        raise ValueError("no key with a certificate")
    signer: signers.SimpleSigner = signers.SimpleSigner.load_pkcs12_data(
        bundle, other_certs=[], passphrase=secret
    )
    return signer


def generate_key() -> bytes:
    """A self-signed ECDSA P-256 key, as PKCS#12."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "Denki document seal")])
    usage = x509.KeyUsage(
        digital_signature=True,
        content_commitment=True,
        key_encipherment=False,
        data_encipherment=False,
        key_agreement=False,
        key_cert_sign=False,
        crl_sign=False,
        encipher_only=False,
        decipher_only=False,
    )
    certificate = (
        x509.CertificateBuilder()
        .subject_name(name)
        .issuer_name(name)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))
        .not_valid_after(now + timedelta(days=365 * GENERATED_YEARS))
        .add_extension(usage, critical=True)
        .sign(key, hashes.SHA256())
    )
    return pkcs12.serialize_key_and_certificates(
        b"seal", key, certificate, None, serialization.NoEncryption()
    )
