from typing import Any

from django import forms

from applications.fields import JapaneseDateField, PrintableField
from applications.models import Application, Status
from applications.operations.endings import request_has_gone
from denki_site.forms import Buttons, PageForm


class EndingForm(PageForm):
    """A withdrawal or, where the sale allows it, a cooling-off."""

    version = forms.IntegerField(widget=forms.HiddenInput)
    kind = forms.ChoiceField(
        label="お申し出の種類",
        choices=[(each.value, each.label) for each in (Status.WITHDRAWN, Status.COOLED_OFF)],
        widget=Buttons,
    )
    notice_sent_on = JapaneseDateField(
        label="クーリング・オフの通知を出した日",
        help_text="届いた日ではなく、消印やメールの送信日です。撤回では空欄にします。",
        required=False,
    )
    reason = PrintableField(label="理由と、お申し出の方法", multiline=True, max_length=500)
    warned = forms.BooleanField(label="切替が止められない場合があることを、お客さまに伝えた")

    def __init__(self, *args: Any, application: Application, **kwargs: Any) -> None:
        super().__init__(*args, initial={"version": application.version}, **kwargs)
        if application.cooling_off_until is None:
            del self.fields["kind"], self.fields["notice_sent_on"]
        if not request_has_gone(application):
            del self.fields["warned"]

    @property
    def is_cooling_off(self) -> bool:
        return self.cleaned_data.get("kind") == Status.COOLED_OFF

    def clean(self) -> None:
        if self.is_cooling_off and self.cleaned_data.get("notice_sent_on", True) is None:
            self.add_error("notice_sent_on", "通知を出した日を入力してください。")
