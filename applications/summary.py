"""Answers as people read them."""

from dataclasses import dataclass

from applications.models import Attachment
from applications.particulars import Answers, Part, catalogue
from eligibility.blocks import Block, Section
from eligibility.edition import Edition


@dataclass(frozen=True)
class Row:
    key: str
    label: str
    text: str


@dataclass(frozen=True)
class Group:
    part: Part
    title: str
    rows: list[Row]


@dataclass(frozen=True)
class Change:
    key: str
    label: str
    before: str
    after: str
    clerical: bool


def show(edition: Edition, answers: Answers, key: str) -> str:
    return catalogue(edition)[key].show(answers[key]) if key in answers else ""


def label_of(edition: Edition, key: str) -> str:
    """What a return can find at fault: a particular, or the photograph of the bill."""
    if key == Attachment.BILL:
        return "検針票の写真"
    particular = catalogue(edition).get(key)
    return particular.label if particular else "その他の項目"


def describe(edition: Edition, answers: Answers) -> list[Group]:
    """Every answer given, by part, with the pre-check last."""
    rows: dict[Part, list[Row]] = {part: [] for part in [*list(Part)[1:], Part.PRECHECK]}
    for key, particular in catalogue(edition).items():
        if key in answers and particular.asked(edition, answers):
            rows[particular.part].append(Row(key, particular.label, show(edition, answers, key)))
    return [Group(part, str(part.label), found) for part, found in rows.items() if found]


def as_section(edition: Edition, answers: Answers) -> Section:
    blocks: list[Block] = [{"type": "facts", "rows": [["お申し込みのサービス", edition.name]]}]
    for group in describe(edition, answers):
        blocks.append({"type": "heading", "text": group.title})
        blocks.append({"type": "facts", "rows": [[row.label, row.text] for row in group.rows]})
    return {"id": "application", "title": "お申し込みの内容", "blocks": blocks}


def changes(edition: Edition, before: Answers, after: Answers) -> list[Change]:
    return [
        Change(
            key,
            p.label,
            show(edition, before, key),
            show(edition, after, key),
            p.is_clerical(before, after),
        )
        for key, p in catalogue(edition).items()
        if before.get(key) != after.get(key)
    ]
