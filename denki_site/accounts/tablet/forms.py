import re
import unicodedata
from typing import Any

from django import forms

from denki_site.accounts.models import User
from denki_site.accounts.sso.forms import AsksWhoIsHere
from denki_site.accounts.tablet import pins

PIN_INPUT = {"inputmode": "numeric", "autocomplete": "off", "class": "short"}


class PinField(forms.CharField):
    widget = forms.PasswordInput(attrs=PIN_INPUT)

    def to_python(self, value: Any) -> str:
        return unicodedata.normalize("NFKC", super().to_python(value) or "")


def password_field(label: str) -> forms.CharField:
    # Offering to save it would put a staff password within a customer's reach.
    widget = forms.PasswordInput(attrs={"autocomplete": "off"})
    return forms.CharField(label=label, strip=False, max_length=1024, widget=widget)


class UnlockForm(AsksWhoIsHere):
    """Asks for the PIN, or for the password where the PIN is unset, spent or not wanted."""

    def __init__(self, *args: Any, user: User, by_password: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.user = user
        self.exhausted = False
        self.by_password = by_password or not pins.accepts_pin(user)
        name = "password" if self.by_password else "pin"
        field = password_field("パスワード") if self.by_password else PinField(label="暗証番号")
        field.widget.attrs["autofocus"] = True
        self.fields[name] = field

    def clean(self) -> None:
        if self.errors:
            return
        result = pins.attempt(user=self.user, **self.cleaned_data)
        self.exhausted = result is pins.Attempt.EXHAUSTED
        if result is pins.Attempt.RIGHT:
            return
        if self.by_password:
            self.add_error("password", "パスワードが違います。もう一度入力してください。")
        else:
            left = pins.PIN_ATTEMPTS - self.user.unlock_failures
            self.add_error("pin", f"暗証番号が違います。あと{left}回入力できます。")


class SetPinForm(AsksWhoIsHere):
    pin = PinField(
        label="新しい暗証番号",
        help_text="4〜8桁の数字です。お客さまからタブレットを受け取るときに使います。",
    )
    password = password_field("今のパスワード")

    def __init__(self, *args: Any, user: User, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.user = user

    def clean_pin(self) -> str:
        pin: str = self.cleaned_data["pin"]
        if not re.fullmatch(r"[0-9]{4,8}", pin):
            raise forms.ValidationError("暗証番号は4〜8桁の数字で入力してください。")
        if len(set(pin)) == 1 or pin in "01234567890" or pin in "09876543210":
            raise forms.ValidationError("同じ数字や続きの数字は避けて、別の番号にしてください。")
        return pin

    def clean_password(self) -> None:
        password = self.cleaned_data["password"]
        if pins.attempt(user=self.user, password=password) is not pins.Attempt.RIGHT:
            raise forms.ValidationError("パスワードが違います。もう一度入力してください。")
