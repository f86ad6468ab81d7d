import json
import re
from pathlib import Path

import pytest

from eligibility.shipped import shipped_edition, shipped_sources
from eligibility.statutes import missing_details

ROOT = Path(__file__).parents[2]
MANUAL = (ROOT / "docs" / "editions.md").read_text("utf-8")
PRICES_MANUAL = (ROOT / "docs" / "prices.md").read_text("utf-8")
FIFTH_OFFER, _TARIFF = re.findall(r"```toml\n(.*?)```", MANUAL, re.DOTALL)
TAX_INCLUDED = re.sub(r"(?s)\[\[tariff.plans]].*?\n\n", lambda _: f"{_TARIFF}\n", FIFTH_OFFER)
OFFERS = list(shipped_sources())


def cases(name):
    lines = (ROOT / "tests" / "cases" / f"{name}.jsonl").read_text("utf-8").splitlines()
    return [pytest.param(name, case, id=case["name"]) for case in map(json.loads, lines)]


def completed(offer):
    """A shipped edition with made-up details where an operator would supply the real ones."""
    made_up = {"address": "見本県見本市1-1", "phone": "098-000-0009", "representative": "見本 一郎"}
    source = shipped_sources()[offer]
    for name in missing_details(shipped_edition(offer)):
        table, key = name.split(".")
        source = edited(source, f"[{table}]\n", f'[{table}]\n{key} = "{made_up[key]}"\n')
    return edited(source, "[cooling_off]\n", '[cooling_off]\nemail = "notice@example.jp"\n')


def edited(source, old, new):
    assert old in source
    return source.replace(old, new, 1)
