import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from applications.signatures import HEIGHT, MAX_POINTS, MAX_STROKES, WIDTH, has_ink, parse_strokes
from tests.arbitrary import any_text, gives_value_or_clear_refusal, seeded

# 山川, about 8 mm high on a tablet.
SMALL_NAME = [
    [120, 100, 120, 138],
    [102, 115, 102, 140, 138, 140],
    [138, 115, 138, 142],
    [160, 102, 159, 125, 154, 140],
    [172, 105, 172, 135],
    [186, 100, 186, 142],
]


def test_strokes_reach_the_edges_and_may_be_dots():
    strokes = [[0, 0, WIDTH, HEIGHT], [5, 5]]
    assert parse_strokes(json.dumps(strokes)) == strokes


@pytest.mark.parametrize(
    "text",
    [
        *("", "null", "{}", "[1,2]", "[[]]", "[[1,2,3]]", '[["1","2"]]', "[[true,false]]"),
        *("[[1.5,2]]", "[[NaN,2]]", "[[-1,2]]", "[[1001,2]]", "[[1,361]]"),
        pytest.param("[" * 100_000, id="deep"),
        pytest.param(f"[[{'9' * 5000},1]]", id="huge number"),
        pytest.param(json.dumps([[1, 1]] * (MAX_STROKES + 1)), id="many strokes"),
        pytest.param(json.dumps([[1, 1] * (MAX_POINTS + 1)]), id="many points"),
    ],
)
def test_anything_the_pad_would_not_send_is_refused(text):
    with pytest.raises(ValueError, match="署名"):
        parse_strokes(text)


@pytest.mark.parametrize(
    "strokes",
    [
        pytest.param([], id="nothing"),
        pytest.param([[100, 100], [300, 200], [500, 50]], id="taps"),
        pytest.param([[100, 100, 102, 101, 99, 102] * 100], id="resting finger"),
        pytest.param([[100, 100, 110, 108, 100, 112] * 10], id="speck"),
        pytest.param([[50, 50, 900, 300]], id="swipe"),
        pytest.param([[50, 200, 300, 160, 600, 160, 900, 200], [20, 20]], id="bowed swipe and tap"),
        pytest.param([[50, 200, 900, 202, 50, 204]], id="there and back"),
    ],
)
def test_an_accidental_touch_is_not_a_signature(strokes):
    assert not has_ink(strokes)


def test_a_small_name_in_short_strokes_is_a_signature():
    assert has_ink(SMALL_NAME)


def test_a_name_in_one_flowing_stroke_is_a_signature():
    assert has_ink([[n for step in range(20) for n in (100 + 25 * step, 180 + 40 * (step % 2))]])


@seeded
@given(any_text)
def test_any_text_gives_strokes_or_a_clear_refusal(text):
    assert gives_value_or_clear_refusal(parse_strokes, text, list)


@seeded
@given(st.lists(st.lists(st.tuples(st.integers(0, WIDTH), st.integers(0, HEIGHT)), min_size=1)))
def test_any_drawing_can_be_judged(lines):
    strokes = [[number for point in line for number in point] for line in lines]
    assert has_ink(parse_strokes(json.dumps(strokes))) in (True, False)
