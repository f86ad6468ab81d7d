import re
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.html import format_html

from applications.api import tokens
from applications.api.models import Delivery, Endpoint, Limited, Scope, Token
from applications.api.webhooks import addresses, audience, messages, queueing, sending, signing
from denki_site.accounts.models import Shop
from denki_site.japanese.text import compact
from denki_site.stale_forms import RebasingAdmin


@admin.display(description="範囲")
def reach(limited: Limited) -> str:
    code = limited.retailer_code
    limits = (limited.shop, code and tokens.retailers().get(code, code))
    return "、".join(str(each) for each in limits if each) or "すべて"


def result(delivery: Delivery) -> str:
    is_retried = delivery.outcome == Delivery.Outcome.WAITING and delivery.attempts
    return "再送待ち" if is_retried else delivery.get_outcome_display()


class ListedOnly(admin.ModelAdmin[Any]):
    ordering = ["-pk"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


@admin.register(Token)
class TokenAdmin(ListedOnly):
    list_display = ["name", "id", "scope_codes", reach, "created_at", "last_used_at", "state"]
    list_select_related = ["shop"]
    search_fields = ["name", "shop__name", "shop__dealer_code"]
    fields = ["name", "scope_names", "limits", "created_at", "last_used_at", "state"]
    actions = ["revoke"]
    change_list_template = "admin/api/tokens.html"

    @admin.display(description="権限")
    def scope_codes(self, token: Token) -> str:
        return "、".join(token.scopes)

    @admin.display(description="権限")
    def scope_names(self, token: Token) -> str:
        return "、".join(f"{Scope(scope).label}（{scope}）" for scope in token.scopes)

    @admin.display(description="範囲")
    def limits(self, token: Token) -> str:
        return reach(token)

    @admin.display(description="状態", ordering="revoked_at")
    def state(self, token: Token) -> str:
        return "停止済み" if token.revoked_at else "利用中"

    @admin.action(description="すぐに停止する（元に戻せません）")
    def revoke(self, request: HttpRequest, chosen: QuerySet[Token]) -> None:
        for token in chosen:
            if tokens.revoke(token=token, now=timezone.now()):
                self.log_change(request, token, "停止しました。")
        self.message_user(request, "選んだトークンを停止しました。")


class EndpointForm(forms.ModelForm[Endpoint]):
    shop = forms.ModelChoiceField(
        Shop.objects.all(), label="店舗の限定", required=False, empty_label="限定しない"
    )
    retailer_code = forms.ChoiceField(
        label="電力会社の限定",
        required=False,
        choices=lambda: [("", "限定しない"), *tokens.retailers().items()],
    )

    class Meta:
        fields = ["name", "url", "shop", "retailer_code", "is_active"]
        help_texts = {
            "url": "状態が変わるたびに、受付番号と状態を送ります。個人情報は送りません。",
            "is_active": "外している間に起きた変化は、あとからも送りません。",
        }

    def clean_url(self) -> str:
        url: str = self.cleaned_data["url"]
        addresses.validate(url)
        return url

    def clean(self) -> None:
        super().clean()
        same = {key: self.cleaned_data.get(key) for key in ("url", "shop", "retailer_code")}
        if not self.errors and Endpoint.objects.filter(**same).exclude(pk=self.instance.pk):
            self.add_error("url", "同じURLと範囲の送信先が、すでにあります。")


@admin.register(Endpoint)
class EndpointAdmin(RebasingAdmin[Endpoint]):
    form = EndpointForm
    list_display = ["name", "url", reach, "is_active", "last_outcome"]
    list_select_related = ["shop"]
    actions = ["renew_secret"]

    @admin.display(description="最後の送信")
    def last_outcome(self, endpoint: Endpoint) -> str:
        last = endpoint.deliveries.exclude(reply="").order_by("pk").last()
        return f"{result(last)}（{last.reply}）" if last else "まだありません"

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def save_model(self, request: HttpRequest, obj: Endpoint, form: Any, change: bool) -> None:
        # Not the whole row: its secret may have been renewed since it was read.
        obj.save(update_fields=form.changed_data if change else None)

    def get_readonly_fields(self, request: HttpRequest, obj: Endpoint | None = None) -> list[str]:
        return ["secret"] if obj else []

    @admin.display(description="署名の鍵")
    def secret(self, endpoint: Endpoint) -> str:
        folded = "<details><summary>表示する</summary><code>{}</code></details>"
        return format_html(folded, signing.secret_of(endpoint))

    def response_add(self, request: HttpRequest, obj: Endpoint, *_: Any, **__: Any) -> HttpResponse:
        self.message_user(request, "追加しました。受信するシステムに、署名の鍵を設定してください。")
        return redirect("admin:api_endpoint_change", obj.pk)

    @admin.action(description="署名の鍵を作り直す（前の鍵でも24時間は署名します）")
    def renew_secret(self, request: HttpRequest, chosen: QuerySet[Endpoint]) -> None:
        for endpoint in chosen:
            signing.renew_secret(endpoint=endpoint, now=timezone.now())
            self.log_change(request, endpoint, "署名の鍵を作り直しました。")
        self.message_user(request, "作り直しました。新しい鍵は、送信先を開くと表示できます。")


@admin.register(Delivery)
class DeliveryAdmin(ListedOnly):
    shown = ("queued_at", "endpoint", "number", "status", "standing", "attempts", "reply")
    list_display = (*shown, "next_attempt")
    search_fields = ["event__application__number"]
    search_help_text = "受付番号で検索します。"
    list_filter = ["outcome", "endpoint"]
    list_select_related = ["endpoint", "event__application"]
    show_full_result_count = False
    fields = ("message_id", *shown, "attempted_at", "next_attempt")
    actions = ["send_again"]

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        """Any other filter could reach an application's personal data."""
        return lookup in ("outcome__exact", "endpoint__id__exact")

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Delivery], search_term: str
    ) -> tuple[QuerySet[Delivery], bool]:
        if search_term.strip():
            number = re.sub("[^0-9]", "", compact(search_term))
            queryset = queryset.filter(event__application__number=number)
        return queryset, False

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        listing = super().get_changelist_instance(request)
        _note_next_attempts(list(listing.result_list))
        return listing

    def get_object(self, request: HttpRequest, object_id: str, from_field: Any = None) -> Any:
        if delivery := super().get_object(request, object_id, from_field):
            _note_next_attempts([delivery])
        return delivery

    @admin.display(description="結果", ordering="outcome")
    def standing(self, delivery: Delivery) -> str:
        return result(delivery)

    @admin.display(description="次の送信")
    def next_attempt(self, delivery: Any) -> str:
        return f"{timezone.localtime(delivery.due):%m/%d %H:%M}" if delivery.due else "-"

    @admin.display(description="受付番号")
    def number(self, delivery: Delivery) -> str:
        return str(delivery.event.application)

    @admin.display(description="状態")
    def status(self, delivery: Delivery) -> str:
        if delivery.is_departure:
            return "範囲の外へ移動"
        return str(messages.status_at(delivery.event).label)

    @admin.action(description="もう一度送る")
    def send_again(self, request: HttpRequest, chosen: QuerySet[Delivery]) -> None:
        deliveries = list(filter(audience.may_go, chosen))
        for delivery in deliveries:
            queueing.send_again(delivery=delivery)
        if deliveries:
            self.message_user(request, f"{len(deliveries):,}件を、もう一度送ります。")
        if left := len(chosen) - len(deliveries):
            note = f"{left:,}件は、送信先の範囲の外か、送信を止めているため、送りません。"
            self.message_user(request, note, "warning")


def _note_next_attempts(deliveries: list[Any]) -> None:
    due = sending.next_attempts(deliveries, now=timezone.now())
    for delivery in deliveries:
        delivery.due = due.get(delivery.pk)
