from typing import Any, ClassVar

from django.conf import settings
from django.contrib.auth import models as auth
from django.contrib.auth.password_validation import validate_password
from django.contrib.sessions.base_session import AbstractBaseSession
from django.core.exceptions import ValidationError
from django.db import models
from django_otp.plugins.otp_totp.models import TOTPDevice

from denki_site.accounts import authenticator_keys
from denki_site.japanese.glyphs import undrawable


def printable(text: str) -> None:
    """For text that goes on PDFs, which would otherwise fail after a customer has signed."""
    if faults := undrawable(text):
        named = "、".join(f"「{c}」" if c.isprintable() else f"U+{ord(c):04X}" for c in faults[:5])
        raise ValidationError(
            f"{named}は書面に印字できません。削除するか、別の文字に置き換えてください。",
            code="undrawable",
        )


class Shop(models.Model):
    name = models.CharField("店舗名", max_length=60, validators=[printable])
    dealer_code = models.CharField(
        "販売店コード", max_length=20, unique=True, validators=[printable]
    )
    address = models.CharField("所在地", max_length=120, validators=[printable])
    phone = models.CharField("電話番号", max_length=20, validators=[printable])
    hours = models.CharField("営業時間", max_length=60, validators=[printable])
    # An intermediary, whom the papers must name (電気事業法 2条の14①). Blank if the seller runs it.
    company = models.CharField(
        "運営会社", max_length=100, blank=True, db_default="", default="", validators=[printable]
    )
    company_address = models.CharField(
        "運営会社の住所",
        max_length=120,
        blank=True,
        db_default="",
        default="",
        validators=[printable],
    )
    offers = models.ManyToManyField("eligibility.Offer", verbose_name="取扱商品", blank=True)
    last_ticket = models.PositiveIntegerField(default=0, editable=False)
    closed_at = models.DateTimeField("閉店した日時", null=True, editable=False)
    successor = models.ForeignKey(
        "self",
        models.PROTECT,
        verbose_name="引き継ぎ先",
        null=True,
        editable=False,
        related_name="predecessors",
    )
    # The keys of what closing moved, so that reopening can bring it back.
    handed_on = models.JSONField(null=True, editable=False)

    class Meta:
        ordering = ["dealer_code"]
        verbose_name = verbose_name_plural = "店舗"

    def __str__(self) -> str:
        return f"{self.name}（閉店）" if self.closed_at else self.name

    @property
    def heir(self) -> "Shop":
        """The shop that looks after this one's customers now: itself, while it is open."""
        return self.successor.heir if self.successor else self

    @property
    def is_staffed(self) -> bool:
        return not self.closed_at and self.user_set.filter(is_active=True).exists()


class Role(models.TextChoices):
    STAFF = "staff", "店舗スタッフ"
    MANAGER = "manager", "店長"
    REVIEWER = "reviewer", "審査担当"
    ADMIN = "admin", "管理者"


# These belong to one shop, and reach no other's customers.
SHOP_ROLES = (Role.STAFF, Role.MANAGER)


class UserManager(auth.UserManager["User"]):
    def create_superuser(
        self, username: str, email: str | None = None, password: str | None = None, **fields: Any
    ) -> "User":
        if password is not None:
            validate_password(password, self.model(username=username))
        return super().create_superuser(username, email, password, role=Role.ADMIN, **fields)


class User(auth.AbstractUser):
    """The role alone decides what a user may do; Django's own flags follow it."""

    display_name = models.CharField("氏名", max_length=40, validators=[printable])
    role = models.CharField("役割", max_length=10, choices=Role, default=Role.STAFF)
    shop = models.ForeignKey(Shop, models.PROTECT, verbose_name="所属店舗", null=True, blank=True)
    pin = models.CharField(max_length=200, blank=True, editable=False)
    unlock_failures = models.PositiveSmallIntegerField(default=0, editable=False)
    # While an administrator knows the password, history could not say who really acted.
    must_change_password = models.BooleanField(default=False, editable=False)
    # A shop's manager may enable again only those whom a manager disabled.
    disabled_by_shop = models.BooleanField(default=False, db_default=False, editable=False)

    objects: ClassVar[UserManager] = UserManager()

    REQUIRED_FIELDS = ["display_name"]

    class Meta:
        verbose_name = verbose_name_plural = "ユーザー"
        constraints = [
            models.CheckConstraint(
                name="staff_belong_to_a_shop",
                condition=~models.Q(role__in=SHOP_ROLES) | models.Q(shop__isnull=False),
                violation_error_message="店舗スタッフと店長には所属店舗を選んでください。",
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

    @property
    def manages_shop(self) -> bool:
        return self.role == Role.MANAGER

    @property
    def may_go_without_password(self) -> bool:
        """An administrator needs one, to get in while the provider is down."""
        return bool(settings.DENKI_OIDC) and self.role != Role.ADMIN

    @property
    def shop_has_closed(self) -> bool:
        return bool(self.role in SHOP_ROLES and self.shop and self.shop.closed_at)


class Invitation(models.Model):
    """Lets a user choose a password, once. The code is derived with a key, and is not stored."""

    class Route(models.TextChoices):
        PAPER = "paper", "紙で招待中"
        QUEUED = "queued", "メールの送信待ち"
        MAILED = "mailed", "メールで招待中"
        FAILED = "failed", "メールを送れませんでした"

    user = models.OneToOneField(User, models.CASCADE, related_name="invitation")
    salt = models.CharField(max_length=32)
    code_digest = models.CharField(max_length=64, unique=True)
    route = models.CharField(max_length=10, choices=Route)
    # Empty when a command issued it.
    issued_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    issued_at = models.DateTimeField()
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return str(self.user)


class Identity(models.Model):
    """A user's account at the company's OpenID provider."""

    user = models.OneToOneField(User, models.CASCADE, related_name="identity")
    issuer = models.CharField(max_length=255)
    subject = models.CharField(max_length=255)
    # The address that the provider gave when it was linked, for people to recognise it by.
    label = models.CharField(max_length=255, blank=True)
    linked_at = models.DateTimeField()
    # Linked by an invitation, and the user's own authenticator has yet to vouch for it.
    owes_code = models.BooleanField(default=False)

    class Meta:
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["issuer", "subject"], name="one_user_an_account")
        ]

    def __str__(self) -> str:
        return self.label or self.subject


class Authenticator(TOTPDevice):  # type: ignore[misc]
    """django-otp's device, with its key encrypted."""

    key: str

    class Meta:
        proxy = True
        default_permissions = ()

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.key = authenticator_keys.encrypt(self.key, user_id=self.user_id)
        super().save(*args, **kwargs)

    @property
    def bin_key(self) -> bytes:
        return bytes.fromhex(authenticator_keys.decrypt(self.key, user_id=self.user_id))


class RecoveryCode(models.Model):
    """Stands in for the authenticator app, once. It is hashed like a password."""

    user = models.ForeignKey(User, models.CASCADE, related_name="recovery_codes")
    hashed = models.CharField(max_length=200)

    def __str__(self) -> str:
        return str(self.pk)


class RememberedTablet(models.Model):
    """A shop's own tablet, known by a cookie."""

    shop = models.ForeignKey(Shop, models.CASCADE, verbose_name="店舗")
    name = models.CharField("端末の名前", max_length=40)
    token_digest = models.CharField(max_length=64, unique=True, editable=False)
    remembered_at = models.DateTimeField("登録日時")
    last_user = models.ForeignKey(
        User, models.PROTECT, verbose_name="最後にログインした人", related_name="+"
    )
    last_sign_in = models.DateTimeField("最後のログイン")
    revoked_at = models.DateTimeField("停止日時", null=True)

    class Meta:
        verbose_name = verbose_name_plural = "店舗のタブレット"

    def __str__(self) -> str:
        return f"{self.shop} {self.name}"


class TabletTrust(models.Model):
    """When a member of staff last gave their code on a remembered tablet."""

    tablet = models.ForeignKey(RememberedTablet, models.CASCADE, related_name="trusts")
    user = models.ForeignKey(User, models.CASCADE, related_name="tablet_trusts")
    verified_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["tablet", "user"], name="one_trust_a_pair")]

    def __str__(self) -> str:
        return f"{self.tablet} {self.user}"


class SignIn(AbstractBaseSession):
    """A session that can be found by its user or tablet, so that ending it is a deletion."""

    user = models.ForeignKey(User, models.CASCADE, null=True, related_name="sign_ins")
    tablet = models.ForeignKey(RememberedTablet, models.CASCADE, null=True, related_name="sign_ins")

    class Meta:
        verbose_name = verbose_name_plural = "ログイン"
