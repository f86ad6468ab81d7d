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


class Chore(models.Model):
    """When something that the server must do regularly was last done."""

    class Kind(models.TextChoices):
        WORKER = "worker", "メールの送信と書面の作り直し"
        PURGE = "purge", "保存期間を過ぎた情報の消去"
        CHECKPOINT = "checkpoint", "履歴のチェックポイントの作成"
        BACKUP = "backup", "バックアップ"

    kind = models.CharField(primary_key=True, max_length=20, choices=Kind)
    done_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.kind


class Usage(models.Model):
    """How much of one rate limit one user or token has used. Only `limits` writes it."""

    key = models.CharField(primary_key=True, max_length=40)
    used = models.PositiveIntegerField()
    # When the count starts again, in seconds since 1970.
    ends = models.BigIntegerField()

    def __str__(self) -> str:
        return self.key
