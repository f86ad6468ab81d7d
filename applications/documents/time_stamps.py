"""RFC 3161 time stamps: asking for one, and checking what comes back."""

import hashlib

import aiohttp
from asn1crypto import cms, tsp
from pyhanko.sign.general import extract_certificate_info, extract_signer_info
from pyhanko.sign.timestamps import HTTPTimeStamper, TimeStamper, TimestampRequestError
from pyhanko.sign.validation.generic_cms import extract_tst_data_iter, validate_sig_integrity

# RFC 3161 2.4.2: either comes with a token.
GRANTED = ("granted", "granted_with_mods")


class UnsoundTimeStamp(TimestampRequestError):
    """The service answered with a token that proves nothing about this seal."""


class Service(TimeStamper):
    """pyHanko's own client ignores proxies, and embeds a token without checking it."""

    def __init__(self, url: str, *, seconds: float) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.url, self.seconds = url, seconds

    async def async_request_tsa_response(self, req: tsp.TimeStampReq) -> tsp.TimeStampResp:
        async with aiohttp.ClientSession(trust_env=True) as session:
            client = HTTPTimeStamper(self.url, timeout=self.seconds, session=session)
            return await client.async_request_tsa_response(req)

    async def async_timestamp(self, message_digest: bytes, md_algorithm: str) -> cms.ContentInfo:
        nonce, request = self.request_cms(message_digest, md_algorithm)  # type: ignore[no-untyped-call]
        response = await self.async_request_tsa_response(request)
        if response["status"]["status"].native not in GRANTED:
            raise TimestampRequestError("The service refused to give a time stamp.")
        token = response["time_stamp_token"]
        stamp = _stamp_in(token["content"])
        is_the_answer = (
            stamp["nonce"].native == nonce
            and stamp["message_imprint"].native["hashed_message"] == message_digest
            and _algorithm_of(stamp) == md_algorithm
        )
        if not (is_the_answer and _is_signed(token["content"])):
            raise UnsoundTimeStamp
        return token


def are_sound(seal: cms.SignerInfo) -> bool:
    """Whether each stamp on a seal is unbroken and is of that seal. Who signed it is not judged."""
    for token in extract_tst_data_iter(seal, signed=False):
        stamp = _stamp_in(token)
        expected = hashlib.new(_algorithm_of(stamp), seal["signature"].native).digest()
        if stamp["message_imprint"]["hashed_message"].native != expected or not _is_signed(token):
            return False
    return True


def _stamp_in(token: cms.SignedData) -> tsp.TSTInfo:
    return token["encap_content_info"]["content"].parsed


def _algorithm_of(stamp: tsp.TSTInfo) -> str:
    return str(stamp["message_imprint"]["hash_algorithm"]["algorithm"].native)


def _is_signed(token: cms.SignedData) -> bool:
    signer, content = extract_signer_info(token), bytes(token["encap_content_info"]["content"])
    intact, valid = validate_sig_integrity(
        signer,
        extract_certificate_info(token).signer_cert,
        expected_content_type="tst_info",
        actual_digest=hashlib.new(signer["digest_algorithm"]["algorithm"].native, content).digest(),
    )
    return intact and valid
