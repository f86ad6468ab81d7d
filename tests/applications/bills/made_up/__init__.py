"""Seeded photographs of fictitious bills, with what each should give."""

from dataclasses import dataclass
from random import Random

from tests.applications.bills.made_up import camera
from tests.applications.bills.made_up.contracts import FIELDS, invent
from tests.applications.bills.made_up.layouts import BILLS, OTHER_PAPERS

# Its length shares no factor with the number of layouts, so every pair comes up.
CONDITIONS = [
    *("easy", "medium", "glare", "medium", "hard", "easy"),
    *("cut", "medium", "other", "easy", "glare"),
]
SPOILABLE = ("supply_point", "customer_number", "kwh", "amount")


@dataclass(frozen=True)
class Sample:
    layout: str
    condition: str
    photograph: bytes
    truth: dict  # None for a value that is not printed, is under glare or is out of the frame


def printed(layout, seed):
    """The paper, and the values that are on it."""
    random = Random(f"{layout.__name__}/{seed}")
    contract = invent(random)
    paper = layout(contract, random)
    return paper, {f: getattr(contract, f) if f in paper.places else None for f in FIELDS}


def sample(seed, index):
    random = Random(f"{seed}/{index}")
    condition = CONDITIONS[index % len(CONDITIONS)]
    layouts = OTHER_PAPERS if condition == "other" else BILLS
    layout = layouts[index % len(layouts)]
    paper, truth = printed(layout, f"{seed}/{index}")
    spoilt = random.choice([field for field in SPOILABLE if truth[field]] or [None])
    photograph, lost = camera.photograph(
        paper,
        random,
        quality=camera.QUALITIES.get(condition, camera.QUALITIES["medium"]),
        glare_on=spoilt if condition == "glare" else None,
        cut_through=spoilt if condition == "cut" else None,
    )
    return Sample(layout.__name__, condition, photograph, truth | dict.fromkeys(lost))
