import json
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from applications import confinement

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Only Linux makes the copies.")


@pytest.fixture
def resident():
    program = confinement.Resident("tests.applications.resident_program")
    yield program
    program.stop()


def ask(resident, question, seconds=30):
    return json.loads(resident.ask(question, seconds=seconds))


def test_it_starts_once_and_no_question_meets_an_earlier_one(resident):
    first, second = ask(resident, b"one"), ask(resident, b"two\n")
    assert first["started"] == second["started"]
    assert (first["asked"], second["asked"]) == (["one"], ["two\n"])


def test_questions_from_several_threads_each_get_their_own_answer(resident):
    sizes = range(0, 2_000_000, 250_000)
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda size: ask(resident, b"x" * size), sizes))
    assert [answer["size"] for answer in answers] == list(sizes)


@pytest.mark.parametrize(
    ("question", "seconds", "error"), [(b"fail", 30, ChildProcessError), (b"hang", 1, TimeoutError)]
)
def test_it_starts_again_after_a_question_that_got_no_answer(resident, question, seconds, error):
    before = ask(resident, b"one")
    with pytest.raises(error):
        ask(resident, question, seconds)
    after = ask(resident, b"two")
    assert after["asked"] == ["two"]
    assert after["started"] != before["started"]


def test_being_killed_between_questions_costs_no_answer(resident):
    process = psutil.Process(ask(resident, b"one")["started"])
    process.kill()
    process.wait(30)
    assert ask(resident, b"two")["asked"] == ["two"]


def test_stopping_leaves_no_process(resident):
    process = psutil.Process(ask(resident, b"one")["started"])
    family = [process, *process.children()]
    resident.stop()
    assert not [each for each in family if each.is_running()]
