import re
from collections.abc import Callable
from typing import Any

from django import forms
from django.http import QueryDict

from applications import lifecycle
from applications.errors import InvalidAnswers, Refused, StalePage
from applications.fields import JapaneseDateField, PrintableField
from applications.models import Application, Status
from denki_site.forms import Buttons, PageForm

VERSION = "[0-9]{1,9}"


class SeenForm(PageForm):
    """Carries the version of the application that its page showed."""

    version = forms.Field(widget=forms.HiddenInput, required=False)
    was_stale = False

    def __init__(self, application: Application, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.application = application
        self.initial["version"] = application.version

    def clean_version(self) -> int:
        # No application has version 0, so a request without one counts as stale.
        version = self.cleaned_data["version"] or ""
        return int(version) if re.fullmatch(VERSION, version) else 0

    def carry_out(self, operation: Callable[[dict[str, Any]], object]) -> bool:
        """Run the operation on the cleaned values. A refusal becomes the form's error."""
        if not self.is_valid():
            return False
        try:
            operation(self.cleaned_data)
        except Refused as refusal:
            # The database has rolled back, but the instance may hold what the operation tried.
            self.application.refresh_from_db()
            self.refuse(refusal)
            return False
        return True

    def refuse(self, refusal: Refused) -> None:
        """Keep what was typed. Once told of a change, the user may send the form again."""
        problems = refusal.problems if isinstance(refusal, InvalidAnswers) else {"": str(refusal)}
        for key, message in problems.items():
            self.add_error(key if key in self.fields else None, message)
        if isinstance(refusal, StalePage):
            assert isinstance(self.data, QueryDict)
            self.data, self.was_stale = self.data.copy(), True
            self.data[self.add_prefix("version")] = str(self.application.version)


class EndingForm(SeenForm):
    """A withdrawal or, where the sale allows it, a cooling-off."""

    kind = forms.ChoiceField(
        label="お申し出の種類",
        choices=[(each.value, each.label) for each in lifecycle.BACKING_OUT],
        widget=Buttons,
    )
    notice_sent_on = JapaneseDateField(
        label="クーリング・オフの通知を出した日",
        help_text="届いた日ではなく、消印やメールの送信日です。撤回では空欄にします。",
        required=False,
    )
    reason = PrintableField(label="理由と、お申し出の方法", multiline=True, max_length=500)
    warned = forms.BooleanField(label="切替が止められない場合があることを、お客さまに伝えた")

    def __init__(self, application: Application, *args: Any, **kwargs: Any) -> None:
        super().__init__(application, *args, **kwargs)
        if application.cooling_off_until is None:
            del self.fields["kind"], self.fields["notice_sent_on"]
        if not lifecycle.request_has_gone(application):
            del self.fields["warned"]

    @property
    def is_cooling_off(self) -> bool:
        return self.cleaned_data.get("kind") == Status.COOLED_OFF

    def clean(self) -> None:
        if self.is_cooling_off and self.cleaned_data.get("notice_sent_on", True) is None:
            self.add_error("notice_sent_on", "通知を出した日を入力してください。")
