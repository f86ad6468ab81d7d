"""Finding applications by the start of a name, an address or a number, or a telephone's end."""

import re

from django.db.models import Q

from applications.models import Application, Mention
from denki_site.japanese.telephone import dialled
from denki_site.japanese.text import compact, search_key

# Where a reviewer's session keeps the text.
SEARCHED = "review.searched"
SHORTEST_ENDING = 4
MOST_MENTIONS = 20
_LAST_CHARACTER = "\U0010ffff"


def prefixes(text: str) -> dict[str, str]:
    """The columns to look in, each with what it must start with. Empty if there is nothing."""
    digits, key, address = dialled(text), search_key(text), compact(text).lower()
    if re.fullmatch(r"[0-9]+", digits):
        ending = {"reversed_phone": digits[::-1]} if len(digits) >= SHORTEST_ENDING else {}
        return dict.fromkeys(("number", "phone", "supply_point", "customer_key"), digits) | ending
    if not key:
        return {}
    names = dict.fromkeys(("kana_key", "name_key", "given_kana_key", "given_name_key"), key)
    if not (address.isascii() and address.isprintable()):
        return names
    return ({} if "@" in address else names | {"customer_key": key}) | {"email_key": address}


def find(text: str, *, after: Application | None, limit: int) -> list[int]:
    """The keys of the matches, column by column, and the newest first among equals.

    Each column is read in the order of its index, so a common name costs no more than a rare one.
    """
    found: list[int] = []
    unlisted = Application.objects.all()
    for column, prefix in prefixes(text).items():
        in_range = _starts(column, prefix)
        matches, unlisted = unlisted.filter(in_range), unlisted.exclude(in_range)
        if after:
            reached = getattr(after, column)
            if not reached.startswith(prefix):
                continue
            matches = matches.filter(
                Q(**{f"{column}__gte": reached}),
                Q(**{f"{column}__gt": reached}) | Q(pk__lt=after.pk),
            )
            after = None
        found += matches.order_by(column, "-pk").values_list("pk", flat=True)[:limit]
    return found[:limit]


def mentioning(text: str) -> list[Mention]:
    """Spouses, delegates and earlier holders, by the start of the name or its reading."""
    wanted = prefixes(text)
    found: dict[int, Mention] = {}
    for column in ("name_key", "kana_key"):
        if column in wanted:
            matches = Mention.objects.filter(_starts(column, wanted[column])).order_by(column)
            listed = matches.select_related("consent__application").defer("consent__snapshot")
            found |= {each.pk: each for each in listed[:MOST_MENTIONS]}
    return list(found.values())[:MOST_MENTIONS]


def _starts(column: str, prefix: str) -> Q:
    return Q(**{f"{column}__gte": prefix, f"{column}__lt": prefix + _LAST_CHARACTER})
