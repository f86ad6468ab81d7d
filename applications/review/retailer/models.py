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
    first_downloaded_at = models.DateTimeField(null=True)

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
    withdrawal_told_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["application", "approved_version"], name="an_approval_is_sent_once"
            )
        ]

    def __str__(self) -> str:
        return f"{self.batch} {self.application}"
