import uuid

from django.db import models


class Attachment(models.Model):
    """A photograph of the bill, of a required paper or of a copy signed by pen."""

    BILL = "bill"
    # One that was taken on the comparison's page, and may be of any month.
    PAST_BILL = "past_bill"
    BILLS = (BILL, PAST_BILL)
    SIGNED_COPY = "signed_copy"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    # It belongs to a draft until submission, and to the application from then on.
    draft = models.ForeignKey(
        "applications.Draft", models.PROTECT, null=True, related_name="attachments"
    )
    application = models.ForeignKey(
        "applications.Application", models.PROTECT, null=True, related_name="attachments"
    )
    kind = models.CharField(max_length=100)  # one of the above, or the code of a paper
    title = models.TextField()
    path = models.CharField(max_length=200)
    content_type = models.CharField(max_length=40)
    sha256 = models.CharField(max_length=64)
    taken_at = models.DateTimeField()

    class Meta:
        ordering = ["taken_at"]
        constraints = [
            models.CheckConstraint(
                name="attachment_has_one_owner",
                condition=models.Q(draft__isnull=True) ^ models.Q(application__isnull=True),
            )
        ]

    def __str__(self) -> str:
        return self.title
