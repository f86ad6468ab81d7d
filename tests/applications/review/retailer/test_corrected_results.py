from datetime import timedelta

import pytest
from django.urls import reverse
from django.utils import timezone
from openpyxl import Workbook

from applications.documents.recognition import recognise
from applications.errors import Refused
from applications.models import Status
from applications.review import statistics
from applications.review.retailer import changes
from denki_site.japanese.dates import long_date
from denki_site.spreadsheets import RowErrors
from eligibility.catalogue import edition_in_force
from eligibility.models import load_edition
from tests.applications.documents.helpers import EMAIL, content, run, text_of, work
from tests.applications.review.retailer import steps

POINT = "0300001111222233334444"


def days_on(count):
    return steps.today() + timedelta(days=count)


@pytest.fixture
def import_results(tmp_path):
    def load(line, *options):
        path = tmp_path / "results.csv"
        path.write_bytes(steps.results_file(line).read())
        return run("import_results", path, *options)

    return load


@pytest.fixture
def make_moving_in(make_gone, editions):
    terms = load_edition(edition_in_force("shiki-tokyo", steps.today()))
    (moving,) = terms.situations.move_in.as_json()
    given = {key: values[0] for key, values in moving.items()}
    return lambda: make_gone(offer="shiki-tokyo", supply_point="", **given)


def preview(office, *lines, **more):
    return office.post(reverse("retailer:load"), {"file": steps.results_file(*lines), **more})


def test_a_corrected_file_replaces_the_sealed_document_and_only_with_the_flag(
    make_gone, import_results, mailoutbox
):
    application = make_gone(email=EMAIL)
    steps.load(steps.accepted(application, start=days_on(21)))
    work()
    first = application.documents.get(kind="contract")
    sealed, line = content(first), steps.accepted(application, start=days_on(30))

    output, succeeded = import_results(line)
    assert "--correct" in output
    assert not succeeded
    assert not import_results(line, "--correct", " ")[1]
    assert "結果の訂正 1件" in import_results(line, "--correct", "開始日の変更")[0]
    assert "反映済み 1件" in import_results(line, "--correct", "開始日の変更")[0]
    work()

    old, new = application.documents.filter(kind="contract")
    assert (content(old), old.is_void, new.replaces) == (sealed, True, old)
    assert recognise(sealed).is_confirmed
    assert all(each in text_of(content(new)) for each in ("訂正版", old.sha256))
    assert f"供給開始の予定日{long_date(days_on(30))}" in text_of(content(new))
    assert "訂正版をお届けします" in mailoutbox[-1].body
    event = application.events.get(kind="result_corrected")
    assert event.payload.data == {"reason": "開始日の変更"}
    assert run("verify_evidence")[1]


def test_a_document_corrected_before_it_was_made_is_never_made_or_mailed(make_gone, mailoutbox):
    application = make_gone(email=EMAIL)
    steps.load(steps.accepted(application))
    steps.load(steps.accepted(application, start=days_on(30)), correction="誤記")
    work()

    old, new = application.documents.filter(kind="contract")
    assert (old.sha256, new.replaces, bool(new.sha256)) == ("", None, True)
    assert sum("契約締結後書面" in mail.subject for mail in mailoutbox) == 1


def test_a_result_can_become_its_opposite_and_the_slip_is_not_the_shops(make_gone):
    def returns():
        scope = statistics.Scope(steps.today(), steps.today(), None)
        return [(shop.returned, len(shop.reasons)) for shop in statistics.returns_by_shop(scope)]

    application = make_gone()
    steps.load(steps.refused(application))
    assert returns() == [(1, 1)]

    steps.load(steps.accepted(application), correction="行の取り違え")
    assert (steps.standing(application)[0], returns()) == (Status.CONTRACTED, [(0, 0)])

    steps.load(steps.refused(application), correction="電力会社の訂正")
    assert (steps.standing(application)[0], application.start_date) == (Status.RETURNED, None)
    assert application.documents.get(kind="contract").is_void
    assert run("verify_evidence")[1]

    steps.correct(application)
    with pytest.raises(RowErrors, match="次の便で送り直して"):
        steps.load(steps.accepted(application), correction="遅すぎる訂正")


def test_a_previewed_correction_does_not_overwrite_a_later_one(make_gone, office):
    application = make_gone()
    steps.load(steps.accepted(application))
    page = preview(office, steps.accepted(application, start=days_on(30)), correction="変更")
    steps.load(steps.accepted(application, start=days_on(31)), correction="再変更")

    posted = {"plan": page.context["token"], "correction": "変更"}

    assert "この申込が変わりました" in office.post(reverse("retailer:confirm"), posted).text
    steps.standing(application)
    assert application.start_date == days_on(31)


def test_the_preview_marks_unlikely_dates_and_counts_rows_with_no_result_yet(make_gone, office):
    old = timezone.now() - timedelta(days=10)
    late, early, usual, undecided = (make_gone(now=old) for _ in range(4))

    plan = preview(
        office,
        steps.accepted(usual),
        steps.accepted(late, start=days_on(360)),
        steps.accepted(early, contract=days_on(-1)),
        f"{undecided.number},確認中（名義）,,,照会しています,,",
    ).context["plan"]

    [(slow,), (soon,)] = [step.doubts for step in plan.doubtful]
    assert "遅くなっています" in slow
    assert "便の作成日" in soon
    assert plan.summary == "契約成立 3件、確認中など 1件"


def test_a_move_ins_supply_point_is_kept_printed_and_can_be_corrected(make_moving_in):
    application = make_moving_in()

    steps.load(steps.accepted(application, point=POINT))
    assert "03-0000-1111-2222-3333-4444" in text_of(content(application.documents.last()))

    other = steps.accepted(application, point=POINT[:-1] + "5")
    assert steps.load(other).passed_over
    steps.load(other, correction="番号の誤り")
    assert "03-0000-1111-2222-3333-4445" in text_of(content(application.documents.last()))
    assert changes.pending() == []
    assert run("verify_evidence")[1]


def test_a_move_in_is_given_no_supply_point_that_cannot_be_its_own(make_moving_in):
    first, second = make_moving_in(), make_moving_in()
    with pytest.raises(RowErrors, match="「03」で始まります"):
        steps.load(steps.accepted(first, point="10" + POINT[2:]))
    with pytest.raises(Refused, match=r"3行目.*別のお申し込み"):
        steps.load(*(steps.accepted(each, point=POINT) for each in (first, second)))

    [step] = steps.load(steps.accepted(first)).doubtful
    assert "供給地点特定番号がありません" in step.doubts[0]


def test_the_command_records_every_row_under_a_merged_cell(make_gone, tmp_path):
    applications, book = [make_gone() for _ in range(3)], Workbook()
    book.active.append(["受付番号", "結果", "契約成立日", "利用開始日"])
    book.active.append([applications[0].number, "成立", steps.today(), steps.start_day()])
    for each in applications[1:]:
        book.active.append([each.number])
    for column in "BCD":
        book.active.merge_cells(f"{column}2:{column}4")
    book.save(tmp_path / "results.xlsx")

    assert "契約成立 3件" in run("import_results", tmp_path / "results.xlsx")[0]

    assert {steps.standing(each)[0] for each in applications} == {Status.CONTRACTED}
    assert {each.start_date for each in applications} == {steps.start_day()}


def test_the_command_names_whose_contract_it_turned_into_a_refusal(make_gone, import_results):
    application = make_gone()
    steps.load(steps.accepted(application))

    line, _ = import_results(steps.refused(application), "--correct", "誤り")[0].splitlines()

    assert line.startswith(f"{application}\t結果の訂正\t契約成立")
    assert "→ 不成立：名義が違います" in line
    assert "お客さまへの連絡" in line


def test_a_row_that_also_says_the_opposite_is_marked(make_gone, office):
    day = steps.today()
    plan = preview(
        office,
        f"{make_gone().number},成立,{day},{steps.start_day()},名義が違います,,",
        f"{make_gone().number},不成立,{day},{steps.start_day()},名義が違います,,",
    ).context["plan"]

    assert [step.doubts for step in plan.doubtful] == [
        ("成立の行に、「理由」（名義が違います）が入っています。",),
        ("不成立の行に、契約の日付が入っています。",),
    ]


def test_a_start_in_the_wrong_year_is_told_what_it_is_far_from(make_gone, import_results):
    line = steps.accepted(make_gone(), start=days_on(400))
    assert "今日より1年以上先" in import_results(line)[0]


def test_a_document_with_no_supply_point_is_outstanding_until_it_has_one(make_moving_in, office):
    def listed():
        return list(office.get(reverse("documents:outstanding")).context["incomplete"])

    application = make_moving_in()
    steps.load(steps.accepted(application))
    assert listed() == [application]
    page = office.get(reverse("review:application", args=[application.number]))
    assert "供給地点特定番号を入力" in page.text

    steps.load(steps.accepted(application, point=POINT), correction="番号が判明")
    assert listed() == []
