import re
from typing import Any, cast

from django import forms

from applications import lifecycle, summary
from applications.fields import PrintableField, TypedField
from applications.forms import (
    LONGEST_REASON,
    VERSION,
    AnswersForm,
    SeenForm,
    asked_of,
    reason_field,
)
from applications.models import Application, Attachment
from applications.operations.amendments import CONTACT_KEYS
from applications.operations.corrections import amendable
from applications.particulars import ADDRESS_KEYS, Answers, Particular
from applications.review import search
from applications.review.queue import PAGE_SIZE
from denki_site.accounts.gaps import STAFFED
from denki_site.accounts.models import Shop
from denki_site.forms import PageForm

# What a bill is checked for, and so the usual faults.
USUAL_FAULTS = (Attachment.BILL, "bill_name", "supply_point", "customer_number")


class SearchField(TypedField):
    missing_message = "お名前、フリガナ、メールアドレス、電話や受付などの番号を入力してください。"
    inputmode = "search"

    def parse(self, text: str) -> str:
        if not search.prefixes(text):
            raise forms.ValidationError(self.missing_message)
        return text


class SearchForm(PageForm):
    text = SearchField(
        label="申込を検索",
        widget=forms.SearchInput(
            attrs={"placeholder": "名前・電話・メール・各種番号", "data-shortcut": "/"}
        ),
    )


class SelectionForm(PageForm):
    """The rows ticked in the queue, each sent as `number:version`."""

    selected = forms.Field(widget=forms.MultipleHiddenInput, required=False)

    def clean_selected(self) -> dict[Application, int]:
        ticked = (re.fullmatch(rf"([0-9]+):({VERSION})", v) for v in self.cleaned_data["selected"])
        versions = {match[1]: int(match[2]) for match in ticked if match}
        if 0 < len(versions) <= PAGE_SIZE and (
            found := Application.objects.filter(number__in=versions)
        ):
            return {application: versions[application.number] for application in found}
        raise forms.ValidationError(f"承認する申込を、1〜{PAGE_SIZE}件選んでください。")


class RejectionForm(SeenForm):
    reason = reason_field("却下の理由", "店舗にも表示されます。")


class FlagForm(SeenForm):
    outcome = PrintableField(label="確認の結果", max_length=LONGEST_REASON)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["outcome"].widget.attrs |= {
            "placeholder": "例：ご本人に電話で確認した",
            "data-shortcut": "f",
        }


class NoteForm(PageForm):
    note = reason_field("新しいメモ", "店舗とお客さまには表示されません。")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["note"].widget.attrs["data-shortcut"] = "m"


class ReturnForm(SeenForm):
    faults = forms.MultipleChoiceField(label="直してもらう項目", required=False)
    needs_consent = forms.BooleanField(label="説明と署名をやり直してもらう", required=False)
    reason = reason_field("店舗へのメッセージ", "何が違うのか、どう直すのかを書きます。")

    def __init__(self, application: Application, *args: Any, **kwargs: Any) -> None:
        super().__init__(application, *args, **kwargs)
        edition, asked = application.terms, asked_of(application)
        self.particulars = {particular.key: particular for particular in asked}
        keys = [Attachment.BILL] if "bill_name" in self.particulars else []
        faults = self.fields["faults"]
        assert isinstance(faults, forms.MultipleChoiceField)
        faults.choices = [
            (key, summary.label_of(edition, key)) for key in (*keys, *self.particulars)
        ]
        self.keys = [*keys, *self.particulars]

    def clean(self) -> None:
        if not (self.cleaned_data.get("faults", True) or self.cleaned_data["needs_consent"]):
            self.add_error("faults", "直してもらう項目を、1つ以上選んでください。")

    def fault_groups(self) -> list[dict[str, Any]]:
        """The choices under their headings, each with the answer as it stands."""
        edition, answers = self.application.terms, self.application.answers
        chosen = self["faults"].value() or ()
        groups: dict[str, list[dict[str, Any]]] = {"よくある項目": []}
        for key in self.keys:
            particular = self.particulars.get(key)
            usual = particular is None or key in USUAL_FAULTS
            heading = str(particular.part.label) if particular and not usual else "よくある項目"
            groups.setdefault(heading, []).append(
                {
                    "key": key,
                    "label": summary.label_of(edition, key),
                    "text": summary.show(edition, answers, key),
                    "needs_consent": particular and _needs_consent(particular, answers),
                    "chosen": key in chosen,
                }
            )
        return [
            {"heading": heading, "choices": choices, "open": any(c["chosen"] for c in choices)}
            for heading, choices in groups.items()
            if choices
        ]


def _needs_consent(particular: Particular, answers: Answers) -> bool:
    moves_supply = particular.key == "supply_same" or (
        particular.key in ADDRESS_KEYS and answers.get("supply_same") == "yes"
    )
    return moves_supply or not particular.clerical


class AmendmentForm(AnswersForm):
    reason = reason_field("訂正の理由", "例：検針票の写真と照合し、入力の誤りを直した")

    def __init__(self, application: Application, *args: Any) -> None:
        super().__init__(application, *args, keys=amendable(application))

    def usual_fields(self) -> list[forms.BoundField]:
        """The bill's details until the retailer has them, and afterwards how to reach someone."""
        usual = USUAL_FAULTS if self.application.status in lifecycle.RETURNABLE else CONTACT_KEYS
        shown = {field.name: field for field in self.answer_fields()}
        return [shown[key] for key in usual if key in shown]

    def other_fields(self) -> list[forms.BoundField]:
        usual = self.usual_fields()
        return [field for field in self.answer_fields() if field not in usual]


class UndoForm(SeenForm):
    reason = reason_field("理由", "何を間違えたのかを書きます。履歴に残ります。")


class ShopField(forms.ModelChoiceField[Shop]):
    def label_from_instance(self, shop: Shop) -> str:
        return f"{shop.dealer_code} {shop.name}"


class MoveForm(SeenForm):
    shop = ShopField(
        None,
        label="新しい担当店舗",
        help_text="営業中で、スタッフのいる店舗から選べます。",
        empty_label="選んでください",
    )
    reason = reason_field("理由", "履歴に残ります。")

    def __init__(self, application: Application, *args: Any) -> None:
        super().__init__(application, *args)
        shops = Shop.objects.filter(STAFFED).exclude(pk=application.shop_id)
        cast(ShopField, self.fields["shop"]).queryset = shops


class ClosingForm(PageForm):
    successor = ShopField(
        None,
        label="引き継ぎ先の店舗",
        help_text="引き継ぐものがあれば必須です。お客さまには、この店舗の連絡先をご案内します。",
        empty_label="選んでください",
        required=False,
    )
    moves_staff = forms.BooleanField(label="店舗スタッフも引き継ぎ先へ異動させる", required=False)
    reason = reason_field("閉店の理由", "店舗と、引き継ぐ申込の履歴に残ります。")

    def __init__(self, shop: Shop, *args: Any) -> None:
        super().__init__(*args)
        others = Shop.objects.filter(closed_at=None).exclude(pk=shop.pk)
        cast(ShopField, self.fields["successor"]).queryset = others
