from typing import Any

from django import forms
from django.contrib import admin
from django.db import models
from django.http import HttpRequest
from django.utils import timezone

from denki_site.accounts import remembered
from denki_site.accounts.models import RememberedTablet, Shop
from denki_site.japanese.telephone import parse_phone
from denki_site.japanese.text import compact, format_phone


class ShopForm(forms.ModelForm[Shop]):
    class Meta:
        fields = [
            "name",
            "dealer_code",
            "address",
            "phone",
            "hours",
            "company",
            "company_address",
            "offers",
        ]
        widgets = {"offers": forms.CheckboxSelectMultiple}
        help_texts = {
            "name": "店舗名、所在地、電話番号、営業時間は、お客さまにお渡しする書面に載ります。",
            "hours": "例：10:00〜19:00（水曜定休）",
            "company": "店舗を運営する会社の名称です。媒介等を行う事業者として書面に載ります。"
            "電力会社や代理業者の直営店では、空欄にします。",
            "offers": "受付ができるのは、ここで選んだ商品のうち、版を公開済みのものです。",
        }

    def clean_dealer_code(self) -> str:
        return compact(self.cleaned_data["dealer_code"])

    def clean_phone(self) -> str:
        try:
            return format_phone(parse_phone(self.cleaned_data["phone"]))
        except ValueError as error:
            raise forms.ValidationError(str(error)) from error

    def clean(self) -> None:
        super().clean()
        company, address = map(self.cleaned_data.get, ("company", "company_address"))
        if company and address == "":
            self.add_error(
                "company_address", "書面に載せますので、運営会社の住所も入力してください。"
            )
        elif address and company == "":
            self.add_error("company", "運営会社の名称も入力してください。")


class ShopAdmin(admin.ModelAdmin[Shop]):
    """A shop that history or a user refers to is protected from deletion by those keys."""

    form = ShopForm
    list_display = ["name", "dealer_code", "company", "phone", "offer_names"]
    list_filter = ["offers"]
    search_fields = ["name", "dealer_code", "address", "company"]
    actions = None

    def get_queryset(self, request: HttpRequest) -> models.QuerySet[Shop]:
        return super().get_queryset(request).prefetch_related("offers")

    @admin.display(description="取扱商品")
    def offer_names(self, shop: Shop) -> str:
        return "、".join(offer.name for offer in shop.offers.all()) or "なし"

    def has_delete_permission(self, request: HttpRequest, obj: Shop | None = None) -> bool:
        return obj is not None and not (obj.last_ticket or obj.user_set.exists())

    def save_model(self, request: HttpRequest, obj: Shop, form: Any, change: bool) -> None:
        # Not the whole row: the counter may have issued a ticket since it was read.
        edited = [name for name in form.changed_data if name != "offers"]
        obj.save(update_fields=edited if change else None)


class TabletAdmin(admin.ModelAdmin[RememberedTablet]):
    list_display = ["name", "shop", "last_user", "last_sign_in", "state"]
    list_select_related = ["shop", "last_user"]
    search_fields = ["name", "shop__name", "shop__dealer_code"]
    ordering = ["shop", "-last_sign_in"]
    readonly_fields = ["shop", "remembered_at", "last_user", "last_sign_in", "revoked_at"]
    fields = ["name", *readonly_fields]
    actions = ["revoke"]

    @admin.display(description="状態", ordering="revoked_at")
    def state(self, tablet: RememberedTablet) -> str:
        return "停止済み" if tablet.revoked_at else "利用中"

    @admin.action(description="停止して、その端末のログインをすぐに終了する（紛失・廃棄）")
    def revoke(self, request: HttpRequest, tablets: models.QuerySet[RememberedTablet]) -> None:
        for tablet in tablets.filter(revoked_at=None):
            remembered.revoke(tablet=tablet, now=timezone.now())
            self.log_change(request, tablet, "停止しました。")
        self.message_user(request, "選んだタブレットを停止し、そのログインを終了しました。")

    def save_model(
        self, request: HttpRequest, obj: RememberedTablet, form: Any, change: bool
    ) -> None:
        obj.save(update_fields=["name"])

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False
