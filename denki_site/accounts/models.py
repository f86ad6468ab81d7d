from django.contrib.auth.models import AbstractUser
from django.db import models


class Shop(models.Model):
    name = models.CharField("店舗名", max_length=60)
    dealer_code = models.CharField("販売店コード", max_length=20, unique=True)
    address = models.CharField("所在地", max_length=120)
    phone = models.CharField("電話番号", max_length=20)
    hours = models.CharField("営業時間", max_length=60)
    offers = models.ManyToManyField("eligibility.Offer", verbose_name="取扱商品", blank=True)
    last_ticket = models.PositiveIntegerField(default=0, editable=False)

    class Meta:
        ordering = ["dealer_code"]
        verbose_name = verbose_name_plural = "店舗"

    def __str__(self) -> str:
        return self.name


class Role(models.TextChoices):
    STAFF = "staff", "店舗スタッフ"
    REVIEWER = "reviewer", "審査担当"
    ADMIN = "admin", "管理者"


class User(AbstractUser):
    """The role alone decides what a user may do; Django's own flags follow it."""

    display_name = models.CharField("氏名", max_length=40)
    role = models.CharField("役割", max_length=10, choices=Role, default=Role.STAFF)
    shop = models.ForeignKey(Shop, models.PROTECT, verbose_name="所属店舗", null=True, blank=True)
    pin = models.CharField(max_length=200, blank=True, editable=False)
    unlock_failures = models.PositiveSmallIntegerField(default=0, editable=False)

    class Meta:
        verbose_name = verbose_name_plural = "ユーザー"
        constraints = [
            models.CheckConstraint(
                name="staff_belong_to_a_shop",
                condition=~models.Q(role=Role.STAFF) | models.Q(shop__isnull=False),
                violation_error_message="店舗スタッフには所属店舗を選んでください。",
            )
        ]

    def __str__(self) -> str:
        return self.display_name or self.username

    def save(self, *args: object, **kwargs: object) -> None:
        self.is_staff = self.is_superuser = self.role == Role.ADMIN
        super().save(*args, **kwargs)  # type: ignore[arg-type]

    @property
    def works_at_counter(self) -> bool:
        return self.shop_id is not None

    @property
    def works_in_back_office(self) -> bool:
        return self.role in (Role.REVIEWER, Role.ADMIN)
