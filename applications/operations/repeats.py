"""The same move-in taken twice, which no supply number is there to stop."""

import re
from datetime import date, timedelta

from django.db.models import Q

from applications import checks, lifecycle
from applications.models import Application
from applications.particulars import Answers
from applications.particulars.addresses import address_in
from denki_site.japanese.text import fold_width, search_key

# Further apart than this, another person at the same address is taken for the next tenant.
SAME_MOVE = timedelta(days=60)
# The other application may be another shop's, so nothing of it is named.
REPEATED_MOVE_IN = checks.Caution(
    "repeated_move_in",
    "同じ入居のお申し込みが、重なっている可能性があります",
    "審査でお名前や電話番号を検索し、同じご使用場所の申込と重なっていないかを確かめます。",
)


def cautions(application: Application, answers: Answers) -> list[checks.Caution]:
    """`application` is the one that has these answers, saved or not."""
    if "move_in_date" not in answers:
        return []
    same_person = Q(name_key=search_key(answers["name"])) | Q(phone=answers["phone"])
    same_code = Q(answers__supply_postal_code=answers["supply_postal_code"])
    # Each side starts from an index, so that years of contracts are not read.
    others = Application.objects.filter(
        same_person | (Q(status__in=lifecycle.IN_PROGRESS) | Q(supply_point="")) & same_code,
        is_live=True,
        answers__has_key="move_in_date",
    ).exclude(pk=application.pk)
    theirs = others.values_list("answers", flat=True)
    return [REPEATED_MOVE_IN] if any(_is_same_move(answers, each) for each in theirs) else []


def _is_same_move(ours: Answers, theirs: Answers) -> bool:
    if "supply_point" in ours and "supply_point" in theirs:
        return False
    here, there = address_in(ours, "supply_"), address_in(theirs, "supply_")
    if not (here and there and here.is_same_place(there)):
        return False
    rooms = [re.findall(r"\d+", fold_width(a.get("supply_building", ""))) for a in (ours, theirs)]
    if search_key(ours["name"]) == search_key(theirs["name"]) or ours["phone"] == theirs["phone"]:
        return rooms[0] == rooms[1] or not all(rooms)
    first, second = (date.fromisoformat(each["move_in_date"]) for each in (ours, theirs))
    return rooms[0] == rooms[1] and abs(first - second) <= SAME_MOVE
