"""Where an edition supplies, and the calendar by which supply starts."""

from datetime import date
from typing import Annotated

from pydantic import AfterValidator, Field

from eligibility.edition.base import Part, Text, matching

PREFECTURE = r"(?:東京都|北海道|京都府|大阪府|\w{2,3}?県)"


def _day_of_the_year(text: str) -> str:
    try:
        return date.fromisoformat(f"2000-{text}").strftime("%m-%d")
    except ValueError:
        raise ValueError('"06-23" のように、月と日を2桁ずつ書いてください。') from None


Place = Annotated[
    str, matching(PREFECTURE + r"\w*", "都道府県名から、空白を入れずに書いてください。")
]
PostalPrefix = Annotated[
    str, matching(r"[0-9]{3}(-[0-9]{1,4})?", '郵便番号の先頭を "906" や "901-31" の形で書きます。')
]
Days = Annotated[int, Field(ge=0, le=60)]
BusinessDays = Annotated[int, Field(ge=1, le=60)]


class Area(Part):
    name: Text
    supply_prefix: Annotated[str, matching(r"[0-9]{2}", "半角の数字2桁で書いてください。")]
    inside: Annotated[list[Place], Field(min_length=1)]
    confirm: list[Place] = []
    confirm_postal_codes: list[PostalPrefix] = []


class Switch(Part):
    request_after_days: Days
    business_days: BusinessDays
    analog_business_days: BusinessDays
    extra_days: Days


class Schedule(Part):
    """With no `switch`, supply starts at the first reading after the day of application."""

    switch: Switch | None = None
    first_bill_after_months: Annotated[int, Field(ge=0, le=12)] | None = None
    closed_every_year: Annotated[
        list[Annotated[str, AfterValidator(_day_of_the_year)]], Field(max_length=60)
    ] = []
    closed_dates: list[date] = []
    closed_dates_name: Text = "休業日"

    @property
    def known_years(self) -> range | None:
        """The years that the table of moving holidays covers, if there is one."""
        if not self.closed_dates:
            return None
        return range(min(self.closed_dates).year, max(self.closed_dates).year + 1)
