from django.db import models


class Tally(models.Model):
    """The dashboard's figures for a period, as last counted. They hold no personal data."""

    first = models.DateField()
    last = models.DateField()
    counted_at = models.DateTimeField()
    figures = models.TextField()  # JSON, whose keys keep their order

    class Meta:
        constraints = [models.UniqueConstraint(fields=["first", "last"], name="one_tally_a_period")]

    def __str__(self) -> str:
        return f"{self.first} {self.last}"
