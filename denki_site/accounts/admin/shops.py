from typing import Any, cast

from django import forms
from django.apps import apps
from django.contrib import admin
from django.contrib.admin.helpers import ACTION_CHECKBOX_NAME
from django.db import models, transaction
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from denki_site.accounts import gaps, people, remembered
from denki_site.accounts.admin.importing import ImportingAdmin
from denki_site.accounts.imports.shops import ShopImporter
from denki_site.accounts.models import RememberedTablet, Shop, User
from denki_site.admin_site import admin_page
from denki_site.forms import Buttons, PageForm, ToggleButtons
from denki_site.japanese.telephone import parse_phone
from denki_site.japanese.text import compact, format_phone
from denki_site.stale_forms import RebasingAdmin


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
        labels = {"address": "住所"}
        help_texts = {
            "name": "店舗名、住所、電話番号、営業時間は、お客さまにお渡しする書面に載ります。",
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


class OffersForm(PageForm):
    offers = forms.ModelMultipleChoiceField(
        apps.get_model("eligibility.Offer").objects.all(), label="商品", widget=ToggleButtons
    )
    how = forms.ChoiceField(
        label="変更のしかた",
        help_text="選ばなかった商品は、そのままです。外した商品は、入力途中の受付も進められなくなります。",
        choices={"add": "取扱商品に加える", "remove": "取扱商品から外す"},
        initial="add",
        widget=Buttons,
    )


class StateFilter(admin.SimpleListFilter):
    title, parameter_name = "状態", "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(name, label) for name, (label, _) in gaps.SHOP_STATES.items()]

    def queryset(self, request: HttpRequest, shops: models.QuerySet[Shop]) -> models.QuerySet[Shop]:
        state = gaps.SHOP_STATES.get(self.value() or "")
        return shops.filter(state[1]) if state else shops


class ShopAdmin(ImportingAdmin[Shop]):
    """A shop that history or a user refers to is protected from deletion by those keys."""

    form = ShopForm
    importer = ShopImporter
    change_form_template = "admin/accounts/shop_form.html"
    list_display = ["title", "dealer_code", "company", "phone", "offer_names"]
    list_filter = [StateFilter, "offers"]
    search_fields = ["name", "dealer_code", "address", "company"]
    actions = ["change_offers"]

    def get_search_results(
        self, request: HttpRequest, shops: models.QuerySet[Shop], term: str
    ) -> tuple[models.QuerySet[Shop], bool]:
        is_picking = "field_name" in request.GET
        return super().get_search_results(
            request, shops.filter(closed_at=None) if is_picking else shops, term
        )

    @admin.action(description="取扱商品をまとめて変更する")
    def change_offers(
        self, request: HttpRequest, shops: models.QuerySet[Shop]
    ) -> HttpResponse | None:
        form = OffersForm(request.POST if "confirmed" in request.POST else None)
        if not form.is_valid():
            return admin_page(
                request,
                "admin/accounts/offers.html",
                title="取扱商品をまとめて変更する",
                opts=self.opts,
                form=form,
                shops=shops,
                selected=request.POST.getlist(ACTION_CHECKBOX_NAME),
            )
        offers, is_adding = form.cleaned_data["offers"], form.cleaned_data["how"] == "add"
        names = "、".join(offer.name for offer in offers)
        done = (
            f"取扱商品に{names}を加えました。"
            if is_adding
            else f"取扱商品から{names}を外しました。"
        )
        # Read first: the list may be filtered by the very offer that is being removed.
        chosen = list(shops)
        with transaction.atomic():
            for offer in offers:
                (offer.shop_set.add if is_adding else offer.shop_set.remove)(*chosen)
            people.log(chosen, done, by=cast(User, request.user))
        self.message_user(request, f"{len(chosen):,}店舗の{done}")
        return None

    @admin.display(description="店舗名", ordering="name")
    def title(self, shop: Shop) -> str:
        return str(shop)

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


class TabletAdmin(RebasingAdmin[RememberedTablet]):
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
