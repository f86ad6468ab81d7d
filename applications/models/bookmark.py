from django.db import models


class Bookmark(models.Model):
    """Says where a list need look, so that it does not read years of history for a few rows.

    It decides nothing: the list still tests each application that is marked.
    """

    class Kind(models.TextChoices):
        # The retailer may not have heard of a withdrawal, a reopening or an amendment.
        NEWS = "news"
        TOLD_BY_HAND = "told_by_hand"

    kind = models.CharField(max_length=20, choices=Kind)
    application = models.ForeignKey(
        "applications.Application", models.CASCADE, related_name="+", db_index=False
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["kind", "application"], name="one_bookmark_of_a_kind")
        ]

    def __str__(self) -> str:
        return self.kind
