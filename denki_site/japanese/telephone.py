"""Japanese telephone numbers, as the digits dialled within Japan."""

import re

from denki_site.japanese.text import compact


def dialled(text: str) -> str:
    """A number, or the start of one, without its separators or country code."""
    return re.sub(r"^\+810?", "0", re.sub(r"[-().・。]", "", compact(text)))


def is_mobile(digits: str) -> bool:
    """0800 is a free-call prefix."""
    return re.fullmatch(r"0(?!800)[6-9]0[0-9]{8}", digits) is not None


def parse_phone(text: str) -> str:
    """Raises `ValueError`, saying in Japanese how to put it right."""
    digits = dialled(text)
    count = f"（現在{len(digits)}桁）"
    if digits.startswith(("+", "00", "010")):
        raise ValueError("日本国内の電話番号を、市外局番から入力してください。")
    if not re.fullmatch(r"[0-9]+", digits):
        raise ValueError("電話番号は「090-1234-5678」のように、数字で入力してください。")
    if re.match(r"0[5-9]0", digits):
        if len(digits) != 11:
            raise ValueError(f"{digits[:3]}で始まる電話番号は、11桁で入力してください{count}。")
    elif not re.match(r"0[1-9][1-9]", digits):
        raise ValueError("電話番号は「098-123-4567」のように、市外局番から入力してください。")
    elif len(digits) != 10:
        raise ValueError(f"固定電話の番号は、市外局番から10桁で入力してください{count}。")
    return digits
