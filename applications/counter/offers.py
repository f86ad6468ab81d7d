"""What a page says about the photographed bill. Every value is safe HTML.

A read value is only ever offered beside its crop. The page's script types it in on a tap.
"""

import json
from collections.abc import Callable
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.template.loader import render_to_string

from applications import readings
from applications.bills.findings import Advice
from applications.counter.forms.base import StepForm
from applications.counter.forms.comparison import ComparisonForm
from applications.counter.forms.particulars import HolderForm, ParticularsForm
from applications.models import Reading
from applications.particulars import ADDRESS_KEYS, Answers
from applications.readings import addresses
from denki_site.japanese.text import search_key

ADVICE = {
    Advice.GLARE: "光が反射しています。角度を変えて撮り直してください。",
    Advice.CUT_OFF: "端が切れています。全体が入るように撮り直してください。",
    Advice.TOO_FAR: "文字が小さすぎます。近づいて撮り直してください。",
    Advice.BLURRED: "ぼやけています。明るい所で、動かさずに撮り直してください。",
    Advice.NOT_A_BILL: "電気の検針票ではないようです。書類をお確かめください。",
}
FAILED = "読み取れませんでした。撮り直すか、検針票を見て入力してください。"
LATE = "読み取りに時間がかかっています。待たずに、検針票を見て入力してください。"
MIXED = "番号の違う検針票が混ざっています。最後の写真を使うので、違う写真は削除してください。"
ONE_MONTH = ("month", "kwh", "amount")


def answers_on(form: StepForm) -> Answers:
    """With what the page holds, as far as it is valid."""
    if isinstance(form, ParticularsForm) and not isinstance(form, ComparisonForm):
        return form.settled
    return form.case.earlier


def hints(
    form: StepForm,
    taken: list[Reading],
    words: readings.Words,
    *,
    url_of: Callable[[str], str],
    now: datetime,
) -> dict[str, str]:
    if not (taken or words):
        return {}
    found = readings.contradictions(form.case.edition, answers_on(form), words)
    said = {
        "bill": _html(
            "warnings",
            is_awaited=any(each.is_awaited(now) for each in taken),
            contradictions=[(each, url_of(each.question)) for each in found],
        )
    }
    if isinstance(form, ComparisonForm):
        said["past_bills"] = _past_bills(form, taken, now)
    elif isinstance(form, ParticularsForm) and taken:
        bill, status = readings.bill_of(taken), _status(taken[0], now)
        if readings.of_one_contract(taken) != taken:
            status["advice"] = [MIXED, *status.get("advice", ())]
        if readings.name_several_places(taken):
            # Only what shows whose bill it is, until the wrong photograph has gone.
            bill = {key: seen for key, seen in bill.items() if key in readings.MUST_MATCH}
        contract = [bill[key] for key in ("plan", "discount") if key in bill]
        said["reading"] = _html("status", contract=contract, **status)
        said |= _by_field(form, bill, is_awaited=taken[0].is_awaited(now))
    return said


def _html(name: str, **context: object) -> str:
    return render_to_string(f"counter/bill/{name}.html", context)


def _status(reading: Reading, now: datetime) -> dict[str, Any]:
    if reading.is_awaited(now):
        return {"is_awaited": True}
    if reading.state == Reading.State.WAITING:
        return {"advice": [LATE]}
    advice = [ADVICE[each] for each in reading.findings.advice] if reading.findings else []
    return {"advice": advice or ([] if readings.values_of(reading) else [FAILED])}


def _by_field(form: ParticularsForm, bill: readings.Bill, *, is_awaited: bool) -> dict[str, str]:
    said = {}
    for key, match in readings.match(form.case.edition, form.settled, bill).items():
        place, is_compared = match.answer_key, True
        if key == "address" and isinstance(form, HolderForm):
            place, is_compared = "address", False  # The holder may live elsewhere.
        elif key == "address" and form.settled.get("supply_same") != "no":
            place = "supply_same"
        if place not in form.fields:
            continue
        if match.seen:
            said[f"read_{place}"] = _html(
                "offer",
                seen=match.seen,
                values=_to_fill(form, place, match.seen),
                match=match if is_compared else None,
                must_match=key in readings.MUST_MATCH,
                reasons=readings.WHY,
            )
        elif is_awaited:
            said[f"read_{place}"] = _html("offer")  # It keeps room, so that nothing moves later.
    return said


def _to_fill(form: ParticularsForm, place: str, seen: readings.Seen) -> str:
    """As JSON by field, or nothing if a tap would add nothing or would replace typing."""
    values = {place: seen.text}
    if seen.key == "address":
        prefix = "supply_" if place != "address" else ""
        code = _typed(form, f"{prefix}postal_code")
        found = addresses.parts(seen.text, code if len(code) == 7 else "")
        # The code goes last, or the page would fill in its town first.
        order = [*ADDRESS_KEYS[1:], ADDRESS_KEYS[0]]
        values = {prefix + key: found[key] for key in order if key in found}
    try:
        for key, value in values.items():
            form.fields[key].clean(value)
    except ValidationError:
        return ""
    pairs = [(_typed(form, key), search_key(value)) for key, value in values.items()]
    is_free = all(value.startswith(typed) for typed, value in pairs)
    adds = any(value != typed for typed, value in pairs)
    return json.dumps(values) if is_free and adds and place != "supply_same" else ""


def _typed(form: ParticularsForm, key: str) -> str:
    return search_key(form.data.get(form.add_prefix(key), ""))


def _past_bills(form: ComparisonForm, taken: list[Reading], now: datetime) -> str:
    months = dict(form.fields["bill1_month"].choices)  # type: ignore[attr-defined]
    listed = {row[0].value() for row in form.rows}
    bills, same_contract = [], readings.of_one_contract(taken)
    for reading in reversed(taken):
        values = readings.values_of(reading)
        seen = [values[key] for key in ONE_MONTH if key in values]
        cells = {each.key: each.text for each in seen if each.key in form.columns}
        is_too_old = cells.get("month", "") not in months
        status = _status(reading, now) if len(seen) < len(ONE_MONTH) else {}
        if reading not in same_contract:
            cells, status = {}, {"advice": [MIXED]}
        bills.append(
            {
                "seen": seen,
                "cells": json.dumps(cells) if cells and not is_too_old else "",
                "is_too_old": is_too_old,
                "is_listed": cells.get("month", "?") in listed,
                "differs": readings.compared_otherwise(form.settled, reading),
                **status,
            }
        )
    return _html("past_bills", bills=bills)
