import uuid

from django.conf import settings
from django.db import models

from eligibility.edition import Edition
from eligibility.models import load_edition


class Draft(models.Model):
    """An application being taken or corrected at the counter."""

    class State(models.TextChoices):
        OPEN = "open", "入力中"
        PARKED = "parked", "保留中"
        DECLINED = "declined", "同意の見送り"
        FINISHED = "finished", "送信済み"

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    shop = models.ForeignKey("accounts.Shop", models.PROTECT)
    # Empty when a shop's own system began it.
    started_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+"
    )
    edition = models.ForeignKey("eligibility.StoredEdition", models.PROTECT, related_name="+")
    # The application that this draft corrects or, once finished, became.
    application = models.ForeignKey(
        "applications.Application", models.PROTECT, null=True, related_name="drafts"
    )
    state = models.CharField(max_length=10, choices=State, default=State.OPEN)
    ticket = models.PositiveIntegerField(null=True)
    # The shop and number on the customer's slip, if that shop has since closed.
    former_ticket = models.CharField(max_length=80, blank=True, db_default="", default="")
    wizard = models.JSONField(default=dict)
    updated_at = models.DateTimeField()

    # False when it was read together with the fact that it has none, which saves asking.
    may_have_photographs = True

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["shop", "ticket"], name="one_draft_a_ticket"),
            models.UniqueConstraint(
                fields=["application"],
                condition=~models.Q(state="finished"),
                name="one_correction_at_a_time",
            ),
        ]
        indexes = [models.Index(fields=["shop", "state"])]

    def __str__(self) -> str:
        return str(self.id)

    @property
    def terms(self) -> Edition:
        return load_edition(self.edition_id)

    @property
    def is_finished(self) -> bool:
        return self.state == self.State.FINISHED


class Visit(models.Model):
    """How a pre-check came out. It holds no personal data, so it outlives its draft."""

    draft_id = models.UUIDField(primary_key=True)
    shop = models.ForeignKey("accounts.Shop", models.PROTECT)
    offer = models.ForeignKey("eligibility.Offer", models.PROTECT)
    checked_at = models.DateTimeField(db_index=True)
    outcome = models.CharField(max_length=20)
    reasons = models.JSONField(default=dict)  # finding code → title
    declined_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.outcome
