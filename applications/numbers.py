"""Receipt numbers: ten digits to read over the telephone, the last a Luhn check digit."""

import secrets

LENGTH = 10


def _check_digit(body: str) -> str:
    doubled = (sum(divmod(int(digit) * 2, 10)) for digit in body[::-2])
    return str(-(sum(doubled) + sum(map(int, body[-2::-2]))) % 10)


def generate() -> str:
    """Random, to say nothing of a shop's volume, and with no leading zero for Excel to drop."""
    body = str(10**8 + secrets.randbelow(9 * 10**8))
    return body + _check_digit(body)


def is_well_formed(number: str) -> bool:
    digits = len(number) == LENGTH and number.isascii() and number.isdigit()
    return digits and _check_digit(number[:-1]) == number[-1]


def spaced(number: str) -> str:
    return f"{number[:3]}-{number[3:6]}-{number[6:]}"
