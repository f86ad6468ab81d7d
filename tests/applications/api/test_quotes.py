import io
import json
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command
from django.utils import timezone

from eligibility.catalogue import publish, store_edition
from eligibility.models import FuelUnit, MonthlyUnit
from eligibility.shipped import shipped_sources
from tests.applications.api.systems import System

CASES = Path(__file__).parents[2] / "cases"
MONTH = {"offer": "au-okinawa", "month": "2026-01", "kwh": 360}


@pytest.mark.parametrize("command", ["precheck", "estimate", "start_date"])
def test_every_case_gets_the_commands_answer(editions, command):
    cases = (CASES / f"{command}.jsonl").read_text("utf-8").splitlines()
    lines, output = [json.dumps(json.loads(case)["input"]) for case in cases], io.StringIO()
    with suppress(CommandError):
        call_command(command, stdin=io.StringIO("\n".join(lines)), stdout=output)
    system = System("quote")
    for line, printed in zip(lines, map(json.loads, output.getvalue().splitlines()), strict=True):
        if "error" in printed:
            assert system.post(command, line, 422)["error"]
        else:
            assert system.post(command, line) == printed


def test_the_edition_in_force_answers_and_not_one_to_come(editions):
    system, now, today = System("quote"), timezone.now(), timezone.localdate()
    shipped = system.post("estimate", MONTH)["as_of"]
    for as_of, start in (("2020-02-02", today), ("2020-03-03", today + timedelta(days=1))):
        source = shipped_sources()["au-okinawa"].replace(f"as_of = {shipped}", f"as_of = {as_of}")
        stored = store_edition(source=source, by=None, now=now)
        publish(stored=stored, effective_from=start, by=None, now=now, acknowledge_gaps=True)
    assert system.post("estimate", MONTH)["as_of"] == "2020-02-02"


def test_loaded_rates_fill_in_only_when_asked_and_yield_to_the_line(editions):
    FuelUnit.objects.create(
        offer_id="au-okinawa", month=date(2026, 1, 1), per_kwh=2, first_block=20
    )
    system, stored = System("quote"), MONTH | {"stored_rates": True}
    assert system.post("estimate", MONTH)["omitted"] == ["fuel", "levy"]
    answer = system.post("estimate", stored)
    assert (answer["omitted"], answer["fuel"], answer["levy"]) == ([], 720, 1432)
    assert system.post("estimate", stored | {"levy": 1.5, "kwh": 360.0})["levy"] == 540


def test_each_loaded_unit_fills_in_by_itself_if_the_edition_has_its_line(editions):
    now, line = timezone.now(), '\n[[tariff.lines]]\ncode = "{0}"\nlabel = "{0}"\n'
    lines = "".join(f"{line.format(code)}monthly_per_kwh = true\n" for code in ("island", "grid"))
    lines += "[tariff.example.units]\nisland = 1\ngrid = 1\n"
    stored = store_edition(source=shipped_sources()["au-okinawa"] + lines, by=None, now=now)
    for code in ("island", "grid"):
        MonthlyUnit.objects.create(
            offer_id="au-okinawa", code=code, month=date(2026, 1, 1), per_kwh=1
        )

    def charged(**given):
        answer = System("quote").post("estimate", MONTH | {"stored_rates": True, **given})
        return [each["yen"] for each in answer["lines"] if each["label"] in ("island", "grid")]

    assert charged() == []
    today = timezone.localdate()
    publish(stored=stored, effective_from=today, by=None, now=now, acknowledge_gaps=True)
    assert charged() == [360, 360]
    assert charged(units={"grid": 2}) == [360, 720]


def test_a_limited_token_quotes_only_its_own_offers(shop):
    for limit in ({"shop": shop}, {"retailer_code": "okiden"}):
        system = System("quote", **limit)
        system.post("estimate", MONTH)
        refusal = system.post("estimate", MONTH | {"offer": "iida-chugoku"}, 422)
        assert "au-okinawa" in refusal["error"]
        assert "iida" not in refusal["error"]


def test_each_fault_is_named_by_its_key(editions):
    refusal = System("quote").post("estimate", MONTH | {"kwh": "多め", "a: b": 1, "fuel": {}}, 422)
    causes = {each["at"]: each["message"] for each in refusal["details"]}
    assert set(causes) == {"kwh", "a: b", "fuel.per_kwh"}
    assert causes["fuel.per_kwh"] == "この項目が必要です。"
    assert causes["a: b"].startswith("このような項目はありません")
