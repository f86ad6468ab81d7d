import uuid

from django.db import models

from applications.models import Application, Consent

FOLDER = "documents"
# The cancellations after which what a document says is not true.
VOID = ("corrected", "mistaken")
UNWANTED = (*VOID, "ended")


def stored_path(sha256: str) -> str:
    return f"{FOLDER}/{sha256[:2]}/{sha256}.pdf"


class SealCertificate(models.Model):
    """Every certificate that has sealed a document, so that a change of key loses nothing."""

    fingerprint = models.CharField(primary_key=True, max_length=64)
    pem = models.TextField()

    def __str__(self) -> str:
        return self.fingerprint


class Document(models.Model):
    """A document that a customer is due. It holds no personal data, so it outlives erasure."""

    class Kind(models.TextChoices):
        APPLICATION = "application", "お申し込みの控え"
        CONTRACT = "contract", "契約締結後書面"

    class Sender(models.TextChoices):
        SHOP = "shop", "店舗"
        BACK_OFFICE = "back_office", "審査担当"

    class Mail(models.TextChoices):
        QUEUED = "queued", "送信待ち"
        SENT = "sent", "送信済み"
        FAILED = "failed", "不達"

    class Blame(models.TextChoices):
        ADDRESS = "address", "宛先の誤り"
        SITE = "site", "送信側の問題"
        BUSY = "busy", "一時的な混雑"
        UNCONFIRMED = "unconfirmed", "届いたか不明"

    class Cancelled(models.TextChoices):
        ENDED = "ended", "申込の終了"
        SIGNED_AGAIN = "signed_again", "再同意"
        WAIVED = "waived", "審査担当の判断"
        CORRECTED = "corrected", "訂正版の発行"
        MISTAKEN = "mistaken", "結果の取り消し"

    application = models.ForeignKey(Application, models.PROTECT, related_name="documents")
    consent = models.ForeignKey(
        Consent, models.SET_NULL, null=True, related_name="documents", db_index=False
    )
    kind = models.CharField(max_length=20, choices=Kind)
    ordered_at = models.DateTimeField()
    failure = models.CharField(max_length=100, blank=True)  # the class of the last error

    # Set together and once: the database refuses to change them afterwards.
    sealed_at = models.DateTimeField(null=True)
    sha256 = models.CharField(max_length=64, blank=True)
    certificate = models.ForeignKey(SealCertificate, models.PROTECT, null=True, db_index=False)

    paper_owed_by = models.CharField(max_length=20, choices=Sender, blank=True)
    paper_handed_at = models.DateTimeField(null=True)
    mail = models.CharField(max_length=10, choices=Mail, blank=True)
    mail_attempts = models.PositiveSmallIntegerField(default=0)
    mail_at = models.DateTimeField(null=True)  # when `mail` took its value
    # Why the last attempt failed, and the server's reply code or the class of the error.
    mail_blame = models.CharField(max_length=20, choices=Blame, blank=True, db_default="")
    mail_reply = models.CharField(max_length=100, blank=True, db_default="")
    opened_at = models.DateTimeField(null=True)

    # Why it is no longer to be delivered. The sealed file stays as it is.
    cancelled = models.CharField(max_length=20, choices=Cancelled, blank=True, db_default="")
    replaces = models.ForeignKey(
        "self", models.PROTECT, null=True, related_name="+", db_index=False
    )

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["consent", "kind"],
                condition=~models.Q(cancelled__in=VOID),
                name="one_valid_document_of_a_kind",
            ),
            models.CheckConstraint(
                condition=models.Q(cancelled="")
                | models.Q(paper_owed_by="", mail__in=["", "sent"]),
                name="a_cancelled_document_is_not_owed",
            ),
        ]
        indexes = [
            # The first also finds those not yet made, whose hash is empty.
            models.Index(fields=["sha256", "consent"]),
            models.Index(fields=["paper_owed_by"]),
            models.Index(fields=["mail"]),
            models.Index(fields=["consent"]),
        ]

    def __str__(self) -> str:
        return self.get_kind_display() + ("（訂正版）" if self.replaces_id else "")

    @property
    def is_void(self) -> bool:
        return self.cancelled in VOID

    @property
    def is_abandoned(self) -> bool:
        """A contract's document is drawn from the dates as they stand, so it is not made late."""
        return not self.sha256 and self.kind == self.Kind.CONTRACT and self.cancelled in UNWANTED

    @property
    def has_arrived(self) -> bool:
        return bool(self.opened_at or self.paper_handed_at)

    @property
    def is_outstanding(self) -> bool:
        return bool(self.paper_owed_by) or self.mail in (self.Mail.QUEUED, self.Mail.FAILED)

    @property
    def path(self) -> str:
        return stored_path(self.sha256)

    @property
    def filename(self) -> str:
        return f"{self.application.number}-{self.kind}-{self.pk}.pdf"


class Link(models.Model):
    """The customer's way to their copies. Its token is derived with a key and never stored."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    application = models.ForeignKey(Application, models.PROTECT, related_name="links")
    token_digest = models.CharField(max_length=64, unique=True)
    expires_at = models.DateTimeField()
    revoked_at = models.DateTimeField(null=True)
    failures = models.PositiveSmallIntegerField(default=0)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["application"],
                condition=models.Q(revoked_at=None),
                name="one_link_at_a_time",
            )
        ]

    def __str__(self) -> str:
        return str(self.id)
