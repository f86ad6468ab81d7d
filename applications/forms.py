import re
from collections.abc import Callable, Sequence
from typing import Any

from django import forms
from django.http import QueryDict

from applications import summary
from applications.errors import InvalidAnswers, Refused, StalePage
from applications.fields import PrintableField
from applications.models import Application
from applications.particulars import Answers, Particular, catalogue
from applications.particulars.particular import as_answer
from denki_site.forms import PageForm

VERSION = "[0-9]{1,9}"
LONGEST_REASON = 1000


def reason_field(label: str, help_text: str = "") -> PrintableField:
    return PrintableField(
        label=label, help_text=help_text, multiline=True, max_length=LONGEST_REASON
    )


def asked_of(application: Application) -> list[Particular]:
    """What can be named as at fault. A box that confirms an address is not an answer."""
    edition = application.terms
    asked = (p for p in catalogue(edition).values() if p.asked(edition, application.answers))
    return [particular for particular in asked if not particular.confirms]


class ReasonForm(PageForm):
    reason = reason_field("理由", "履歴に残ります。")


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


class AnswersForm(SeenForm):
    """Some of the answers as they stand. Only those that the user changes are amended."""

    def __init__(self, application: Application, *args: Any, keys: Sequence[str]) -> None:
        super().__init__(application, *args)
        edition, answers, self.keys = application.terms, application.answers, keys
        for key in keys:
            particular = catalogue(edition)[key]
            field = particular.form_field(required=particular.required(edition, answers))
            self.fields[key] = field
            if not particular.confirms:
                # Compared with what the page showed, so as not to undo a colleague's amendment.
                field.show_hidden_initial, self.initial[key] = True, answers.get(key)
        self.initial["supply_point"] = summary.show(edition, answers, "supply_point")
        if "address" in keys:
            self.fields["postal_code"].help_text = ""
            self.fields["address"].help_text = "郵送先です。電気のご使用場所は変わりません。"
        if "supply_address" in keys:
            self.fields["supply_postal_code"].help_text = ""
            self.fields["supply_address"].help_text = "同じ場所の書き方だけを訂正できます。"

    def clean(self) -> None:
        """A value that is left as it was is not judged by a rule made since."""
        for key in self.keys:
            if self[key].data == self.data.get(self[key].html_initial_name):
                self.errors.pop(key, None)
        for name, shown in self.data.items():
            key = name.removeprefix("initial-")
            if key != name and key not in self.fields and self.data.get(key, shown) != shown:
                raise forms.ValidationError(
                    "申込の状態が変わり、書き換えた項目の一部は訂正できなくなりました。"
                    "今の画面の内容を確かめてから、もう一度操作してください。"
                )

    def answer_fields(self) -> list[forms.BoundField]:
        """A box to confirm an address appears only once that address has been stopped."""
        particulars = catalogue(self.application.terms)
        typed = {key: self[key].data for key in self.keys} if self.errors else {}
        return [
            self[key]
            for key in self.keys
            if not (doubt := particulars[key].confirms) or doubt.subject(typed)
        ]

    def amended_values(self) -> Answers:
        changed = (
            key for key in self.keys if key in self.cleaned_data and key in self.changed_data
        )
        return {key: as_answer(self.cleaned_data[key]) for key in changed}
