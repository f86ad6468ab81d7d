from datetime import date, timedelta
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from applications.documents import issuing
from applications.errors import Refused
from applications.models import Status
from applications.queries import last_return
from applications.review.retailer.results.rules import Effect, date_problems
from applications.review.retailer.sendings import Acceptance
from denki_site.spreadsheets import RowErrors
from tests.applications.review.retailer import steps
from tests.applications.review.retailer.steps import accepted, load, refused, standing


def effects(plan):
    return [step.ruling.effect for step in plan.steps]


@pytest.fixture
def sent_twice(make_approved, reviewer):
    """An application refused for its name and sent again, with the numbers of its two batches."""
    application = make_approved()
    first = steps.send(application, reviewer)
    load(refused(application))
    steps.correct(application, bill_name="ヒガ タロウ")
    second = steps.send(steps.approve(application, reviewer), reviewer)
    return application, first.number, second.number


def test_an_acceptance_makes_a_contract_and_a_refusal_goes_back_to_the_shop(make_sent):
    good, bad, pending = make_sent(), make_sent(), make_sent()

    plan = load(accepted(good), refused(bad), pending.number)

    assert plan.summary == "契約成立 1件、店舗へ差し戻し 1件、結果が空欄 1件"
    assert [standing(each)[0] for each in (good, bad, pending)] == [
        Status.CONTRACTED,
        Status.RETURNED,
        Status.SWITCH_REQUESTED,
    ]
    assert (good.contract_date, good.start_date) == (steps.today(), steps.start_day())
    assert last_return(bad).reason == "名義が違います"


def test_loading_a_file_twice_changes_nothing(make_sent):
    applications = make_sent(), make_sent()
    lines = accepted(applications[0]), refused(applications[1])
    load(*lines)
    before = list(map(standing, applications))
    assert effects(load(*lines)) == [Effect.NONE, Effect.NONE]
    assert list(map(standing, applications)) == before


def test_an_old_refusal_changes_nothing_at_any_stage_of_the_correction(make_sent, reviewer):
    application = make_sent()
    for advance in (
        lambda: load(refused(application)),
        lambda: steps.correct(application, bill_name="ヒガ タロウ"),
        lambda: steps.approve(application, reviewer),
        lambda: steps.send(application, reviewer),
        lambda: load(accepted(application)),
        lambda: steps.withdraw(application),
    ):
        advance()
        before = standing(application)
        assert load(refused(application)).changes == []
        assert standing(application) == before


def test_a_second_refusal_is_recorded_only_with_its_batch_number(sent_twice):
    application, first, second = sent_twice
    [step] = load(refused(application)).passed_over
    assert "便番号を入れて" in step.ruling.note
    with pytest.raises(RowErrors, match="便番号を入力してください"):
        load(refused(application, "住所が違います"))

    plan = load(refused(application, batch=first), refused(application, batch=second))

    assert effects(plan) == [Effect.NONE, Effect.RETURN]


def test_a_running_list_may_hold_the_old_refusal_and_the_new_acceptance(sent_twice):
    application, _, _ = sent_twice
    load(refused(application), accepted(application))
    assert standing(application)[0] == Status.CONTRACTED


def test_one_bad_row_stops_them_all_and_every_bad_row_is_named(make_sent, make_approved):
    good, other, twice, contracted = (make_sent() for _ in range(4))
    load(accepted(contracted))
    not_sent, before = make_approved(), standing(good)

    with pytest.raises(RowErrors) as refusal:
        load(
            accepted(good),
            "1234567897,不成立,,,名義",
            accepted(not_sent),
            accepted(other, batch=999_999),
            accepted(other, point=good.supply_point),
            accepted(other, contract=steps.today() + timedelta(days=1)),
            accepted(other, start="あした"),
            accepted(twice),
            refused(twice),
            accepted(contracted, start=steps.start_day() + timedelta(days=1)),
            refused(contracted),
        )

    causes = {
        3: "申込はありません",
        4: "まだ電力会社へ送っていません",
        5: "第999999便に入っていません",
        6: "供給地点特定番号が",
        7: "今日までの間",
        8: "「利用開始日」",
        10: "9行目に、同じ申込の別の結果",
        11: "すでに契約成立",
        12: "すでに契約成立",
    }
    assert [error.row for error in refusal.value.errors] == list(causes)
    assert all(causes[error.row] in error.message for error in refusal.value.errors)
    assert standing(good) == before


def test_a_failure_half_way_records_nothing(make_sent, monkeypatch):
    def fail(**kwargs):
        raise Refused("書面を作成できません。")

    first, second = make_sent(), make_sent()
    monkeypatch.setattr(issuing, "order_contract_document", fail)
    with pytest.raises(Refused):
        load(refused(first), accepted(second))
    assert standing(first)[0] == standing(second)[0] == Status.SWITCH_REQUESTED


def test_a_repeated_row_counts_once(make_sent):
    line = accepted(make_sent())
    assert effects(load(line, line)) == [Effect.CONTRACT, Effect.PASS_OVER]


def test_a_withdrawn_application_is_passed_over_without_holding_up_the_rest(make_sent):
    withdrawn, other = make_sent(), make_sent()
    steps.withdraw(withdrawn)
    assert effects(load(accepted(withdrawn), accepted(other))) == [
        Effect.PASS_OVER,
        Effect.CONTRACT,
    ]
    assert standing(withdrawn)[0] == Status.WITHDRAWN


def test_a_supply_point_names_an_application_unless_two_were_sent_with_it(make_sent):
    first = make_sent()
    line, headings = f"{first.supply_point},不成立,名義", "供給地点特定番号,結果,理由"
    assert effects(load(line, headings=headings)) == [Effect.RETURN]
    steps.withdraw(first)
    make_sent(supply_point=first.supply_point)
    with pytest.raises(RowErrors, match="受付番号を入力してください"):
        load(line, headings=headings)


@pytest.mark.parametrize(
    ("contract", "start", "move_in", "at_fault"),
    [
        ("2026-12-01", "2026-12-01", False, []),
        ("2026-12-20", "2027-12-21", False, []),
        ("2026-11-30", "2027-01-15", False, ["contract_date"]),
        ("2026-12-21", "2027-01-15", False, ["contract_date"]),
        ("2026-12-10", "2026-12-09", False, ["start_date"]),
        ("2026-12-10", "2026-11-15", True, []),
        ("2026-12-10", "2025-11-15", True, ["start_date"]),
        ("2026-12-10", "2028-01-15", False, ["start_date"]),
    ],
)
def test_dates_must_be_possible(contract, start, move_in, at_fault):
    acceptance = Acceptance(date.fromisoformat(contract), date.fromisoformat(start))
    problems = date_problems(
        acceptance, received=date(2026, 12, 1), move_in=move_in, today=date(2026, 12, 20)
    )
    assert list(problems) == at_fault


def run(path, *options):
    out = StringIO()
    call_command("import_results", str(path), *options, stdout=out)
    return out.getvalue()


def test_the_command_can_say_what_it_would_do_before_doing_it(make_sent, tmp_path):
    application, path = make_sent(), tmp_path / "results.csv"
    path.write_bytes(steps.results_file(refused(application)).read())

    assert f"{application}\t店舗へ差し戻し\t名義が違います\n" in run(path, "--dry-run")
    assert standing(application)[0] == Status.SWITCH_REQUESTED
    assert run(path) == "結果を読み込みました（店舗へ差し戻し 1件）。\n"
    assert run(path) == "結果を読み込みました（反映済み 1件）。\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "読み書きできません"),
        (b"", "ファイルが空です"),
        (b"PK\x03\x04", "壊れている"),
        (b"a,b\n1,2", "見出しの行が見つかりません"),
        (b"number,result\n1,maybe", "何も反映していません。\n2行目"),
        (b"number,result\n" + b"1,NG\n" * 100_001, "100,000行を超える"),
    ],
    ids=["absent", "empty", "damaged", "no headings", "bad row", "too long"],
)
def test_the_command_explains_a_file_that_it_cannot_use(db, tmp_path, content, message):
    path = tmp_path / "results.csv"
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(CommandError, match=message):
        run(path)
