from collections.abc import Callable
from typing import Any

from axes.utils import reset as lift_lock_out
from django import forms
from django.contrib import admin
from django.contrib.auth import password_validation
from django.contrib.auth.forms import UsernameField
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest
from django.utils.decorators import method_decorator
from django.views.decorators.debug import sensitive_post_parameters

from denki_site.accounts import second_factor
from denki_site.accounts.forms import PASSWORD_RULES, password_field
from denki_site.accounts.models import Authenticator, User

ACCESS_FIELDS = ["role", "shop", "is_active"]


class UserForm(forms.ModelForm[User]):
    temporary_password = password_field(
        "仮パスワード",
        "new-password",
        f"{PASSWORD_RULES}本人は、次のログインで自分のパスワードに変更します。",
    )

    class Meta:
        fields = ["username", "display_name", *ACCESS_FIELDS]
        field_classes = {"username": UsernameField}
        help_texts = {
            "username": "ログインに使います。英数字と @ . + - _ で入力してください。",
            "display_name": "担当者として、お客さまにお渡しする書面に載ります。",
            "shop": "店舗スタッフには必須です。選んだ店舗で受付ができるようになります。",
            "is_active": "退職したらチェックを外します。ログインはすぐ終了し、履歴は残ります。",
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            field = self.fields["temporary_password"]
            field.required = False
            field.help_text = f"パスワードを再設定するときだけ入力します。{field.help_text}"

    def clean_username(self) -> str:
        username: str = self.cleaned_data["username"]
        if User.objects.filter(username__iexact=username).exclude(pk=self.instance.pk).exists():
            raise forms.ValidationError("このユーザー名は使われています。別の名前にしてください。")
        return username

    def clean_temporary_password(self) -> str:
        password: str = self.cleaned_data["temporary_password"]
        if password:
            named = User(username=self.cleaned_data.get("username", ""))
            password_validation.validate_password(password, named)
        return password


@method_decorator(sensitive_post_parameters("temporary_password"), name="changeform_view")
class UserAdmin(admin.ModelAdmin[User]):
    """Users are disabled and never deleted, because history names them."""

    form = UserForm
    fields = ["username", "display_name", *ACCESS_FIELDS, "temporary_password"]
    list_display = ["username", "display_name", *ACCESS_FIELDS, "is_enrolled", "last_login"]
    list_filter = ["role", "is_active"]
    list_select_related = ["shop"]
    search_fields = ["username", "display_name", "shop__name", "shop__dealer_code"]
    autocomplete_fields = ["shop"]
    ordering = ["username"]
    actions = ["end_sign_ins", "unlock", "reset_second_factor", "reset_pin"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        enrolled = Exists(Authenticator.objects.filter(user=OuterRef("pk")))
        return super().get_queryset(request).annotate(enrolled=enrolled)

    @admin.display(description="二段階認証", boolean=True)
    def is_enrolled(self, user: Any) -> bool:
        return bool(user.enrolled)

    def get_readonly_fields(self, request: HttpRequest, obj: User | None = None) -> list[str]:
        """No administrator can disable or demote themselves, so one always remains."""
        return ["role", "is_active"] if obj == request.user else []

    def has_delete_permission(self, request: HttpRequest, obj: User | None = None) -> bool:
        return False

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        """A filter in the URL could otherwise read a hash out, a letter at a time."""
        return lookup.partition("__")[0] in ACCESS_FIELDS

    def save_model(self, request: HttpRequest, obj: User, form: Any, change: bool) -> None:
        if password := form.cleaned_data["temporary_password"]:
            obj.set_password(password)
            obj.must_change_password = True
            lift_lock_out(username=obj.username)
        obj.save()
        if password or (obj != request.user and set(form.changed_data) & set(ACCESS_FIELDS)):
            obj.sign_ins.all().delete()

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
        def reset(user: User) -> None:
            User.objects.filter(pk=user.pk).update(pin="", unlock_failures=0)

        self._apply(request, users, reset, "暗証番号をリセットしました。")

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
