"""Japanese addresses: the places that a postal code covers, and what a typed address names."""

from applications.postal.addresses import Address, complete_address, parse
from applications.postal.directory import PREFECTURES, Place, municipalities, places
from applications.postal.house_numbers import same_wording

__all__ = [
    "PREFECTURES",
    "Address",
    "Place",
    "complete_address",
    "municipalities",
    "parse",
    "places",
    "same_wording",
]
