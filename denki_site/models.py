from django.db import models


class Installation(models.Model):
    """The one row by which a process knows that this database belongs with its settings."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1)
    is_demo = models.BooleanField(default=False)
    history_key_digest = models.CharField(max_length=64)

    class Meta:
        constraints = [models.CheckConstraint(name="one_installation", condition=models.Q(id=1))]

    def __str__(self) -> str:
        return "demo" if self.is_demo else "real"
