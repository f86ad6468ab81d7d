"""Telephone numbers, addresses and names that an edition repeats through its text."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from eligibility.editing.entries import value_at
from eligibility.edition.placeholders import strings

PHONE = re.compile(r"(?<![0-9-])0[0-9]{1,4}-[0-9]{1,4}-[0-9]{3,4}(?![0-9-])")
WEB_ADDRESS = re.compile(r"https?://[!#-'*-;=?-~]+")
CONTACT = re.compile(f"{WEB_ADDRESS.pattern}|{PHONE.pattern}")
# A shorter name would also be found inside other words.
SHORTEST_NAME = 4
LONGEST_CONTEXT = 40


@dataclass(frozen=True)
class Contact:
    text: str
    count: int
    context: str

    @property
    def is_phone(self) -> bool:
        return PHONE.fullmatch(self.text) is not None


def contacts(data: dict[str, object]) -> list[Contact]:
    """Those in the wording, less the businesses' own numbers, which have their own entries."""
    own = {text for at, text in strings(data) if at[0] in ("retailer", "seller")}
    leads: dict[str, list[str]] = {}
    previous = ""
    for at, text in strings(data):
        for found in CONTACT.finditer(text):
            if PHONE.fullmatch(found[0]):
                before = CONTACT.split(text[: found.start()])[-1].split("。")[-1]
                lead = before.strip("、／：（ ") or previous
            else:
                chapter = value_at(data, (*at[:2], "title")) if at[0] == "sections" else ""
                lead = f"「{chapter or 'ご案内'}」にあるアドレス"
            leads.setdefault(found[0], []).append(lead)
        previous = text
    listed = [
        Contact(
            text, len(own_leads), _shortened(min(own_leads, key=lambda t: (len(t) < 4, len(t))))
        )
        for text, own_leads in leads.items()
        if text not in own
    ]
    return sorted(listed, key=lambda contact: not contact.is_phone)


def _shortened(lead: str) -> str:
    return lead if len(lead) <= LONGEST_CONTEXT else f"…{lead[-LONGEST_CONTEXT:]}"


def replaced(text: str, replacements: Mapping[str, str]) -> str:
    """In one pass, so that two numbers can swap and a new name can hold the old one."""
    names = {old: new for old, new in replacements.items() if len(old) >= SHORTEST_NAME}
    names = {new: new for old, new in names.items() if old in new} | names
    whole = [re.escape(name) for name in names if not CONTACT.fullmatch(name)]
    pattern = "|".join([CONTACT.pattern, *sorted(whole, key=len, reverse=True)])
    return re.sub(pattern, lambda found: names.get(found[0], found[0]), text)
