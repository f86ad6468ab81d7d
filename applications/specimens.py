"""Made-up customers who may apply for any edition, for its preview and for the demo."""

from datetime import date
from random import Random
from typing import Any

from applications import postal
from applications.particulars import Answers, settle
from applications.particulars.own import is_move_in
from eligibility.edition import Edition, Question
from eligibility.precheck import decide
from eligibility.quote import unpriced_contract

SURNAMES = [
    *[("比嘉", "ヒガ"), ("金城", "キンジョウ"), ("大城", "オオシロ"), ("宮城", "ミヤギ")],
    *[("新垣", "アラカキ"), ("玉城", "タマキ"), ("上原", "ウエハラ"), ("島袋", "シマブクロ")],
    *[("髙橋", "タカハシ"), ("山﨑", "ヤマサキ"), ("𠮷田", "ヨシダ"), ("仲村渠", "ナカンダカリ")],
]
GIVEN_NAMES = [
    *[("太郎", "タロウ"), ("花子", "ハナコ"), ("一郎", "イチロウ"), ("さくら", "サクラ")],
    *[("健太", "ケンタ"), ("美咲", "ミサキ"), ("大輔", "ダイスケ"), ("陽子", "ヨウコ")],
]


def _usual_answer(edition: Edition, question: Question, so_far: Answers, today: date) -> Any:
    def is_unpriced(value: str | int) -> bool:
        return bool(unpriced_contract(edition, {**so_far, question.key: value}, month=today))

    def obstacles(value: str) -> int:
        return len(decide(edition, {**so_far, question.key: value}).reasons) + is_unpriced(value)

    match question.kind:
        case "choice":
            return min(question.values, key=obstacles)
        case "multi":
            return []
        case "integer":
            sizes = range(question.minimum or 0, (question.maximum or 0) + 1)
            return next((size for size in sizes if not is_unpriced(size)), question.minimum)
        case "phone":
            return "09000001111"
        case "text":
            return "見本"


def _municipality_in(area: str) -> str:
    names = (place.address for place in postal.municipalities())
    return next((name for name in names if name.startswith(area)), area)


def customer(
    edition: Edition,
    *,
    today: date,
    random: Random,
    place: tuple[str, str] | None = None,
    given: Answers | None = None,
) -> dict[str, Any]:
    """Complete answers around those `given`. `place` is a postal code and its town."""
    given, answers = given or {}, dict[str, Any]()
    for question in edition.questions:
        if question.when.holds(answers):
            usual = _usual_answer(edition, question, answers, today)
            answers[question.key] = given.get(question.key, usual)
    answers |= given
    surname, surname_kana = random.choice(SURNAMES)
    (first, first_kana), (other, other_kana) = random.sample(GIVEN_NAMES, 2)
    postal_code, town = place or ("0000000", f"{_municipality_in(edition.area.inside[0])}見本町")
    if answers.get("name") == f"{surname} {other}":
        other, other_kana = first, first_kana
    made_up = {
        "name": f"{surname} {first}",
        "kana": f"{surname_kana} {first_kana}",
        "birth_date": f"{random.randint(1950, 1980)}-0{random.randint(1, 9)}-15",
        # No mobile number has a 0 after its prefix, so these reach nobody.
        "phone": f"0900000{random.randrange(10**4):04}",
        "postal_code": postal_code,
        "address": f"{town}9-{random.randint(90, 99)}-{random.randint(1, 20)}",
        "identity_document": "licence",
        "channel": "shop",
        "visitor_name": f"{surname} {other}",
        "visitor_kana": f"{surname_kana} {other_kana}",
        "visitor_birth_date": "2003-05-05",
        "visitor_relation": "子",
        "supply_same": "yes",
        "supply_point": f"{edition.area.supply_prefix}0000{random.randrange(10**16):016}",
        "customer_number": f"{random.randrange(10**5):05}-{random.randrange(100):02}-1-1",
        "bill_name": answers.get("name", f"{surname} {first}"),
        "reading_day": random.randint(1, 28),
        "meter": "smart",
        "move_in_date": today.isoformat() if is_move_in(edition, answers) else None,
        **{f"paper_{paper.code}": True for paper in edition.papers},
    }
    if not place:
        made_up["address_confirmed"] = True  # An edition may name an area that has no such town.
    return settle(edition, made_up | answers)
