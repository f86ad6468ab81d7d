from django.conf import settings
from django.db import models


class Batch(models.Model):
    """Approved applications that went to one retailer together."""

    number = models.AutoField(primary_key=True)
    retailer_code = models.SlugField()
    retailer_name = models.CharField(max_length=100)
    headings = models.JSONField()
    size = models.PositiveIntegerField()
    made_at = models.DateTimeField()
    made_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    # From then on it counts as sent, and never changes.
    first_downloaded_at = models.DateTimeField(null=True)
    cancelled_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-number"]

    def __str__(self) -> str:
        return f"第{self.number}便"


class BatchRow(models.Model):
    """One application as it was sent. What became of it is in the application's history."""

    batch = models.ForeignKey(Batch, models.PROTECT, related_name="rows")
    application = models.ForeignKey(
        "applications.Application", models.PROTECT, related_name="batch_rows", db_index=False
    )
    # A refused application is approved again as a later version, and so can be sent again.
    approved_version = models.PositiveIntegerField()
    cells = models.JSONField(null=True)  # null once erased
    left_out_at = models.DateTimeField(null=True)  # it never went
    # Set while the last word to the retailer is that the customer backed out.
    withdrawal_told_at = models.DateTimeField(null=True)
    # The length of the application's history when its amendments were last passed on.
    amendments_told = models.PositiveIntegerField(default=0, db_default=0)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["application", "approved_version"], name="an_approval_is_sent_once"
            )
        ]

    def __str__(self) -> str:
        return f"{self.batch} {self.application}"


class ChangeList(models.Model):
    """What has changed since some batches went, for one retailer."""

    number = models.AutoField(primary_key=True)
    retailer_code = models.SlugField()
    retailer_name = models.CharField(max_length=100)
    made_at = models.DateTimeField()
    made_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    first_downloaded_at = models.DateTimeField(null=True)
    sent_at = models.DateTimeField(null=True, db_index=True)
    cancelled_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["number"]

    def __str__(self) -> str:
        return f"変更連絡 第{self.number}号"


class Change(models.Model):
    """One line of a list, as it was when the list was made."""

    class Kind(models.TextChoices):
        WITHDRAWAL = "withdrawal", "申込の取り消し"
        REINSTATEMENT = "reinstatement", "申込の再開"
        CORRECTION = "correction", "訂正"

    change_list = models.ForeignKey(ChangeList, models.PROTECT, related_name="changes")
    row = models.ForeignKey(BatchRow, models.PROTECT, related_name="changes")
    kind = models.CharField(max_length=20, choices=Kind)
    heading = models.TextField(blank=True)
    # Both are emptied by erasure.
    before = models.TextField(blank=True)
    after = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.row} {self.get_kind_display()}"
