"""The bills that a customer had compared.

The answer is a list, oldest first, of `{"month": "2026-11", "amount": 9800, "kwh": 320}`. A tariff
with time bands has a key for each band in place of `kwh`.
"""

from datetime import date

from django import forms

from applications.particulars.particular import Answers, Part, Particular, never
from eligibility.wording import year_month

PAST_BILLS = "past_bills"
MOST_BILLS = 12


def month_of(bill: Answers) -> date:
    return date.fromisoformat(f"{bill['month']}-01")


def total_kwh(bill: Answers) -> int:
    return sum(kwh for key, kwh in bill.items() if key.startswith("kwh"))


def _show(bills: list[Answers]) -> str:
    return "\n".join(
        f"{year_month(month_of(bill))}　{total_kwh(bill):,} kWh　{bill['amount']:,}円"
        for bill in bills
    )


COMPARISON = [
    Particular(
        key=PAST_BILLS,
        part=Part.COMPARISON,
        label="比べた検針票",
        make_field=forms.JSONField,
        show=_show,
        required=never,
    )
]
