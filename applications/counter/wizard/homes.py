"""Which step holds which answer."""

from collections.abc import Mapping
from functools import lru_cache

from applications.counter.forms.comparison import ComparisonForm
from applications.counter.forms.particulars import ParticularsForm
from applications.counter.wizard.steps import COMPARE, STEPS, SUPPLY, Step
from applications.models import Attachment
from applications.particulars.past_bills import PAST_BILLS
from eligibility.edition import Edition


@lru_cache(maxsize=64)
def homes(edition: Edition) -> Mapping[str, Step]:
    """The step on which each key is asked."""
    asked = {
        particular.key: step
        for step in STEPS.values()
        if issubclass(step.form, ParticularsForm) and not step.is_aside
        for particular in step.form.candidates(edition)
    }
    return {PAST_BILLS: COMPARE} | asked | {"bill_name_confirmed": SUPPLY, Attachment.BILL: SUPPLY}


@lru_cache(maxsize=64)
def borrowed(edition: Edition) -> Mapping[str, tuple[Step, str]]:
    """The comparison's fields that are another step's, each with that step and its name there."""
    keys = (particular.key for particular in ComparisonForm.candidates(edition))
    steps = homes(edition)
    return {f"{COMPARE.name}-{key}": (steps[key], f"{steps[key].name}-{key}") for key in keys}
