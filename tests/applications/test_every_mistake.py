"""A seeded walk through every operation and its correction, against a retailer that reads files."""

from collections import Counter
from contextlib import suppress
from copy import deepcopy
from datetime import timedelta

from django.db import transaction
from django.utils import timezone
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

from applications import lifecycle, summary
from applications.demo import counter
from applications.documents import delivery, downloads, making, verification, void_notices
from applications.documents.models import Document
from applications.errors import Refused
from applications.models import Application, Event, EventKind, Status
from applications.operations import corrections, decisions, drafts, endings
from applications.retention.personal_requests import request_erasure
from applications.review.retailer import changes, operations, queries
from applications.review.retailer.models import Batch
from denki_site.accounts.models import Role
from denki_site.spreadsheets import RowErrors
from tests.applications.review.retailer import steps
from tests.conftest import make_user

# Few, so that applications compete for them and amendments come back to an earlier value.
POINTS = [f"10000011112222333344{n:02}" for n in range(5)]
AMENDMENTS = [
    *({"phone": f"0900000111{n}"} for n in range(2)),
    *({"email": address} for address in ("a@example.jp", "b@example.jp", "")),
    *({"address": f"沖縄県浦添市牧港9-9-{n}"} for n in range(1, 3)),
    {"kana": "ミホン ハナコ"},
    {"supply_point": POINTS[0]},
]
HEADINGS = {
    "phone": "電話番号",
    "email": "メールアドレス",
    "address": "住所",
    "supply_address": "使用場所の住所",
    "kana": "契約者名フリガナ",
}
MUST_OCCUR = {
    *lifecycle.MOVES,
    *("amended", "shop_noted", "result_corrected", "retailer_told", "erasure_requested", "erased"),
    *("document_sealed", "document_cancelled", "document_restored", "paper_owed_again"),
    *("telling_undone", "change_list_cancelled", "delivery_resumed", "void_notice_undone"),
}


class NothingToDo(Exception):
    pass


class Retailer:
    """Knows only what has been in a file, and which applications it refused."""

    def __init__(self):
        self.rows, self.cancelled, self.refused = {}, set(), set()

    def read_batch(self, records):
        for record in records:
            number = record["受付番号"]
            assert number not in self.supplying()
            self.rows[number] = record
            self.cancelled.discard(number)
            self.refused.discard(number)

    def read_change(self, number, kind, heading, before, after):
        if kind == "訂正":
            assert self.rows[number][heading] == before != after
            self.rows[number][heading] = after
        else:
            assert (number in self.cancelled) == (kind == "申込の再開")
            self.cancelled ^= {number}

    def supplying(self):
        return self.rows.keys() - self.cancelled - self.refused


class Office(RuleBasedStateMachine):
    def __init__(self, take, staff, reviewers, clock, seen):
        super().__init__()
        self.take, self.staff, self.reviewers = take, staff, reviewers
        self.clock, self.seen, self.events_checked = clock, seen, 0
        self.retailer, self.verified, self.savepoint = Retailer(), {}, transaction.savepoint()

    def teardown(self):
        self.seen.update(Event.objects.values_list("kind", flat=True))
        transaction.savepoint_rollback(self.savepoint)

    # Hypothesis leaves out many rules in each run. As one rule, every mistake meets every other.
    # The actions are dealt from a shuffled pack, so that a rare one is not left to luck.
    @rule()
    def act(self):
        self.reviewer = self.random.choice(self.reviewers)
        self.clock.shift(timedelta(hours=5))
        if not self.pack:
            self.pack = list(Counter(WEIGHTS).elements())
            self.random.shuffle(self.pack)
        action = self.pack.pop()
        with suppress(Refused, RowErrors, NothingToDo):
            action(self)

    @initialize(random=st.randoms(use_true_random=True))
    def open_with_work_at_each_stage(self, random):
        self.random, self.reviewer, self.pack = random, self.reviewers[0], []
        for count, point in enumerate(POINTS[:4]):
            steps.approve(self.sell(point), self.reviewer)
            if count == 2:
                self.make_batch()
                self.download()
                self.load_result()

    def pick(self, *states):
        kept = Application.objects.filter(erased_at=None, status__in=states or Status.values)
        return self.one_of(kept.order_by("pk"))

    def one_of(self, things):
        if not things:
            raise NothingToDo
        return self.random.choice(list(things))

    def on(self, *states, **more):
        return {"application": self.pick(*states), "now": timezone.now(), **more}

    def sell(self, point=None):
        return self.take(
            supply_point=point or self.random.choice(POINTS),
            channel=self.random.choice(["shop", "door"]),
            email=self.random.choice(["", "a@example.jp"]),
        )

    def approve(self):
        steps.approve(self.pick(Status.SUBMITTED), self.reviewer)

    def turn_down(self):
        decide = self.random.choice([decisions.reject, decisions.return_to_shop])
        if not Application.objects.filter(status__in=lifecycle.RETURNABLE):
            self.sell()
        deciding = self.on(*lifecycle.BEFORE_REQUEST, reason="不備", reviewer=self.reviewer)
        decide(**deciding)
        if self.random.random() < 0.5:
            steps.undo(deciding["application"], self.reviewer)

    def send_in_again(self):
        application = self.pick(Status.RETURNED)
        if self.random.random() < 0.6:
            steps.correct(application, kana="ミホン タロウ")
        else:
            acting = {"staff": self.staff, "now": timezone.now()}
            draft = drafts.reopen(application=application, **acting)
            counter.take(draft, application.answers | {"name": "見本 花子"}, **acting)

    def withdraw(self):
        endings.withdraw(**self.on(reason="ご都合", by=self.reviewer))

    def cool_off(self):
        notice = {"notice_sent_on": steps.today(), "ground": "incomplete_paper", "reason": "通知"}
        endings.cool_off(**self.on(by=self.staff, **notice))

    def undo(self):
        application = self.pick()
        if steps.undo(application, self.reviewer) == EventKind.RESULT_UNDONE:
            self.retailer.refused.discard(application.number)

    def amend(self):
        steps.amend(self.pick(), self.reviewer, **self.random.choice(AMENDMENTS))

    def hear_from_the_shop(self):
        values = self.random.choice([{}, self.random.choice(AMENDMENTS)])
        states = self.random.choice([(), (Status.APPROVED, Status.SWITCH_REQUESTED)])
        corrections.send_from_shop(
            **self.on(*states, values=values, message="連絡", staff=self.staff)
        )

    def make_batch(self):
        steps.send(self.pick(Status.APPROVED), self.reviewer)

    def unsent_batch(self):
        return self.one_of(Batch.objects.filter(first_downloaded_at=None, cancelled_at=None))

    def download(self):
        self.retailer.read_batch(steps.download(self.unsent_batch()))

    def cancel_batch(self):
        batch, now = self.unsent_batch(), timezone.now()
        operations.cancel_batch(batch=batch, reason="誤り", by=self.reviewer, now=now)

    def load_result(self):
        application = self.pick(*lifecycle.WITH_THE_RETAILER, Status.RETURNED)
        row = application.batch_rows.last()
        if not row or row.left_out_at or not row.batch.first_downloaded_at:
            return
        start = steps.today() + timedelta(days=self.random.choice([0, 20, 30]))
        is_refusal = self.random.random() < 0.25
        line = (
            steps.refused(application, batch=row.batch_id)
            if is_refusal
            else steps.accepted(application, start=start, batch=row.batch_id)
        )
        if steps.load(line, correction="訂正").changes:
            refused = self.retailer.refused
            (refused.add if is_refusal else refused.discard)(application.number)

    def acting(self, **more):
        return {"by": self.reviewer, "now": timezone.now(), **more}

    def make_list(self):
        code = self.one_of(changes.pending()).retailer_code
        return changes.make_list(**self.acting(retailer_code=code))

    def send_changes(self):
        made = self.make_list()
        records = steps.download_changes(made)
        changes.note_sent(**self.acting(change_list=made))
        for record in records:
            self.retailer.read_change(
                *map(record.get, ["受付番号", "区分", "項目", "変更前", "変更後"])
            )

    def give_up_a_list(self):
        """It never goes, though it may be marked as sent, and later lists may build on it."""
        made = self.make_list()
        if self.random.random() < 0.6:
            steps.download_changes(made)
            changes.note_sent(**self.acting(change_list=made))
            changes.undo_sent(**self.acting(change_list=made, reason="誤操作"))
        for meanwhile in (self.undo, self.amend, self.withdraw, self.make_list):
            with suppress(Refused, NothingToDo):
                meanwhile()
        changes.cancel_list(**self.acting(change_list=made, reason="誤り"))

    def telephone_the_retailer(self):
        row = self.one_of(queries.untold_withdrawals())
        operations.note_withdrawal_told(**self.acting(row=row))
        if self.random.random() < 0.5:
            operations.undo_withdrawal_told(**self.acting(row=row, reason="行の取り違え"))
        else:
            self.retailer.read_change(row.application.number, "申込の取り消し", "", "", "")

    def turn_to_paper_or_back(self):
        application = self.pick()
        with suppress(Refused):
            delivery.withdraw_consent(**self.acting(application=application))
        if self.random.random() < 0.6:
            delivery.resume_consent(**self.acting(application=application, reason="誤操作"))

    def void_a_printed_contract(self):
        application = self.pick(Status.CONTRACTED)
        downloads.fetch(application.documents.filter(kind="contract").last(), by=self.reviewer)
        steps.undo(application, self.reviewer)
        assert application in void_notices.owed()
        acting = self.acting(application=application, reason="電話")
        void_notices.note_given(**acting)
        if self.random.random() < 0.7:
            void_notices.undo_given(**acting)

    def mend_a_delivery(self):
        document = self.random.choice(list(self.pick().documents.all()))
        acting = {"document": document, "by": self.reviewer, "now": timezone.now()}
        if not document.is_outstanding:
            delivery.owe_again(reason="返送", **acting)
        elif self.random.random() < 0.5:
            delivery.waive(reason="辞退", **acting)
            if self.random.random() < 0.6:
                delivery.owe_again(reason="やはり必要", **acting)
        else:
            making.try_to_make(document=document, now=timezone.now())
            delivery.confirm_paper(**acting)
            if self.random.random() < 0.5:
                delivery.owe_again(reason="記録の誤り", **acting)

    def reissue_link(self):
        delivery.reissue_link(**self.on(by=self.reviewer))

    def ask_for_erasure(self):
        request_erasure(**self.on(reason="ご請求", by=self.reviewer))

    @invariant()
    def the_records_are_true(self):
        """Whatever changes anything writes an event, so a refused step needs no second look."""
        events = Event.objects.count()
        if events != self.events_checked:
            self.events_checked = events
            self.the_evidence_verifies()
            self.a_supply_point_has_one_live_application()
            self.nothing_is_owed_that_no_longer_applies()
            self.no_approval_has_outlived_a_flag()
            self.what_was_told_and_what_is_pending_make_the_truth()

    def the_evidence_verifies(self):
        for row in Application.objects.values():
            if self.verified.get(row["id"]) != row:
                assert verification.problems(verification.read_record(row["id"])) == []
                self.verified[row["id"]] = row

    def a_supply_point_has_one_live_application(self):
        running = Application.objects.exclude(status__in=lifecycle.ENDED).filter(erased_at=None)
        live = running.exclude(start_date__lte=steps.today())
        assert all(each.is_live for each in live)
        assert set(Counter(each.supply_point for each in live).values()) <= {1}

    def nothing_is_owed_that_no_longer_applies(self):
        for document in Document.objects.select_related("application"):
            application, is_contract = document.application, document.kind == "contract"
            if document.is_outstanding:
                assert not document.cancelled
                assert document.consent_id == application.consents.latest("pk").pk
                assert not is_contract or application.status == Status.CONTRACTED
        for application in Application.objects.filter(status=Status.CONTRACTED):
            valid = [d for d in application.documents.filter(kind="contract") if not d.is_void]
            assert [each.cancelled in ("", "waived") for each in valid] == [True]
        assert not void_notices.owed().filter(status=Status.CONTRACTED)

    def no_approval_has_outlived_a_flag(self):
        approved = Application.objects.filter(status=Status.APPROVED)
        assert not any(each.open_flags for each in approved)

    def what_was_told_and_what_is_pending_make_the_truth(self):
        informed = deepcopy(self.retailer)
        for change in (change for group in changes.pending() for change in group.changes):
            number, kind = change.row.application.number, change.get_kind_display()
            informed.read_change(number, kind, change.heading, change.before, change.after)
        gone = [each for each in Application.objects.all() if lifecycle.request_has_gone(each)]
        assert informed.supplying() == {each.number for each in gone}
        for each in gone:
            row = informed.rows[each.number]
            assert row["供給地点特定番号"] == each.supply_point
            for key, heading in HEADINGS.items():
                assert row[heading] == summary.show(each.terms, each.answers, key)


WEIGHTS = {
    Office.sell: 2,
    Office.approve: 4,
    Office.turn_down: 6,
    Office.send_in_again: 3,
    Office.withdraw: 3,
    Office.cool_off: 3,
    Office.undo: 10,
    Office.amend: 5,
    Office.hear_from_the_shop: 5,
    Office.make_batch: 4,
    Office.download: 3,
    Office.cancel_batch: 1,
    Office.load_result: 6,
    Office.send_changes: 4,
    Office.give_up_a_list: 3,
    Office.telephone_the_retailer: 2,
    Office.turn_to_paper_or_back: 2,
    Office.void_a_printed_contract: 3,
    Office.mend_a_delivery: 3,
    Office.reissue_link: 1,
    Office.ask_for_erasure: 2,
}


def test_every_operation_and_its_correction_keep_the_records_true(
    make_application, staff, reviewer, time_machine
):
    time_machine.move_to("2026-12-01 10:00 +0900")
    reviewers, seen = [reviewer, make_user("second", "与那嶺 つばさ", Role.REVIEWER)], set()

    two_walks = settings(
        max_examples=2,
        stateful_step_count=80,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    # What a seed draws shifts with the modules that are loaded, so go on until all has occurred.
    for number in range(12, 32):
        office = seed(number)(
            lambda: Office(make_application, staff, reviewers, time_machine, seen)
        )
        run_state_machine_as_test(office, settings=two_walks)
        if seen >= MUST_OCCUR:
            break

    assert sorted(MUST_OCCUR - seen) == []
