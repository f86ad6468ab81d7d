import json
import re
from pathlib import Path

import pytest

from eligibility.shipped import shipped_sources

ROOT = Path(__file__).parents[2]
MANUAL = (ROOT / "docs" / "editions.md").read_text("utf-8")
FIFTH_OFFER = re.search(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[1]
OFFERS = list(shipped_sources())


def cases(name):
    lines = (ROOT / "tests" / "cases" / f"{name}.jsonl").read_text("utf-8").splitlines()
    return [pytest.param(name, case, id=case["name"]) for case in map(json.loads, lines)]


def edited(source, old, new):
    assert old in source
    return source.replace(old, new, 1)
