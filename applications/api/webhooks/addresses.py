"""Where a webhook may be sent."""

from ipaddress import ip_address
from urllib.parse import urlsplit

from django.core.exceptions import ValidationError
from django.core.validators import URLValidator

from denki_site.environment import LOOPBACK


def is_on_this_machine(url: str) -> bool:
    return urlsplit(url).hostname in LOOPBACK


def validate(url: str) -> None:
    """A company's own network is allowed, since that is where its systems are.

    No name is looked up. Whatever one leads to must show a certificate for it before it is sent
    anything.
    """
    malformed = (
        "https:// で始まるURLを、半角で入力してください。"
        "ホスト名は、crm.example.jp のようにドメインまで書きます。"
    )
    if not (url.isascii() and url.isprintable()):
        raise ValidationError(malformed)
    URLValidator(schemes=["https", "http"], message=malformed)(url)
    parts = urlsplit(url)
    try:
        has_port = parts.port != 0
    except ValueError:
        has_port = False
    if not has_port or (parts.scheme == "http" and not is_on_this_machine(url)):
        raise ValidationError(malformed)
    if "@" in parts.netloc or parts.query or parts.fragment:
        raise ValidationError(
            "URLはそのまま保存されるため、パスワードや「?」「#」以降は付けられません。"
            "送信元は、署名で確かめてください。"
        )
    if _is_no_receiver(str(parts.hostname)):
        raise ValidationError("このIPアドレスは、送信先にできません。")


def _is_no_receiver(host: str) -> bool:
    try:
        address = ip_address(host)
    except ValueError:
        return False
    address = getattr(address, "ipv4_mapped", None) or address
    return address.is_link_local or address.is_multicast or address.is_unspecified
