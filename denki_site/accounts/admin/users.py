from collections.abc import Callable
from typing import Any

from axes.utils import reset as lift_lock_out
from django import forms
from django.conf import settings
from django.contrib import admin, messages
from django.contrib.auth import password_validation
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.decorators import method_decorator
from django.views.decorators.debug import sensitive_post_parameters

from denki_site.accounts import invitations, people, second_factor
from denki_site.accounts.admin.importing import ImportingAdmin
from denki_site.accounts.forms import PASSWORD_RULES, PersonForm, password_field
from denki_site.accounts.gaps import OPEN, STAFFED
from denki_site.accounts.imports.plans import Plan
from denki_site.accounts.imports.users import UserImporter
from denki_site.accounts.invitation_pages import after_inviting
from denki_site.accounts.models import Authenticator, Shop, User
from denki_site.accounts.people import ACCESS_FIELDS
from denki_site.accounts.sso import identities
from denki_site.forms import Buttons, PageForm


class UserForm(PersonForm):
    temporary_password = password_field(
        "仮パスワード",
        "new-password",
        "ふだんは空欄にします。新しい人には招待が出て、本人がパスワードを決めます。"
        f"入力すると、今のパスワードはすぐに使えなくなります。{PASSWORD_RULES}",
    )
    temporary_password.required = False

    class Meta(PersonForm.Meta):
        fields = [*PersonForm.Meta.fields, *ACCESS_FIELDS]
        help_texts = PersonForm.Meta.help_texts | {
            "role": "店長は、受付のほか、自店の集計とスタッフの管理ができます。",
            "shop": "店舗スタッフと店長には必須です。選んだ店舗で受付ができるようになります。",
            "is_active": "退職したらチェックを外します。ログインはすぐ終了し、履歴は残ります。",
        }

    def clean_shop(self) -> Shop | None:
        shop: Shop | None = self.cleaned_data["shop"]
        if shop and shop.closed_at and shop.pk != self.instance.shop_id:
            raise forms.ValidationError("この店舗は閉店しています。別の店舗を選んでください。")
        return shop

    def clean_temporary_password(self) -> str:
        password: str = self.cleaned_data["temporary_password"]
        if password:
            named = User(username=self.cleaned_data.get("username", ""))
            password_validation.validate_password(password, named)
        return password


class InvitingForm(PageForm):
    route = forms.ChoiceField(
        label="パスワードがまだない人の招待",
        choices={
            "mail": "メールで送る（アドレスのない人には招待状）",
            "paper": "全員に招待状を印刷する",
            "later": "あとで招待する",
        },
        initial="mail",
        widget=Buttons,
    )


class InvitationFilter(admin.SimpleListFilter):
    title, parameter_name = "招待", "invitation"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("needed", "招待が必要"), ("outstanding", "招待中")]

    def queryset(self, request: HttpRequest, users: QuerySet[User]) -> QuerySet[User]:
        conditions = {"needed": invitations.needed, "outstanding": invitations.outstanding}
        condition = conditions.get(self.value() or "")
        return users.filter(condition(now=timezone.now())) if condition else users


@method_decorator(sensitive_post_parameters("temporary_password"), name="changeform_view")
class UserAdmin(ImportingAdmin[User]):
    """Users are disabled and never deleted, because history names them."""

    form = UserForm
    importer, confirmation_form = UserImporter, InvitingForm
    fields = [*UserForm.Meta.fields, "temporary_password"]
    list_display = [
        "username",
        "display_name",
        "role",
        "shop",
        "standing",
        "is_enrolled",
        "last_login",
    ]
    list_filter = ["role", "is_active", InvitationFilter]
    list_select_related = ["shop", "invitation", "identity"]
    search_fields = ["username", "display_name", "shop__name", "shop__dealer_code"]
    autocomplete_fields = ["shop"]
    ordering = ["username"]
    actions = [
        "invite_by_mail",
        "invite_on_paper",
        "cancel_invitations",
        "end_sign_ins",
        "unlock",
        "reset_second_factor",
        "reset_pin",
        "unlink",
    ]

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        enrolled = Exists(Authenticator.objects.filter(user=OuterRef("pk")))
        return super().get_queryset(request).annotate(enrolled=enrolled)

    @admin.display(description="状態")
    def standing(self, user: User) -> str:
        return people.standing(user, now=timezone.now())

    @admin.display(description="二段階認証", boolean=True)
    def is_enrolled(self, user: Any) -> bool:
        return bool(user.enrolled)

    def get_readonly_fields(self, request: HttpRequest, obj: User | None = None) -> list[str]:
        """No administrator can disable or demote themselves, so one always remains."""
        return ["company_account", *(["role", "is_active"] if obj == request.user else [])]

    def get_fields(self, request: HttpRequest, obj: User | None = None) -> Any:
        fields = super().get_fields(request, obj)
        return [*fields, "company_account"] if hasattr(obj, "identity") else fields

    def get_list_display(self, request: HttpRequest) -> Any:
        columns = super().get_list_display(request)
        return [*columns, "is_linked"] if settings.DENKI_OIDC else columns

    def get_actions(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        actions = super().get_actions(request, *args, **kwargs)
        if not settings.DENKI_OIDC:
            actions.pop("unlink", None)
        return actions

    @admin.display(description="連携", boolean=True)
    def is_linked(self, user: User) -> bool:
        return identities.of(user) is not None

    @admin.display(description="会社のアカウント")
    def company_account(self, user: User) -> str:
        linked = user.identity
        return (
            f"{linked}（{timezone.localtime(linked.linked_at):%Y/%m/%d %H:%M} に連携）\n"
            f"発行元：{linked.issuer}\n識別子：{linked.subject}"
        )

    def has_delete_permission(self, request: HttpRequest, obj: User | None = None) -> bool:
        return False

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        """A filter in the URL could otherwise read a hash out, a letter at a time."""
        return lookup.partition("__")[0] in ACCESS_FIELDS or lookup == "invitation"

    def save_model(self, request: HttpRequest, obj: User, form: Any, change: bool) -> None:
        if password := form.cleaned_data["temporary_password"]:
            obj.set_password(password)
            obj.must_change_password = True
            lift_lock_out(username=obj.username)
        elif not change:
            obj.set_unusable_password()
        obj.disabled_by_shop = False
        obj.save()
        if password:
            identities.unlink(user=obj)  # Whoever had the old password may have linked their own.
        changed = set(form.changed_data)
        if password or (obj != request.user and changed & set(ACCESS_FIELDS)):
            people.end_access(user=obj)
        elif changed & {"email", "shop"}:
            invitations.cancel(user=obj)
        if changed & {"shop", "is_active"}:
            self._warn_if_deserted(request, form.initial.get("shop") if change else None)

    def _warn_if_deserted(self, request: HttpRequest, shop_id: int | None) -> None:
        if shop := Shop.objects.filter(OPEN & ~STAFFED, pk=shop_id or 0).first():
            words = f"{shop}のスタッフがいなくなりました。差し戻された申込を、誰も開けません。"
            self.message_user(
                request, f"{words}人を配属するか、閉店してください。", messages.WARNING
            )

    def response_add(
        self, request: HttpRequest, obj: User, post_url_continue: str | None = None
    ) -> HttpResponse:
        response = super().response_add(request, obj, post_url_continue)
        if obj.has_usable_password() or not obj.is_active:
            return response
        return self._invite(request, [obj], by_mail=True, back=response.get("Location", ""))

    def after_loading(
        self, request: HttpRequest, importer: Any, plan: Plan[User], answers: dict[str, Any]
    ) -> HttpResponse:
        users = [] if answers["route"] == "later" else importer.uninvited(plan)
        return self._invite(request, users, by_mail=answers["route"] == "mail")

    @admin.action(description="招待・パスワード再設定：メールで送る（アドレスのない人には招待状）")
    def invite_by_mail(self, request: HttpRequest, users: QuerySet[User]) -> HttpResponse:
        return self._invite(request, list(users), by_mail=True)

    @admin.action(description="招待・パスワード再設定：招待状を印刷する")
    def invite_on_paper(self, request: HttpRequest, users: QuerySet[User]) -> HttpResponse:
        return self._invite(request, list(users), by_mail=False)

    @admin.action(description="招待を取り消す")
    def cancel_invitations(self, request: HttpRequest, users: QuerySet[User]) -> None:
        self._apply(
            request, users, lambda user: invitations.cancel(user=user), "招待を取り消しました。"
        )

    def _invite(
        self, request: HttpRequest, users: list[User], *, by_mail: bool, back: str = ""
    ) -> HttpResponse:
        assert isinstance(request.user, User)
        able = [user for user in users if user.is_active and not user.shop_has_closed]
        if left := len(users) - len(able):
            words = f"{left:,}人は、無効か所属店舗が閉店しているため、招待していません。"
            self.message_user(request, words, messages.WARNING)
        invited = people.invite(able, by_mail=by_mail, by=request.user, now=timezone.now())
        return after_inviting(request, invited, back=back or self.list_url)

    @admin.action(description="すべての端末のログインを終了する")
    def end_sign_ins(self, request: HttpRequest, users: QuerySet[User]) -> None:
        def end(user: User) -> None:
            user.sign_ins.all().delete()
            user.tablet_trusts.all().delete()

        self._apply(request, users, end, "ログインを終了しました。")

    @admin.action(description="パスワードの誤りによるログインの停止を解除する")
    def unlock(self, request: HttpRequest, users: QuerySet[User]) -> None:
        done = "ログインの停止を解除しました。"
        self._apply(request, users, lambda user: lift_lock_out(username=user.username), done)

    @admin.action(description="二段階認証をリセットする（本人確認のうえで）")
    def reset_second_factor(self, request: HttpRequest, users: QuerySet[User]) -> None:
        done = "二段階認証をリセットしました。本人が次のログインで設定し直します。"
        self._apply(request, users, lambda user: second_factor.reset(user=user), done)

    @admin.action(description="タブレットの暗証番号をリセットする")
    def reset_pin(self, request: HttpRequest, users: QuerySet[User]) -> None:
        done = "暗証番号をリセットしました。"
        self._apply(request, users, lambda user: people.reset_pin(user=user), done)

    @admin.action(description="会社のアカウントとの連携を解除する")
    def unlink(self, request: HttpRequest, users: QuerySet[User]) -> None:
        assert isinstance(request.user, User)
        linked = users.exclude(identity=None)
        if linked.filter(invitations.HAS_NO_PASSWORD, pk=request.user.pk).exists():
            words = "ご自分の連携は、ログインできなくなるため解除していません。"
            self.message_user(request, words, messages.WARNING)
            linked = linked.exclude(pk=request.user.pk)
        if count := linked.filter(invitations.HAS_NO_PASSWORD).count():
            words = f"{count:,}人はパスワードがないため、招待するまでログインできません。"
            self.message_user(request, words, messages.WARNING)
        self._apply(request, linked, lambda user: identities.unlink(user=user), people.UNLINKED)

    def _apply(
        self,
        request: HttpRequest,
        users: QuerySet[User],
        change: Callable[[User], object],
        done: str,
    ) -> None:
        for user in users:
            change(user)
            self.log_change(request, user, done)
        self.message_user(request, f"{len(users)}人の{done}")
