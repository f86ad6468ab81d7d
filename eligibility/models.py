from datetime import date
from decimal import Decimal
from typing import Self

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models

from eligibility.edition import Edition, parse_stored_edition
from eligibility.edition.prices import LineRule
from eligibility.wording import year_month

_parsed: dict[str, Edition] = {}


class Offer(models.Model):
    code = models.SlugField("コード", primary_key=True)
    name = models.CharField("商品名", max_length=100)

    class Meta:
        ordering = ["code"]
        verbose_name = verbose_name_plural = "商品"

    def __str__(self) -> str:
        return self.name

    def monthly_lines(self) -> dict[str, LineRule]:
        """By code, of all its editions: a draft's units can be loaded before it is published."""
        digests = self.storededition_set.order_by("stored_at").values_list("pk", flat=True)
        tariffs = (load_edition(digest).tariff for digest in digests)
        return {line.code: line for tariff in tariffs for line in tariff.monthly_lines()}

    @property
    def newest_edition(self) -> Edition | None:
        """A published one, if there is any."""
        editions = StoredEdition.objects.filter(offer=self).standing().defer("source")
        newest = editions.order_by(models.F("number").desc(nulls_last=True), "-stored_at").first()
        return newest.edition if newest else None

    @property
    def prices_a_minimum_block(self) -> bool:
        newest = self.newest_edition
        return newest is not None and newest.tariff.has_minimum_block


class EditionQuerySet(models.QuerySet["StoredEdition"]):
    def standing(self) -> Self:
        """Neither cancelled, nor a draft that a corrected one has replaced."""
        return self.filter(cancellation=None, lineage__replaced_at=None)

    def published(self) -> Self:
        """Those that are, were or will be in force, in the order of that."""
        return self.standing().exclude(number=None).order_by("effective_from", "number")


class StoredEdition(models.Model):
    """An edition's source, known by its SHA-256. Triggers keep a published row as it is."""

    digest = models.CharField("ハッシュ値", primary_key=True, max_length=64)
    offer = models.ForeignKey(Offer, models.PROTECT, verbose_name="商品")
    source = models.TextField()
    is_shipped = models.BooleanField("同梱の版", default=False)
    stored_at = models.DateTimeField("登録日時")
    stored_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, verbose_name="登録者", null=True, related_name="+"
    )
    number = models.PositiveIntegerField("版数", null=True)
    effective_from = models.DateField("適用開始日", null=True)
    published_at = models.DateTimeField("公開日時", null=True)
    published_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, verbose_name="公開者", null=True, related_name="+"
    )
    acknowledged_gaps = models.JSONField("承知のうえ公開した不足事項", default=list)

    objects = EditionQuerySet.as_manager()

    class Meta:
        verbose_name = verbose_name_plural = "商品の版"
        constraints = [
            models.UniqueConstraint(fields=["offer", "number"], name="edition_number_is_unique"),
            models.CheckConstraint(
                name="edition_is_published_whole",
                condition=models.Q(number=None, effective_from=None, published_at=None)
                | models.Q(
                    number__isnull=False, effective_from__isnull=False, published_at__isnull=False
                ),
            ),
        ]

    def __str__(self) -> str:
        labels = [f"第{self.number}版"] * bool(self.number) + ["同梱"] * self.is_shipped
        version = "・".join(labels) or "下書き"
        return f"{self.edition.name} {version}（{self.digest[:8]}）"

    @property
    def edition(self) -> Edition:
        return load_edition(self.digest)

    @property
    def is_published(self) -> bool:
        return self.published_at is not None

    @property
    def is_draft(self) -> bool:
        return not self.is_published and not self.is_shipped

    @property
    def is_cancelled(self) -> bool:
        return self.is_published and Cancellation.objects.filter(edition=self).exists()

    @property
    def is_replaced(self) -> bool:
        replaced = Lineage.objects.filter(edition=self).exclude(replaced_at=None)
        return self.is_draft and replaced.exists()


def load_edition(digest: str) -> Edition:
    """A digest names one text for ever, so each is read and parsed once a process."""
    if digest not in _parsed:
        _parsed[digest] = parse_stored_edition(StoredEdition.objects.get(pk=digest).source)
    return _parsed[digest]


class Cancellation(models.Model):
    """A scheduled edition that never comes into force. Its own row cannot be changed."""

    edition = models.OneToOneField(
        StoredEdition, models.CASCADE, primary_key=True, verbose_name="版"
    )
    cancelled_at = models.DateTimeField("取りやめた日時")
    cancelled_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, verbose_name="取りやめた人", related_name="+"
    )

    class Meta:
        verbose_name = verbose_name_plural = "予定の取りやめ"

    def __str__(self) -> str:
        return str(self.edition)


class Lineage(models.Model):
    """What a draft was begun from, and the corrected draft that took its place.

    A replaced draft is kept, so that a page still open on it loses nothing that was typed.
    """

    edition = models.OneToOneField(
        StoredEdition, models.CASCADE, primary_key=True, verbose_name="版"
    )
    based_on = models.ForeignKey(
        StoredEdition, models.SET_NULL, verbose_name="もとの版", null=True, related_name="+"
    )
    replaced_at = models.DateTimeField("置き換えた日時", null=True)
    replaced_by = models.ForeignKey(
        StoredEdition, models.SET_NULL, verbose_name="直した版", null=True, related_name="+"
    )

    class Meta:
        verbose_name = verbose_name_plural = "下書きの由来"

    def __str__(self) -> str:
        return str(self.edition)


class PriceConfirmation(models.Model):
    """An administrator's word that an edition's prices hold in a span of months of use."""

    edition = models.ForeignKey(
        StoredEdition, models.CASCADE, verbose_name="版", related_name="confirmations"
    )
    first_month = models.DateField("最初の月")
    last_month = models.DateField("最後の月")
    confirmed_at = models.DateTimeField("確認日時")
    confirmed_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, verbose_name="確認者", null=True, related_name="+"
    )
    withdrawn_at = models.DateTimeField("取消日時", null=True)
    withdrawn_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, verbose_name="取消者", null=True, related_name="+"
    )

    class Meta:
        ordering = ["-last_month", "-pk"]
        verbose_name = verbose_name_plural = "料金の確認"
        constraints = [
            models.CheckConstraint(
                name="confirmed_months_are_in_order",
                condition=models.Q(
                    first_month__day=1, last_month__day=1, first_month__lte=models.F("last_month")
                ),
            )
        ]

    def __str__(self) -> str:
        return f"{year_month(self.first_month)}〜{year_month(self.last_month)}"


class PublicationRequest(models.Model):
    """An edition that waits for a second administrator."""

    edition = models.OneToOneField(
        StoredEdition, models.CASCADE, primary_key=True, verbose_name="版", related_name="request"
    )
    effective_from = models.DateField("適用開始日")
    first_month = models.DateField("料金を確認した最初の月", null=True)
    last_month = models.DateField("料金を確認した最後の月", null=True)
    requested_at = models.DateTimeField("依頼日時")
    requested_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, verbose_name="依頼者", related_name="+"
    )

    class Meta:
        verbose_name = verbose_name_plural = "公開の依頼"

    def __str__(self) -> str:
        return str(self.edition)


class FuelUnit(models.Model):
    offer = models.ForeignKey(Offer, models.CASCADE, verbose_name="商品")
    month = models.DateField("ご使用月")
    per_kwh = models.DecimalField(
        "燃料費調整単価（円/kWh）",
        max_digits=4,
        decimal_places=2,
        help_text="料金表が税抜の商品は税抜で、税込の商品は税込で入力します。",
    )
    first_block = models.DecimalField(
        "最低料金分（円）",
        max_digits=6,
        decimal_places=2,
        null=True,
        blank=True,
        help_text="最低料金のある商品だけ、最低料金の部分にかかる1契約あたりの額を入力します。",
    )

    class Meta:
        ordering = ["-month", "offer"]
        verbose_name = verbose_name_plural = "燃料費調整単価"
        constraints = [
            models.UniqueConstraint(
                fields=["offer", "month"],
                name="one_fuel_unit_a_month",
                violation_error_message="この商品のこの月の単価は登録済みです。一覧から変更してください。",
            ),
            models.CheckConstraint(name="fuel_month_is_a_first", condition=models.Q(month__day=1)),
        ]

    def __str__(self) -> str:
        return f"{self.offer} {year_month(self.month)}"

    @property
    def period(self) -> dict[str, object]:
        return {"offer": self.offer, "month": self.month}

    @property
    def amounts(self) -> dict[str, Decimal | None]:
        return {"per_kwh": self.per_kwh, "first_block": self.first_block}

    def clean(self) -> None:
        if self.offer_id and self.offer.prices_a_minimum_block == (self.first_block is None):
            advice = (
                "この商品には最低料金があります。最低料金分の額も入力してください。"
                if self.first_block is None
                else "この商品に最低料金はありません。空欄にしてください。"
            )
            raise ValidationError({"first_block": advice})


class MonthlyUnit(models.Model):
    """One month's unit for a line of a tariff, such as a subsidy."""

    offer = models.ForeignKey(Offer, models.CASCADE, verbose_name="商品")
    code = models.CharField("項目", max_length=40)
    month = models.DateField("ご使用月")
    per_kwh = models.DecimalField(
        "単価（円/kWh）",
        max_digits=4,
        decimal_places=2,
        help_text="割引の項目は、▲の有無にかかわらず差し引きます。ない月は0を入力します。",
    )

    class Meta:
        ordering = ["-month", "offer", "code"]
        verbose_name = verbose_name_plural = "そのほかの毎月の単価"
        constraints = [
            models.UniqueConstraint(
                fields=["offer", "code", "month"],
                name="one_unit_a_line_a_month",
                violation_error_message="この項目のこの月の単価は登録済みです。一覧から変更してください。",
            ),
            models.CheckConstraint(name="unit_month_is_a_first", condition=models.Q(month__day=1)),
        ]

    def __str__(self) -> str:
        return f"{self.offer} {self.label} {year_month(self.month)}"

    @property
    def label(self) -> str:
        line = self.offer.monthly_lines().get(self.code)
        return line.label if line else self.code

    @property
    def period(self) -> dict[str, object]:
        return {"offer": self.offer, "code": self.code, "month": self.month}

    @property
    def amounts(self) -> dict[str, Decimal | None]:
        return {"per_kwh": self.per_kwh}

    def clean(self) -> None:
        if self.offer_id and self.code and self.code not in self.offer.monthly_lines():
            raise ValidationError({"code": "この商品の版に、この項目はありません。"})


class Levy(models.Model):
    FIRST_MONTH = 5

    year = models.PositiveSmallIntegerField(
        "年度",
        primary_key=True,
        validators=[MinValueValidator(2012), MaxValueValidator(2099)],
        help_text="西暦で入力します。その年の5月から翌年4月のご使用分に使います。",
    )
    per_kwh = models.DecimalField(
        "賦課金単価（円/kWh、税込）",
        max_digits=4,
        decimal_places=2,
        validators=[MinValueValidator(Decimal(0))],
    )

    class Meta:
        ordering = ["-year"]
        verbose_name = verbose_name_plural = "再エネ賦課金単価"

    def __str__(self) -> str:
        return f"賦課金 {self.year}年5月〜{self.year + 1}年4月"

    @property
    def period(self) -> dict[str, object]:
        return {"year": self.year}

    @property
    def amounts(self) -> dict[str, Decimal | None]:
        return {"per_kwh": self.per_kwh}

    @classmethod
    def year_of(cls, month: date) -> int:
        return month.year - (month.month < cls.FIRST_MONTH)


Rate = FuelUnit | MonthlyUnit | Levy


class RateChange(models.Model):
    """One rate added, changed or deleted. The admin's own log has no place for a command's."""

    at = models.DateTimeField("日時")
    by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, verbose_name="担当", null=True, related_name="+"
    )
    text = models.TextField("内容")

    class Meta:
        ordering = ["-pk"]
        verbose_name = verbose_name_plural = "単価の変更履歴"

    def __str__(self) -> str:
        return self.text
