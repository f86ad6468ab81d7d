"""The steps, in order, and when each is taken."""

from collections.abc import Callable
from dataclasses import dataclass

from applications.counter.forms import comparison, consent, gates, particulars
from applications.counter.forms.base import Case, StepForm
from applications.operations.corrections import needs_new_consent
from applications.particulars.own import has_cooling_off

STAGES = ["事前チェック", "ご契約者", "ご使用場所", "お支払い", "確認", "ご説明と署名"]
CUSTOMER_STAGE = len(STAGES) - 1


@dataclass(frozen=True, eq=False)
class Step:
    name: str
    stage: int
    title: str
    form: type[StepForm]
    applies: Callable[[Case], bool] = lambda case: True
    template: str = "counter/steps/particulars.html"
    # Off the usual path: it can be opened at any time, and nothing waits for it.
    is_aside: bool = False

    @property
    def is_customers(self) -> bool:
        return self.stage == CUSTOMER_STAGE


def _asking(name: str, stage: int, title: str, form: type[particulars.ParticularsForm]) -> Step:
    return Step(name, stage, title, form, form.applies)


def _needs_consent(case: Case) -> bool:
    assert case.draft
    return needs_new_consent(case.draft, case.earlier)


def _may_be_electronic(case: Case) -> bool:
    return _needs_consent(case) and not has_cooling_off(case.earlier)


SCREENS = [
    _asking("check1", 0, "", particulars.FirstScreenForm),
    _asking("check2", 0, "", particulars.SecondScreenForm),
    _asking("check3", 0, "", particulars.ThirdScreenForm),
]
VERDICT = Step(
    "verdict", 0, "事前チェックの結果", gates.VerdictForm, template="counter/steps/verdict.html"
)
HOLDER = _asking("holder", 1, "ご契約者", particulars.HolderForm)
VISITOR = _asking("visitor", 1, "ご来店の方", particulars.VisitorForm)
PAPERS = _asking("papers", 1, "必要な書類", particulars.PapersForm)
SUPPLY = _asking("supply", 2, "電気のご使用場所", particulars.SupplyForm)
COMPARE = Step(
    "compare",
    3,
    "今の料金と比べる",
    comparison.ComparisonForm,
    lambda case: False,
    "counter/steps/compare.html",
    is_aside=True,
)
CONFIRM = Step(
    "confirm", 4, "入力内容の確認", gates.ConfirmForm, template="counter/steps/confirm.html"
)
DELIVERY = Step(
    "delivery",
    CUSTOMER_STAGE,
    "書面のお渡し方法",
    consent.DeliveryForm,
    _may_be_electronic,
    "counter/consent/delivery.html",
)
DISCLOSURE = Step(
    "disclosure",
    CUSTOMER_STAGE,
    "重要事項説明",
    consent.DisclosureForm,
    _needs_consent,
    "counter/consent/disclosure.html",
)
SIGN = Step(
    "sign",
    CUSTOMER_STAGE,
    "ご確認とご署名",
    consent.SignForm,
    _needs_consent,
    "counter/consent/sign.html",
)

ORDER = (
    *SCREENS,
    VERDICT,
    HOLDER,
    VISITOR,
    PAPERS,
    SUPPLY,
    _asking("billing", 3, "お支払いと料金", particulars.BillingForm),
    COMPARE,
    CONFIRM,
    DELIVERY,
    DISCLOSURE,
    SIGN,
)
STEPS = {step.name: step for step in ORDER}
