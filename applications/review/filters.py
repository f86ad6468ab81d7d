"""Where release 1.0.0 had what is now in `applications.filters`."""

from applications.filters import (
    ANY_FLAG,
    NO_FLAG,
    DayField,
    QueueFilter,
    ShopAndPeriod,
    ShopSelect,
    end_of,
    open_flag_kinds,
    start_of,
)
from applications.lifecycle import RELEASED

__all__ = [
    "ANY_FLAG",
    "NO_FLAG",
    "RELEASED",
    "DayField",
    "QueueFilter",
    "ShopAndPeriod",
    "ShopSelect",
    "end_of",
    "open_flag_kinds",
    "start_of",
]
