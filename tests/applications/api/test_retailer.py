from datetime import timedelta

import pytest
from django.core.management import call_command
from django.utils import timezone

from applications.api import tokens
from applications.api.models import Reference
from applications.errors import Refused
from applications.retention import erasure
from applications.review.retailer import changes
from applications.review.retailer.models import ChangeList
from applications.review.retailer.operations import cancel_batch
from tests.applications.api.systems import System
from tests.applications.review.retailer import steps
from tests.concurrency import at_once


@pytest.fixture
def retailer(editions):
    return System("retailer", name="沖縄電力", retailer_code="okiden")


@pytest.fixture
def unsent(make_application, reviewer):
    """Two applications, and their batch."""
    made = [steps.approve(make_application(), reviewer) for _ in range(2)]
    return *made, steps.send(made[0], reviewer).number


@pytest.fixture
def sent(unsent):
    steps.download(unsent[0].batch_rows.get().batch)
    return unsent


def accepted(application, *, later=0, **more):
    start = steps.start_day() + timedelta(days=later)
    days = {"contract_date": str(steps.today()), "start_date": str(start)}
    return {"number": application.number, "result": "accepted", **days, **more}


def refused(application, **more):
    return {"number": application.number, "result": "refused", "reason": "名義が違います", **more}


def effects(answer):
    return [each["effect"] for each in answer["results"]]


def make_list():
    return changes.make_list(retailer_code="okiden", by=None, now=timezone.now()).number


def test_a_batch_is_sent_by_its_first_fetch_and_is_like_its_file(retailer, unsent, reviewer):
    kept, gone, number = unsent
    steps.withdraw(gone)
    assert retailer.get("batches", open="true")["batches"][0]["fetched_at"] is None
    first = retailer.get(f"batches/{number}")
    assert [row["number"] for row in first["rows"]] == [kept.number]
    assert kept.events.last().facts["token"]["name"] == "沖縄電力"
    listed = retailer.get("batches")
    assert listed["batches"][0]["fetched_at"]

    steps.amend(kept, reviewer, kana="ミホン ハナコ")
    assert (retailer.get(f"batches/{number}"), retailer.get("batches")) == (first, listed)
    assert [row["cells"] for row in first["rows"]] == steps.download(kept.batch_rows.get().batch)
    retailer.post("results", {"results": [accepted(kept)]})
    assert retailer.get("batches", open="true")["batches"] == []
    assert retailer.get("batches", after=number)["batches"] == []
    call_command("verify_evidence")


def test_a_cancelled_batch_is_not_there(retailer, unsent, reviewer):
    batch = unsent[0].batch_rows.get().batch
    cancel_batch(batch=batch, reason="誤操作", by=reviewer, now=timezone.now())
    assert retailer.get("batches")["batches"] == []
    retailer.get(f"batches/{batch.number}", 404)


def test_lists_of_changes_are_fetched_and_received_in_order_and_once(retailer, sent, reviewer):
    amended, withdrawn, batch = sent
    retailer.get(f"batches/{batch}")
    steps.amend(amended, reviewer, kana="ミホン ハナコ")
    first = make_list()
    steps.withdraw(withdrawn)
    second = make_list()
    assert retailer.get("change_lists", open="true", limit=1)["has_more"]

    unfetched = retailer.post(f"change_lists/{first}/received", status=409)
    assert f"GET change_lists/{first} " in unfetched["error"]
    (correction,) = retailer.get(f"change_lists/{first}")["changes"]
    assert (correction["kind"], correction["after"]) == ("correction", "ミホン ハナコ")
    (withdrawal,) = retailer.get(f"change_lists/{second}")["changes"]
    assert (withdrawal["kind"], withdrawal["number"]) == ("withdrawal", withdrawn.number)
    retailer.post(f"change_lists/{second}/received", status=409)
    for number in (first, second):
        received, before = retailer.post(f"change_lists/{number}/received"), steps.standing(amended)
        assert received["received_at"]
        assert retailer.post(f"change_lists/{number}/received") == received
        assert steps.standing(amended) == before
    assert retailer.get("change_lists", open="true")["change_lists"] == []
    call_command("verify_evidence")

    erasure.erase_application(pk=withdrawn.pk, now=timezone.now() + timedelta(days=800))
    assert retailer.get(f"change_lists/{second}")["changes"] == []
    assert [row["number"] for row in retailer.get(f"batches/{batch}")["rows"]] == [amended.number]


def test_results_are_recorded_once(retailer, sent):
    *made, _ = sent
    body = {"results": [accepted(made[0]), refused(made[1])]}
    before = [steps.standing(each) for each in made]
    assert effects(retailer.post("results", body | {"dry_run": True})) == ["contract", "return"]
    assert [steps.standing(each) for each in made] == before
    assert effects(retailer.post("results", body)) == ["contract", "return"]
    after = [steps.standing(each) for each in made]
    assert [status for status, *_ in after] == ["contracted", "returned"]
    assert effects(retailer.post("results", body)) == ["none", "none"]
    assert [steps.standing(each) for each in made] == after
    call_command("verify_evidence")


def test_one_wrong_result_records_none_and_spends_no_reference(retailer, sent):
    good, bad, _ = sent
    wrong = [accepted(bad, start_date="来月"), refused(bad, reason=" "), accepted(bad, batch=999)]
    body = {"reference": "r1", "results": [accepted(good), *wrong]}
    refusal = retailer.post("results", body, 422)
    assert [each["at"] for each in refusal["details"]] == ["results.2", "results.3", "results.4"]
    assert steps.standing(good)[0] == "switch_requested"
    assert effects(retailer.post("results", body | {"results": [accepted(good)]})) == ["contract"]


def test_an_old_correction_sent_again_does_not_undo_a_later_one(retailer, sent):
    application = sent[0]
    retailer.post("results", {"results": [accepted(application)]})
    retailer.post("results", {"results": [accepted(application, later=1)]}, 422)
    first, second = (
        {
            "reference": f"c{n}",
            "reason": "検針日の変更",
            "results": [accepted(application, later=n)],
        }
        for n in (1, 2)
    )
    retailer.post("corrections", first | {"reason": " "}, 422)
    assert effects(retailer.post("corrections", first)) == ["correct"]
    retailer.post("corrections", second)
    before = steps.standing(application)
    assert effects(retailer.post("corrections", first)) == ["correct"]
    retailer.post("corrections", second | {"reference": "c1"}, 409)
    assert steps.standing(application) == before
    assert application.start_date == steps.start_day() + timedelta(days=2)

    retailer.post("corrections", first | {"reference": "c3", "results": [refused(application)]})
    assert steps.standing(application)[0] == "returned"
    assert "名義" not in str(list(Reference.objects.values()))
    call_command("verify_evidence")


@pytest.mark.parametrize("limits", [("okiden", ""), ("", "okiden")])
def test_a_repeat_under_another_limit_changes_nothing_and_tells_a_stranger_nothing(sent, limits):
    old, new = (System("retailer", retailer_code=code) for code in limits)
    application = sent[0]
    old.post("results", {"results": [accepted(application)]})
    first, second = (
        {"reference": f"c{n}", "reason": "訂正", "results": [accepted(application, later=n)]}
        for n in (1, 2)
    )
    answer = old.post("corrections", first)
    old.post("corrections", second)
    before = steps.standing(application)
    assert [new.post("corrections", first) for _ in range(2)] == [answer] * 2
    other = next(code for code in tokens.retailers() if code != "okiden")
    refusal = System("retailer", retailer_code=other).post("corrections", first, 422)
    assert "この受付番号の申込はありません" in refusal["error"]
    assert steps.standing(application) == before


def test_a_misshapen_reference_is_told_its_form(retailer, sent):
    body = {"reference": "x" * 81, "results": [accepted(sent[0])]}
    (detail,) = retailer.post("results", body, 422)["details"]
    assert (detail["at"], "1〜80字" in detail["message"]) == ("reference", True)


@pytest.mark.parametrize("reference", [None, "r1"])
def test_the_same_results_at_once_make_one_contract(transactional_db, retailer, sent, reference):
    body = {"reference": reference, "results": [accepted(sent[0])]}
    at_once(*[lambda: retailer.post("results", body)] * 3)
    assert sent[0].events.filter(kind="contracted").count() == 1
    call_command("verify_evidence")


def test_another_retailer_learns_nothing_and_changes_nothing(retailer, sent):
    application, withdrawn, batch = sent
    retailer.get(f"batches/{batch}")
    steps.withdraw(withdrawn)
    listed, before = make_list(), steps.standing(application)
    rival = System("retailer", retailer_code="tepco-ep")
    assert rival.get("batches")["batches"] == rival.get("change_lists")["change_lists"] == []
    rival.get(f"batches/{batch}", 404)
    rival.get(f"change_lists/{listed}", 404)
    rival.post(f"change_lists/{listed}/received", status=404)
    for real, unknown in [
        ({}, {"number": "1234567897"}),
        ({"number": None, "supply_point": application.supply_point}, {"supply_point": "1" * 22}),
    ]:
        for path, more in [
            ("results", {}),
            ("results", {"dry_run": True}),
            ("corrections", {"reference": "c", "reason": "訂正"}),
        ]:
            of_real, of_unknown = (
                rival.post(path, {"results": [accepted(application, **named)], **more}, 422)
                for named in (real, real | unknown)
            )
            assert of_real == of_unknown
    assert steps.standing(application) == before


def test_a_fetched_list_has_gone_and_is_open_until_received(retailer, sent, reviewer, sign_in):
    amended, withdrawn, _ = sent
    steps.amend(amended, reviewer, kana="ミホン ハナコ")
    earlier = make_list()
    steps.withdraw(withdrawn)
    fetched, office = make_list(), sign_in(reviewer)
    steps.download_changes(ChangeList.objects.get(pk=fetched))
    assert "この変更連絡を取り消す" in office.get(f"/review/retailer/changes/{fetched}/").text

    retailer.get(f"change_lists/{fetched}")
    for listed in ChangeList.objects.all():
        with pytest.raises(Refused, match="取得済み"):
            changes.cancel_list(change_list=listed, reason="誤り", by=reviewer, now=timezone.now())
        page = office.get(f"/review/retailer/changes/{listed.number}/")
        assert "この変更連絡を取り消す" not in page.text
    assert "受領待ち" in office.get("/review/retailer/").text
    steps.undo(withdrawn, reviewer)
    later = make_list()
    assert retailer.get(f"change_lists/{later}")["changes"][0]["kind"] == "reinstatement"
    waiting = retailer.get("change_lists", open="true")["change_lists"]
    assert [each["number"] for each in waiting] == [earlier, fetched, later]
    refusal = retailer.post(f"change_lists/{fetched}/received", status=409)
    assert "received を送って" in refusal["error"]
    retailer.get(f"change_lists/{earlier}")
    for number in (earlier, fetched, later):
        retailer.post(f"change_lists/{number}/received")


def test_a_result_needs_its_batch_to_have_been_fetched(retailer, unsent):
    application, _, batch = unsent
    before = steps.standing(application)
    for result in (accepted(application), refused(application)):
        body = {"reference": "r1", "results": [result]}
        for path, more in [
            ("results", {}),
            ("results", {"dry_run": True}),
            ("corrections", {"reason": "訂正"}),
        ]:
            assert f"batches/{batch}" in retailer.post(path, body | more, 409)["error"]
    assert steps.standing(application) == before
    retailer.get(f"batches/{batch}")
    assert effects(retailer.post("results", body)) == ["return"]


def test_a_batch_answered_by_file_before_its_download_offers_no_cancelling(
    unsent, reviewer, sign_in
):
    first, second, batch = unsent
    office, url = sign_in(reviewer), f"/review/retailer/batches/{batch}/"
    assert "この便を取り消す" in office.get(url).text
    steps.load(steps.accepted(first))
    assert "この便を取り消す" not in office.get(url).text
    assert "未ダウンロード" in office.get("/review/retailer/").text
    steps.load(steps.refused(second))
    assert "未ダウンロード" not in office.get("/review/retailer/").text


def test_a_batch_that_everyone_has_left_offers_no_download(unsent, reviewer, sign_in):
    *made, batch = unsent
    office, url = sign_in(reviewer), f"/review/retailer/batches/{batch}/"
    for application in made:
        assert 'name="format"' in office.get(url).text
        steps.withdraw(application)
    page = office.get(url).text
    assert 'name="format"' not in page
    assert "この便を取り消す" in page
    assert "<details open>" in page
    assert "結果を読み込む" not in page


def test_each_row_says_how_it_stands(retailer, sent, reviewer):
    first, second, batch = sent

    def standings(number=batch):
        return [row["standing"] for row in retailer.get(f"batches/{number}")["rows"]]

    assert standings() == ["open", "open"]
    retailer.post("results", {"results": [refused(first)]})
    steps.withdraw(second)
    assert standings() == ["refused", "withdrawn"]
    steps.undo(second, reviewer)
    retailer.post("results", {"results": [accepted(second)]})
    steps.correct(first, kana="ミホン ハナコ")
    again = steps.send(steps.approve(first, reviewer), reviewer)
    assert (standings(), standings(again.number)) == (["refused", "accepted"], ["open"])


def test_a_refusal_speaks_of_the_request_and_not_of_a_file(retailer, sent):
    first, second, _ = sent
    retailer.post("results", {"results": [accepted(first)]})
    results = [refused(first), accepted(second), refused(second), refused(second, reason=None)]
    differs, twice, lacking = retailer.post("results", {"results": results}, 422)["details"]
    assert "誤っているときだけ、POST corrections" in differs["message"]
    assert twice["message"].startswith("2件目に")
    assert lacking["message"] == "「reason」を指定してください。"


def test_what_a_system_wrote_is_quoted_as_it_was(retailer, sent):
    reason = "2行目の{住所}を入力してください"
    answer = retailer.post("results", {"results": [accepted(sent[0], reason=reason)] * 2})
    recorded, repeated = answer["results"]
    assert recorded["doubts"][0] == f"成立の結果に、「reason」（{reason}）が入っています。"
    assert repeated["note"] == "1件目と同じ内容です。"


def test_a_system_is_not_told_to_cancel_a_batch_that_everyone_has_left(retailer, unsent):
    *made, batch = unsent
    for application in made:
        steps.withdraw(application)
    assert retailer.get("batches", open="true")["batches"] == []
    assert retailer.get(f"batches/{batch}", 409)["error"].endswith("申込が残っていません。")
