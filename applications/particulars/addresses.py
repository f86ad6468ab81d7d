"""The two addresses of an application, and what staff may confirm about each."""

from collections.abc import Callable
from dataclasses import dataclass

from applications import postal
from applications.particulars.particular import Answers

# What the keys of each address begin with: the holder's, and the place of supply.
PREFIXES = ("", "supply_")


def address_in(answers: Answers, prefix: str = "") -> postal.Address | None:
    text = answers.get(f"{prefix}address")
    return postal.parse(answers.get(f"{prefix}postal_code") or "", text) if text else None


def completed(answers: Answers, *, apart_from: Answers) -> dict[str, str]:
    """Each address in full. One that is already stored stays as it is, however it was written."""
    return {
        f"{prefix}address": address.text
        for prefix in PREFIXES
        if (address := address_in(answers, prefix))
        and answers[f"{prefix}address"] != apart_from.get(f"{prefix}address")
    }


def is_supplied_as_before(before: Answers, after: Answers) -> bool:
    """Whether the place of supply is only written another way, or has had a wrong code mended."""
    old, new = address_in(before, "supply_"), address_in(after, "supply_")
    if not (old and new and old.is_same_place(new)):
        return False
    mended = bool(new.coded) and new.agrees_with_code and not (old.coded and old.agrees_with_code)
    buildings = (each.get("supply_building", "") for each in (before, after))
    return (mended or old.postal_code == new.postal_code) and postal.same_wording(*buildings)


@dataclass(frozen=True)
class Doubt:
    """Something about an address that is nearly always a slip, but can be true.

    Staff's confirmation is stored as the code and address that it was given for, so that it
    lapses when they change.
    """

    prefix: str
    name: str
    arises: Callable[[postal.Address], bool]

    @property
    def key(self) -> str:
        return f"{self.prefix}address_{self.name}"

    @property
    def about(self) -> tuple[str, str]:
        return f"{self.prefix}postal_code", f"{self.prefix}address"

    def subject(self, answers: Answers) -> str:
        """What there is to confirm, if anything. With no prefecture there is only a mistake."""
        address = address_in(answers, self.prefix)
        if address and address.prefecture and self.arises(address):
            return f"〒{address.postal_code} {address.text}"
        return ""

    def confirmation(self, given: object, answers: Answers) -> str:
        """`given` if it still holds. `True` confirms the address as it is now."""
        subject, address = self.subject(answers), address_in(answers, self.prefix)
        if given is True or not (subject and address):
            return subject
        code, _, text = str(given).removeprefix("〒").partition(" ")
        holds = code == address.postal_code and address.is_same_place(postal.parse(code, text))
        return str(given) if holds else ""


def mismatch(prefix: str) -> Doubt:
    return Doubt(prefix, "confirmed", lambda address: not address.agrees_with_code)


def no_number(prefix: str) -> Doubt:
    return Doubt(prefix, "unnumbered", lambda address: not address.has_number)
