import secrets
import uuid

from django.db import models


class Scope(models.TextChoices):
    QUOTE = "quote", "事前チェックと試算"
    DRAFT = "draft", "下書きの作成"
    READ = "read", "申込と書面の閲覧"
    RETAILER = "retailer", "便の受け取りと結果の登録"


class Limited(models.Model):
    """Reaches every application, or only those of one shop, of one retailer or of both."""

    shop = models.ForeignKey(
        "accounts.Shop",
        models.PROTECT,
        verbose_name="店舗の限定",
        null=True,
        blank=True,
        related_name="+",
        db_index=False,
    )
    retailer_code = models.SlugField("電力会社の限定", blank=True, db_index=False)

    class Meta:
        abstract = True

    def reaches_shop(self, shop_id: int) -> bool:
        return self.shop_id in (None, shop_id)

    def reaches_retailer(self, code: str) -> bool:
        return self.retailer_code in ("", code)

    def reaches(self, shop_id: int, retailer_code: str) -> bool:
        return self.reaches_shop(shop_id) and self.reaches_retailer(retailer_code)


class Token(Limited):
    name = models.CharField("名前", max_length=40)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    scopes = models.JSONField()
    created_at = models.DateTimeField("発行日時")
    last_used_at = models.DateTimeField("最後の利用", null=True)
    revoked_at = models.DateTimeField("停止日時", null=True)

    class Meta:
        verbose_name = verbose_name_plural = "APIトークン"

    def __str__(self) -> str:
        return self.name

    @property
    def as_fact(self) -> dict[str, object]:
        """How an event names it."""
        return {"id": self.pk, "name": self.name}


class Reference(models.Model):
    """A request that has been carried out, known by the name that its sender gave it."""

    key = models.CharField(primary_key=True, max_length=64)
    fingerprint = models.CharField(max_length=64)
    token = models.ForeignKey(Token, models.PROTECT, related_name="+", db_index=False)
    made_at = models.DateTimeField()
    # What it led to: a draft, with which it is erased, or an answer with no personal data.
    draft = models.OneToOneField("applications.Draft", models.CASCADE, null=True, related_name="+")
    answer = models.JSONField(null=True)

    def __str__(self) -> str:
        return self.key[:12]


class FeedEntry(models.Model):
    """An application's place in the feed. See `feed` for how it gets one.

    It has an entry for each pair of shop and retailer that it has been with, and has left all but
    one.
    """

    application = models.ForeignKey(
        "applications.Application", models.CASCADE, related_name="+", db_index=False
    )
    # Empty from a change until the feed is next read.
    position = models.BigIntegerField(null=True)
    shop = models.ForeignKey("accounts.Shop", models.PROTECT, related_name="+", db_index=False)
    retailer_code = models.SlugField(db_index=False)
    # The sequence of the event by which it left.
    left_by = models.PositiveIntegerField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["application", "shop", "retailer_code"], name="one_entry_a_place"
            )
        ]
        indexes = [
            models.Index(fields=["position", "application"], name="whole_feed"),
            models.Index(fields=["shop", "position", "application"], name="feed_of_a_shop"),
            models.Index(
                fields=["retailer_code", "position", "application"], name="feed_of_a_retailer"
            ),
        ]

    def __str__(self) -> str:
        return str(self.position)


class FeedEnd(models.Model):
    """The last position given out. Its one row is also the lock of whoever gives out more."""

    position = models.BigIntegerField(default=0)

    def __str__(self) -> str:
        return str(self.position)


def new_salt() -> str:
    return secrets.token_hex(16)


class Endpoint(Limited):
    name = models.CharField("名前", max_length=40)
    url = models.CharField("送信先のURL", max_length=500)
    is_active = models.BooleanField("送信する", default=True)
    # The secret is derived from the salt with a key, and is never stored.
    salt = models.CharField(max_length=32, default=new_salt, editable=False)
    # Those that still sign after a renewal, each with when it stops.
    former_salts = models.JSONField(default=dict, editable=False)

    class Meta:
        verbose_name = verbose_name_plural = "Webhookの送信先"

    def __str__(self) -> str:
        return self.name


class Delivery(models.Model):
    """One message on its way to one endpoint."""

    class Outcome(models.TextChoices):
        WAITING = "waiting", "送信待ち"
        DELIVERED = "delivered", "送信済み"
        FAILED = "failed", "不達"
        CANCELLED = "cancelled", "取りやめ"

    message_id = models.UUIDField("webhook-id", default=uuid.uuid4)
    endpoint = models.ForeignKey(
        Endpoint, models.CASCADE, verbose_name="送信先", related_name="deliveries"
    )
    event = models.ForeignKey(
        "applications.Event", models.PROTECT, related_name="+", db_index=False
    )
    # The event took the application out of the endpoint's limit.
    is_departure = models.BooleanField(default=False)
    queued_at = models.DateTimeField("発生日時", db_index=True)
    outcome = models.CharField("結果", max_length=10, choices=Outcome, default=Outcome.WAITING)
    attempts = models.PositiveSmallIntegerField("送信回数", default=0)
    # Only the job that names this turn may act, so a job run twice sends once.
    turn = models.PositiveIntegerField(default=0)
    attempted_at = models.DateTimeField("最後の送信", null=True)
    # A status code or a kind of failure. Nothing that the receiver wrote is kept.
    reply = models.CharField("最後の応答", max_length=60, blank=True)

    class Meta:
        verbose_name = verbose_name_plural = "Webhookの送信履歴"
        indexes = [models.Index(fields=["outcome", "id"], name="deliveries_by_outcome")]

    def __str__(self) -> str:
        return str(self.message_id)
