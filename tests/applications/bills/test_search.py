"""Finding values among text and boxes, with no engine."""

import pytest

from applications.bills import search
from applications.bills.sheet import Sheet
from tests.applications.bills import made_up


def found_on(lines):
    """What would be offered if every closer reading agreed with the first."""
    sheet = Sheet(lines)
    if not search.is_electricity_bill(sheet):
        return {}
    readings = {f: {c.value for c in search.candidates(sheet, f)} for f in made_up.FIELDS}
    return {f: min(texts) for f, texts in readings.items() if len(texts) == 1 and all(texts)}


@pytest.mark.parametrize("layout", made_up.BILLS, ids=lambda layout: layout.__name__)
def test_every_value_of_a_layout_is_found_and_no_other(layout):
    for seed in range(8):
        paper, truth = made_up.printed(layout, seed)
        assert found_on(paper.lines) == {field: text for field, text in truth.items() if text}


@pytest.mark.parametrize("layout", made_up.OTHER_PAPERS, ids=lambda layout: layout.__name__)
def test_a_paper_that_is_no_electricity_bill_gives_nothing(layout):
    assert found_on(made_up.printed(layout, 0)[0].lines) == {}
