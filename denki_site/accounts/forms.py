from typing import Any

from django import forms
from django.conf import settings
from django.contrib.auth import authenticate, password_validation
from django.contrib.auth.forms import UsernameField
from django.http import HttpRequest

from denki_site.accounts import second_factor
from denki_site.accounts.access import SignedInRequest
from denki_site.accounts.models import User
from denki_site.accounts.signing_in import Pending
from denki_site.accounts.sso.forms import AsksWhoIsHere
from denki_site.forms import PageForm, submitted
from denki_site.japanese.text import compact

SHOP_HAS_CLOSED = "所属する店舗が閉店しているため、ログインできません。管理者にご連絡ください。"
PASSWORD_RULES = (
    "12文字以上にしてください。数字だけのもの、よく使われるもの、ユーザー名に似たものは使えません。"
)


def password_field(label: str, autocomplete: str, help_text: str = "") -> forms.CharField:
    widget = forms.PasswordInput(attrs={"autocomplete": autocomplete})
    return forms.CharField(
        label=label, help_text=help_text, strip=False, max_length=1024, widget=widget
    )


class SignInForm(PageForm):
    username = UsernameField(label="ユーザー名", max_length=150)
    password = password_field("パスワード", "current-password")

    user: User

    def __init__(self, request: HttpRequest) -> None:
        super().__init__(submitted(request))
        self.request = request
        self.fields["username"].widget.attrs |= {
            "autofocus": not (self.is_bound or settings.DENKI_OIDC),
            "autocorrect": "off",
            "spellcheck": "false",
        }

    def clean(self) -> None:
        if self.errors:
            return
        user = authenticate(self.request, **self.cleaned_data)
        if user is None:
            raise forms.ValidationError(
                "ユーザー名かパスワードが違います。大文字と小文字も確かめて、もう一度入力してください。"
            )
        if user.shop_has_closed:
            raise forms.ValidationError(SHOP_HAS_CLOSED)
        self.user = user


class CodeForm(PageForm):
    code = forms.CharField(
        label="確認コード",
        help_text="認証アプリに表示されている6桁の数字です。",
        max_length=40,
        widget=forms.TextInput(
            attrs={"inputmode": "numeric", "autocomplete": "one-time-code", "class": "short"}
        ),
    )
    remember = forms.BooleanField(label="この端末を店舗のタブレットとして登録する", required=False)
    tablet_name = forms.CharField(
        label="端末の名前",
        help_text="登録するときに入力します。紛失した端末を管理者が見分けるための名前です（例：1番カウンター）。",
        max_length=40,
        required=False,
    )

    wrong = "コードが違います。認証アプリに新しい数字が出てから、もう一度入力してください。"

    def __init__(self, request: HttpRequest, *, pending: Pending, can_remember: bool) -> None:
        super().__init__(submitted(request))
        self.pending = pending
        self.fields["remember"].help_text = (
            f"店舗のタブレットでは、確認コードの入力が{settings.DENKI_REMEMBER_DAYS}日に1回になります。"
            "個人の端末は登録しないでください。"
        )
        if not can_remember:
            del self.fields["remember"], self.fields["tablet_name"]

    @property
    def remember_as(self) -> str | None:
        return self.cleaned_data["tablet_name"] if self.cleaned_data.get("remember") else None

    def clean(self) -> None:
        # Last of all, so that a code is not spent on a form that is refused for something else.
        if not self.errors:
            self.verify(compact(self.cleaned_data["code"]).replace("-", "").upper())

    def verify(self, code: str) -> None:
        result = second_factor.check(user=self.pending.user, code=code)
        if result is second_factor.Check.WRONG:
            self.add_error("code", self.wrong)
        elif result is second_factor.Check.TOO_SOON:
            self.add_error("code", "誤りが続いています。少し待ってから、もう一度入力してください。")


class RecoveryCodeForm(CodeForm):
    code = forms.CharField(
        label="予備コード",
        help_text="二段階認証を設定したときに控えた12文字です。1つのコードは1回だけ使えます。",
        max_length=40,
        widget=forms.TextInput(
            attrs={"autocapitalize": "characters", "autocomplete": "off", "spellcheck": "false"}
        ),
    )

    wrong = "コードが違うか、使用済みです。まだ使っていない予備コードを入力してください。"


class EnrolForm(CodeForm):
    def verify(self, code: str) -> None:
        if not second_factor.enrol(user=self.pending.user, key=self.pending.new_key, code=code):
            self.add_error("code", self.wrong)


class ConfirmPasswordForm(AsksWhoIsHere):
    """Wrong guesses count towards the lock-out, as they do at sign-in."""

    password = password_field("今のパスワード", "current-password")

    def __init__(self, request: SignedInRequest) -> None:
        super().__init__(submitted(request))
        self.request, self.user = request, request.user

    def clean_password(self) -> str:
        password: str = self.cleaned_data["password"]
        if not authenticate(self.request, username=self.request.user.username, password=password):
            raise forms.ValidationError("今のパスワードが違います。もう一度入力してください。")
        return password


class NewPasswordForm(PageForm):
    user: User

    new_password = password_field("新しいパスワード", "new-password", PASSWORD_RULES)
    repeated = password_field("新しいパスワード（確認）", "new-password")

    def clean_new_password(self) -> str:
        password: str = self.cleaned_data["new_password"]
        if password == self.cleaned_data.get("password"):
            raise forms.ValidationError("今のパスワードとは別のものにしてください。")
        password_validation.validate_password(password, self.user)
        return password

    def clean(self) -> None:
        typed: dict[str, Any] = self.cleaned_data
        if not self.errors and typed["new_password"] != typed["repeated"]:
            self.add_error("repeated", "2つの欄に、同じ新しいパスワードを入力してください。")


class PasswordChangeForm(NewPasswordForm, ConfirmPasswordForm):
    pass


class InvitationCodeForm(PageForm):
    code = forms.CharField(
        label="招待コード",
        help_text="招待状に書かれている20文字の英数字です。",
        max_length=60,
        widget=RecoveryCodeForm.base_fields["code"].widget,
    )


class PersonForm(forms.ModelForm[User]):
    """What an administrator and a shop's manager both say of a user."""

    class Meta:
        model = User
        fields = ["username", "display_name", "email"]
        field_classes = {"username": UsernameField}
        help_texts = {
            "username": "ログインに使います。英数字と @ . + - _ で入力してください。",
            "display_name": "担当者として、お客さまにお渡しする書面に載ります。",
            "email": "本人だけが読めるアドレスにします。招待のメールを送るときに使います。",
        }

    def clean_username(self) -> str:
        username: str = self.cleaned_data["username"]
        if User.objects.filter(username__iexact=username).exclude(pk=self.instance.pk).exists():
            raise forms.ValidationError("このユーザー名は使われています。別の名前にしてください。")
        return username


class StaffForm(PageForm, PersonForm):
    pass
