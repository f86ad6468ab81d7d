import io
import json
import os
import subprocess
import sys

import pytest
from django.core.management import CommandError, call_command
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.eligibility.samples import FIFTH_OFFER, ROOT, cases, edited

CASES = [*cases("precheck"), *cases("estimate"), *cases("start_date")]
OKINAWA = {"offer": "au-okinawa", "month": "2019-12", "kwh": 360}


def run(command, *lines, arguments=()):
    """The answers, and whether the command failed."""
    text = "\n".join(line if isinstance(line, str) else json.dumps(line) for line in lines)
    out, failed = io.StringIO(), False
    try:
        call_command(command, *arguments, stdin=io.StringIO(text), stdout=out)
    except CommandError:
        failed = True
    return [json.loads(line) for line in out.getvalue().splitlines()], failed


@pytest.fixture
def fifth_offer(tmp_path):
    path = tmp_path / "fifth.toml"
    path.write_text(FIFTH_OFFER, "utf-8")
    return path


@pytest.mark.parametrize(("command", "case"), CASES)
def test_each_case_gets_its_expected_answer(command, case):
    [answer], failed = run(command, case["input"])
    assert failed == ("error" in answer) == ("error" in case["expect"])
    for key, expected in case["expect"].items():
        if isinstance(expected, list):
            assert sorted(answer[key]) == sorted(expected)
        elif key != "error":
            assert answer[key] == expected


@pytest.mark.parametrize(
    "line",
    [
        "{",
        "[]",
        "null",
        "[" * 100_000,
        '{"\\ud800": 1}',
        '{"offer": "au-okinawa", "month": "2019-12", "kwh": ' + "9" * 5000 + "}",
        '{"offer": "au-okinawa", "month": "2019-12", "kwh": 1, "levy": 1e99999999999999999999}',
        {**OKINAWA, "kwh": True},
        {**OKINAWA, "kwh": 1.5},
        {**OKINAWA, "kwh": 10**30},
        {**OKINAWA, "kwh": None},
        {**OKINAWA, "month": "2019-13"},
        {**OKINAWA, "plan": "x"},
        {**OKINAWA, "levy": "NaN"},
        {**OKINAWA, "levy": "1e400"},
        {**OKINAWA, "levy": "-1"},
        {**OKINAWA, "levi": "2.95"},
        {**OKINAWA, "fuel": {"per_kwh": "0.34"}},
        {**OKINAWA, "offer": "okiden-ee-holiday"},
        {**OKINAWA, "offer": "shiki-tokyo", "month": "2024-04", "plan": "l", "kva": 50},
    ],
    ids=lambda line: ascii(line)[-40:],
)
def test_a_bad_line_is_refused_in_japanese_and_the_rest_go_on(line):
    (refusal, answer), failed = run("estimate", line, OKINAWA)
    assert failed
    assert list(refusal) == ["error"]
    assert refusal["error"].endswith("。")
    assert answer["subtotal"] == 8984


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(), inner, max_size=2),
    max_leaves=3,
)


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.sampled_from(CASES), st.data())
def test_any_value_in_any_place_gets_one_answer(param, data):
    command, case = param.values
    line = json.loads(json.dumps(case["input"]))
    target = data.draw(
        st.sampled_from([line, *(v for v in line.values() if v and type(v) is dict)])
    )
    target[data.draw(st.sampled_from(sorted(target)))] = data.draw(JSON)
    [answer], failed = run(command, line)
    assert failed == ("error" in answer)


def test_a_whole_number_may_be_written_with_a_point():
    assert run("estimate", {**OKINAWA, "kwh": 360.0}) == run("estimate", OKINAWA)


def test_rates_that_are_not_given_are_left_out_and_named():
    [answer], _ = run("estimate", OKINAWA)
    assert (answer["omitted"], answer["total"]) == (["fuel", "levy"], 8984 + 898)


def test_with_no_reading_day_the_start_is_a_range():
    line = {"offer": "au-okinawa", "received": "2026-10-07", "meter": "smart"}
    [answer], _ = run("start_date", line)
    assert (answer["earliest"], answer["start"], answer["latest"]) == (
        "2026-10-22",
        None,
        "2026-11-21",
    )


def test_only_an_offer_that_takes_a_move_in_dates_one():
    line = {"received": "2026-10-07", "move_in_on": "2026-10-01"}
    (tokyo, okinawa), _ = run(
        "start_date", {**line, "offer": "shiki-tokyo"}, {**line, "offer": "au-okinawa"}
    )
    assert tokyo["start"] == "2026-10-01"
    assert "move_in_on" in okinawa["error"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_input_saved_on_windows_is_read_with_no_database(encoding, tmp_path):
    text = f"{json.dumps(OKINAWA)}\r\n\r\n壊れた行\r\n{json.dumps(OKINAWA)}"
    done = subprocess.run(
        [sys.executable, ROOT / "manage.py", "estimate"],
        input=text.encode(encoding),
        capture_output=True,
        env={**os.environ, "DENKI_DATA_DIR": str(tmp_path)},
    )
    answers = [json.loads(line) for line in done.stdout.splitlines()]
    assert [answer.get("subtotal") for answer in answers] == [8984, None, 8984]
    assert done.returncode == 1


def test_the_manuals_example_is_a_working_offer(fifth_offer):
    def ask(command, line):
        return run(command, line, arguments=["--edition", fifth_offer])[0][0]

    assert ask("precheck", {"answers": {"is_holder": "no"}})["reasons"] == ["not_the_holder"]
    bill = ask("estimate", {"offer": "mihon-kyushu", "month": "2026-05", "kwh": 300})
    assert (bill["subtotal"], bill["total"]) == (500 + 4000 + 2550, 7755)
    dates = ask("start_date", {"received": "2026-10-07", "meter": "smart", "reading_day": 15})
    assert (dates["start"], dates["first_bill_month"]) == ("2026-11-15", "2026-12")
    assert ask("estimate", OKINAWA)["subtotal"] == 8984


def test_gaps_are_listed_without_failing_the_check():
    out = io.StringIO()
    call_command("check_offers", stdout=out)
    okinawa = out.getvalue().split("iida-chugoku")[0]
    assert "第8号" in okinawa
    assert "第16号" in okinawa


def test_an_invalid_edition_fails_the_check_and_names_the_key(fifth_offer):
    fifth_offer.write_text(edited(FIFTH_OFFER, "basic = 500", "basic = -500"), "utf-8")
    errors = io.StringIO()
    with pytest.raises(CommandError):
        call_command("check_offers", "--edition", fifth_offer, stderr=errors)
    assert "tariff.plans[basic].basic: 0以上" in errors.getvalue()


def test_a_missing_edition_file_is_an_error_and_not_a_traceback(tmp_path):
    with pytest.raises(CommandError, match="開けません"):
        call_command("precheck", "--edition", tmp_path / "absent.toml")
