from datetime import date

import pytest

from eligibility.precheck import InvalidAnswer, decide, in_play, junior_high_start, remarks
from eligibility.shipped import shipped_edition

SWITCH = {
    "application_type": "switch",
    "holder_name": "same",
    "has_bill": "yes",
    "arrears": "no",
    "visitor": "holder",
}
EE_HOME = {
    "current_plan": "okiden",
    "holder_name": "same",
    "dwelling": "yes",
    "smart_meter": "yes",
    "visitor": "holder",
    "has_retailer_form": "yes",
}


def summary(offer, answers):
    verdict = decide(shipped_edition(offer), answers)
    return verdict.outcome, [finding.code for finding in verdict.reasons + verdict.flags]


@pytest.mark.parametrize(
    ("offer", "retailer"), [("iida-chugoku", "chugoku"), ("shiki-tokyo", "tepco")]
)
@pytest.mark.parametrize(
    ("changes", "outcome", "findings"),
    [
        ({}, "eligible", []),
        ({"arrears": "yes"}, "eligible", ["arrears"]),
        ({"current_retailer": "other"}, "eligible", ["other_retailer"]),
        ({"holder_name": "different"}, "action_needed", ["holder_name_differs"]),
        ({"has_bill": "no"}, "action_needed", ["check_bill"]),
        ({"application_type": "move_in", "has_bill": "no", "holder_name": None}, "eligible", []),
        ({"visitor": "family"}, "incomplete", []),
        ({"visitor": "other"}, "action_needed", ["visitor_not_authorised"]),
    ],
)
def test_chugoku_and_tokyo_take_a_switch_or_a_move_in(offer, retailer, changes, outcome, findings):
    answers = {**SWITCH, "current_retailer": retailer, **changes}
    assert summary(offer, answers) == (outcome, findings)


@pytest.mark.parametrize(
    ("changes", "outcome", "findings"),
    [
        ({}, "eligible", []),
        ({"dwelling": "no"}, "ineligible", ["not_a_dwelling"]),
        ({"smart_meter": "no"}, "eligible", ["no_smart_meter"]),
        ({"current_plan": "ee_flat", "ee_home_for_a_year": "yes"}, "eligible", []),
        (
            {"current_plan": "ee_flat", "ee_home_for_a_year": "no"},
            "ineligible",
            ["ee_flat_first_year"],
        ),
        ({"has_retailer_form": "no"}, "action_needed", ["retailer_form_missing"]),
    ],
)
def test_ee_home_has_conditions_of_its_own(changes, outcome, findings):
    assert summary("okiden-ee-holiday", {**EE_HOME, **changes}) == (outcome, findings)


def test_leaving_ee_life_brings_a_notice_and_the_retailers_form_is_always_needed():
    verdict = decide(shipped_edition("okiden-ee-holiday"), {**EE_HOME, "current_plan": "ee_life"})
    assert [notice.code for notice in verdict.notices] == ["no_way_back"]
    assert [paper.code for paper in verdict.papers] == ["retailer_form"]


@pytest.mark.parametrize("signs", ["solar", ["solar", "pool"], [["solar"]], {}, 0])
def test_a_list_question_takes_only_a_list_of_its_values(signs):
    answers = {"has_current_contract": "yes", "current_retailer": "okiden", "okiden_plan": "juryo"}
    with pytest.raises(InvalidAnswer, match="all_electric_signs"):
        decide(shipped_edition("au-okinawa"), {**answers, "all_electric_signs": signs})


def test_answers_fall_out_of_play_in_a_cascade():
    answers = {
        "has_current_contract": "no",
        "current_retailer": "other",
        "other_company": "みほん電力",
        "bill_delivery": "pigeon",
        "payment_method": "card",
        "name": "比嘉 太郎",
    }
    assert in_play(shipped_edition("au-okinawa"), answers) == {
        "has_current_contract": "no",
        "payment_method": "card",
    }


def test_a_missed_points_condition_is_remarked_on_but_is_no_part_of_the_verdict():
    edition, answers = shipped_edition("au-okinawa"), {"points_obstacles": ["no_au_id"]}
    assert [remark.code for remark in remarks(edition, answers)] == ["points_lost"]
    assert decide(edition, answers).notices == ()


@pytest.mark.parametrize(
    ("born", "year"), [(date(2013, 4, 2), 2026), (date(2014, 4, 1), 2026), (date(2014, 4, 2), 2027)]
)
def test_a_school_year_takes_those_born_from_2_april_to_1_april(born, year):
    assert junior_high_start(born) == date(year, 4, 1)
