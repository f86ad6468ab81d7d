from datetime import datetime, timedelta
from functools import cached_property

from django.db import models

from applications.bills.findings import Findings


class Reading(models.Model):
    """What was read from a photograph of a bill. It is personal, and goes with the photograph."""

    # After this, pages stop waiting and staff type. The job still runs, for the reviewer.
    PATIENCE = timedelta(seconds=90)

    class State(models.TextChoices):
        WAITING = "waiting"
        READ = "read"
        FAILED = "failed"

    attachment = models.OneToOneField(
        "applications.Attachment", models.CASCADE, primary_key=True, related_name="reading"
    )
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    result = models.JSONField(default=dict)
    # By the key of a finding: why staff stand by another `value`, as a code in `why`.
    explanations = models.JSONField(default=dict)

    def __str__(self) -> str:
        return self.state

    @cached_property
    def findings(self) -> Findings | None:
        return Findings.model_validate(self.result) if self.result else None

    def is_awaited(self, now: datetime) -> bool:
        return self.state == self.State.WAITING and now < self.attachment.taken_at + self.PATIENCE


class ReadingOutcome(models.Model):
    """How one read value compares with an application. It holds no value, and outlives erasure."""

    class Kind(models.TextChoices):
        TAKEN = "taken", "採用・一致"
        CHANGED = "changed", "別の値を入力"
        UNUSED = "unused", "使わず空欄"
        ABSENT = "absent", "読み取れず"

    class Key(models.TextChoices):
        SUPPLY_POINT = "supply_point", "供給地点特定番号"
        CUSTOMER_NUMBER = "customer_number", "お客さま番号"
        NAME = "name", "ご名義"
        ADDRESS = "address", "ご使用場所"
        PLAN = "plan", "料金プラン"
        READING_DAY = "reading_day", "検針日"
        KWH = "kwh", "ご使用量"

    application = models.ForeignKey(
        "applications.Application", models.PROTECT, related_name="reading_outcomes", db_index=False
    )
    key = models.CharField(max_length=20, choices=Key)
    kind = models.CharField(max_length=10, choices=Kind)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["application", "key"], name="one_outcome_a_value")
        ]

    def __str__(self) -> str:
        return f"{self.key} {self.kind}"
