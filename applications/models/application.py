from typing import Any

from django.conf import settings
from django.db import models
from django.db.models.signals import post_delete, post_save
from django.dispatch import receiver

from applications import numbers
from applications.models.columns import BytewiseCharField
from applications.models.mention import Mention, mentions
from denki_site.accounts.models import Shop
from denki_site.japanese.text import search_key
from eligibility.edition import Edition
from eligibility.models import load_edition


class Status(models.TextChoices):
    SUBMITTED = "submitted", "審査待ち"
    RETURNED = "returned", "差し戻し中"
    APPROVED = "approved", "承認済み"
    SWITCH_REQUESTED = "switch_requested", "切替申請済み"
    CONTRACTED = "contracted", "契約成立"
    REJECTED = "rejected", "却下"
    WITHDRAWN = "withdrawn", "撤回"
    COOLED_OFF = "cooled_off", "クーリング・オフ"


def copied_columns(answers: dict[str, Any]) -> dict[str, str]:
    """The columns by which an application is listed and found, as its answers give them."""
    name, kana, phone = (answers.get(key, "") for key in ("name", "kana", "phone"))
    return {
        "name": name,
        "name_key": search_key(name),
        "kana_key": search_key(kana),
        "given_name_key": search_key(name.partition(" ")[2]),
        "given_kana_key": search_key(kana.partition(" ")[2]),
        "phone": phone,
        "reversed_phone": phone[::-1],
        "email_key": answers.get("email", "").lower(),
        "customer_key": search_key(answers.get("customer_number", "")),
        "supply_point": answers.get("supply_point", ""),
    }


def flag_mark(code: str) -> str:
    """Closed at both ends, so that no code is found inside another."""
    return f"[{code}]"


def marks_of_open_flags(application_id: int) -> str:
    flags = Flag.objects.filter(application=application_id, cleared_at=None)
    return "".join(map(flag_mark, sorted(flags.values_list("code", flat=True))))


_IN_PROGRESS = models.Q(status__in=["submitted", "returned", "approved", "switch_requested"])


class Application(models.Model):
    """Where an application stands now. What was signed is in its consents."""

    number = BytewiseCharField("受付番号", max_length=numbers.LENGTH, unique=True)
    draft_id = models.UUIDField(unique=True)
    # The shop that looks after it now. `first_shop` took it, and is empty if that is the same one.
    shop = models.ForeignKey("accounts.Shop", models.PROTECT, verbose_name="店舗", db_index=False)
    first_shop = models.ForeignKey(
        "accounts.Shop",
        models.PROTECT,
        verbose_name="受け付けた店舗",
        null=True,
        related_name="+",
        db_index=False,
    )
    offer = models.ForeignKey(
        "eligibility.Offer", models.PROTECT, verbose_name="商品", db_index=False
    )
    edition = models.ForeignKey("eligibility.StoredEdition", models.PROTECT, verbose_name="版")
    taken_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, verbose_name="受付担当", related_name="+"
    )
    status = models.CharField("状態", max_length=20, choices=Status, default=Status.SUBMITTED)
    # Rises with every change, so that a decision made on a stale page can be refused.
    version = models.PositiveIntegerField(default=1)
    is_live = models.BooleanField(default=True)
    # The reviewer who has taken it from the queue; see operations.claims.
    claimed_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+", db_index=False
    )
    claimed_until = models.DateTimeField(null=True)

    # The signed answers with their amendments; the columns below are copied from it.
    answers = models.JSONField(default=dict)
    name = models.CharField("契約者", max_length=200, blank=True)
    name_key = BytewiseCharField(max_length=400, blank=True)
    kana_key = BytewiseCharField(max_length=400, blank=True)
    phone = BytewiseCharField("電話番号", max_length=20, blank=True)
    given_name_key = BytewiseCharField(max_length=400, blank=True, db_default="")
    given_kana_key = BytewiseCharField(max_length=400, blank=True, db_default="")
    email_key = BytewiseCharField(max_length=254, blank=True, db_default="")
    customer_key = BytewiseCharField(max_length=40, blank=True, db_default="")
    # Backwards, so that the end of a number is a prefix.
    reversed_phone = BytewiseCharField(max_length=20, blank=True, db_default="")
    supply_point = BytewiseCharField("供給地点特定番号", max_length=22, blank=True)
    # Its open flags, as `flag_mark`s, so that a list is filtered by them within one index.
    flag_codes = models.TextField(blank=True, db_default="", default="")

    submitted_at = models.DateTimeField("受付日時")
    status_changed_at = models.DateTimeField("状態の更新日時")
    first_decided_at = models.DateTimeField(null=True)
    request_due = models.DateField("切替申請の予定日", null=True)
    # Counted from the signing. The day that counts is in documents.cooling_off.
    cooling_off_until = models.DateField("クーリング・オフの最終日", null=True)
    contract_date = models.DateField("契約成立日", null=True)
    start_date = models.DateField("利用開始日", null=True)

    legal_hold = models.BooleanField("消去の停止", default=False)
    erased_at = models.DateTimeField("消去日時", null=True)
    history_length = models.PositiveIntegerField(default=0)
    history_seal = models.CharField(max_length=64, blank=True)

    class Meta:
        verbose_name = verbose_name_plural = "申込"
        constraints = [
            models.UniqueConstraint(
                fields=["supply_point"],
                condition=models.Q(is_live=True) & ~models.Q(supply_point=""),
                name="one_live_application_a_supply_point",
            )
        ]
        # None starts with submitted_at: PostgreSQL would prefer it for the queue, and walk through
        # years of contracts to reach what is waiting.
        indexes = [
            # The columns after `id` are there to be read without visiting the table.
            models.Index(fields=["status", "submitted_at", "id", "flag_codes"]),
            models.Index(fields=["shop", "status", "submitted_at", "id", "flag_codes", "offer"]),
            models.Index(fields=["offer", "status", "submitted_at", "id", "flag_codes"]),
            models.Index(
                fields=["status", "submitted_at", "id", "flag_codes", "offer"],
                condition=~models.Q(flag_codes=""),
                name="flagged_applications",
            ),
            models.Index(
                fields=["status", "status_changed_at", "submitted_at", "id", "shop"],
                condition=_IN_PROGRESS,
                name="waiting_since",
            ),
            models.Index(
                fields=["status", "edition", "request_due", "id", "submitted_at"],
                condition=_IN_PROGRESS,
                name="waiting_until",
            ),
            models.Index(fields=["shop", "-id", "name_key", "kana_key"], name="names_of_a_shop"),
            models.Index(fields=["shop", "submitted_at"]),
            models.Index(fields=["name_key", "-id"]),
            models.Index(fields=["kana_key", "-id"]),
            models.Index(fields=["phone", "-id"]),
            models.Index(fields=["supply_point", "-id"]),
            models.Index(fields=["given_name_key", "-id"]),
            models.Index(fields=["given_kana_key", "-id"]),
            models.Index(fields=["email_key", "-id"]),
            models.Index(fields=["customer_key", "-id"]),
            models.Index(fields=["reversed_phone", "-id"]),
            models.Index(
                fields=["claimed_by"],
                condition=models.Q(claimed_by__isnull=False),
                name="claimed_applications",
            ),
            models.Index(
                fields=["first_shop", "submitted_at"],
                condition=models.Q(first_shop__isnull=False),
                name="moved_applications",
            ),
            models.Index(
                fields=["status"],
                condition=models.Q(supply_point="", erased_at=None),
                name="lacking_a_supply_point",
            ),
        ]

    def __str__(self) -> str:
        return numbers.spaced(self.number)

    def save(self, **options: Any) -> None:
        if self.pk and not options.get("update_fields"):
            self.flag_codes = marks_of_open_flags(self.pk)
        super().save(**options)

    @property
    def terms(self) -> Edition:
        return load_edition(self.edition_id)

    @property
    def receiving_shop(self) -> Shop:
        return self.first_shop or self.shop

    @property
    def consent(self) -> "Consent | None":
        """The consent in force: the last one. An erased application has none."""
        return self.consents.order_by("pk").last()

    @property
    def open_flags(self) -> list["Flag"]:
        return [flag for flag in self.flags.all() if flag.cleared_at is None]

    def set_answers(self, answers: dict[str, Any]) -> None:
        self.answers = answers
        for column, value in copied_columns(answers).items():
            setattr(self, column, value)


class Consent(models.Model):
    """One signing. The database refuses to update it; only erasure removes it."""

    application = models.ForeignKey(Application, models.PROTECT, related_name="consents")
    draft_id = models.UUIDField(unique=True)
    edition = models.ForeignKey("eligibility.StoredEdition", models.PROTECT, related_name="+")
    explained_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    signed_at = models.DateTimeField()
    electronic_delivery = models.BooleanField()
    content_hash = models.CharField(max_length=64)
    snapshot = models.JSONField()  # applications.agreement.Snapshot

    def __str__(self) -> str:
        return self.content_hash[:12]

    def save(self, **options: Any) -> None:
        super().save(**options)
        signings = self.application.consents.order_by("pk").values_list("snapshot__shown__answers")
        Mention.objects.filter(consent__application=self.application).delete()
        Mention.objects.bulk_create(
            Mention(consent=self, **each) for each in mentions([row[0] for row in signings])
        )


class Flag(models.Model):
    """Something for a reviewer to settle before approving. Its words hold no personal data."""

    application = models.ForeignKey(Application, models.CASCADE, related_name="flags")
    code = models.CharField(max_length=100)
    title = models.TextField()
    next_step = models.TextField()
    cleared_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["application", "code"], name="one_flag_of_a_kind")
        ]
        indexes = [
            models.Index(
                fields=["code", "application"],
                condition=models.Q(cleared_at=None),
                name="open_flags_by_kind",
            )
        ]

    def __str__(self) -> str:
        return self.title


@receiver([post_save, post_delete], sender=Flag)
def _copy_flag_codes(*, instance: Flag, raw: bool = False, **_: Any) -> None:
    """After an `update()` of flags, it is saving the application that copies them."""
    if not raw:
        row = Application.objects.filter(pk=instance.application_id)
        row.update(flag_codes=marks_of_open_flags(instance.application_id))
