"""One application, laid out for a reviewer."""

from dataclasses import dataclass

from applications import signatures, summary
from applications.agreement import MAIN_SIGNATURE
from applications.models import Application, Attachment, Consent
from applications.particulars import Answers, Part, catalogue
from eligibility.edition import Edition


@dataclass(frozen=True)
class Value:
    label: str
    text: str
    # What the customer signed, where an amendment has changed it since.
    signed: str | None


@dataclass(frozen=True)
class Group:
    part: Part
    values: list[Value]


def _value(edition: Edition, key: str, answers: Answers, signed: Answers) -> Value:
    now, then = (summary.show(edition, each, key) for each in (answers, signed))
    return Value(catalogue(edition)[key].label, now, None if now == then else then)


def _signed_answers(consent: Consent | None) -> Answers:
    return consent.snapshot["shown"]["answers"] if consent else {}


def to_match(application: Application, consent: Consent | None) -> list[Value]:
    """The values that must agree with the bill. A move-in has no bill, so others stand in."""
    edition, answers, signed = application.terms, application.answers, _signed_answers(consent)
    if not answers:
        return []
    if "move_in_date" in answers:
        name, last = "name", "move_in_date"
    else:
        name, last = "bill_name", "customer_number"
    place = (summary.show(edition, answers, key) for key in ("supply_address", "supply_building"))
    return [
        _value(edition, name, answers, signed),
        Value("ご使用場所", " ".join(filter(None, place)), None),
        _value(edition, "supply_point", answers, signed),
        _value(edition, last, answers, signed),
    ]


def groups(application: Application, consent: Consent | None) -> list[Group]:
    """Every answer by part, with those that an amendment has emptied."""
    edition, answers, signed = application.terms, application.answers, _signed_answers(consent)
    return [
        Group(group.part, [_value(edition, row.key, answers, signed) for row in group.rows])
        for group in summary.describe(edition, {**signed, **answers})
    ]


def photographs(application: Application) -> list[Attachment]:
    """The bill first, and of each kind the newest: a retake answers a return."""
    newest_first = application.attachments.order_by("-taken_at")
    return sorted(newest_first, key=lambda photograph: photograph.kind not in Attachment.BILLS)


def signature_blocks(consent: Consent | None) -> list[dict[str, object]]:
    if consent is None:
        return []
    pledges = consent.snapshot["shown"]["pledges"]
    blocks: list[dict[str, object]] = []
    for code, strokes in consent.snapshot["signatures"].items():
        label = f"{'申込' if code == MAIN_SIGNATURE else pledges[code]['title']}の署名"
        size = {"width": signatures.WIDTH, "height": signatures.HEIGHT}
        blocks.append({"type": "note", "text": label})
        blocks.append({"type": "signature", "label": label, "strokes": strokes, **size})
    return blocks
