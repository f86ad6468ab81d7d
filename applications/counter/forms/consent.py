"""The steps that the customer takes, tablet in hand."""

from typing import Any

from django import forms

from applications import signatures
from applications.agreement import MAIN_SIGNATURE, Strokes
from applications.counter.forms.base import Case, PhotoSlot, StepForm
from applications.models import Attachment
from denki_site.forms import Buttons

ON_PAPER = "paper"


class DeliveryForm(StepForm):
    delivery = forms.ChoiceField(
        label="書面の受け取り方",
        choices=[("electronic", "PDFで受け取ることを承諾する"), (ON_PAPER, "紙で受け取る")],
        widget=Buttons,
    )


class DisclosureForm(StepForm):
    def __init__(self, *args: Any, case: Case, **kwargs: Any) -> None:
        super().__init__(*args, case=case, **kwargs)
        if case.on_paper:
            self.fields["paper_received"] = forms.BooleanField(
                label="印刷された重要事項説明を受け取りました"
            )


class SignForm(StepForm):
    longest_value = 500_000

    by_pen = forms.BooleanField(label="画面に書きにくいので、紙に署名する", required=False)

    def __init__(self, *args: Any, case: Case, **kwargs: Any) -> None:
        super().__init__(*args, case=case, **kwargs)
        self.ticks = {f"agree_{item['code']}": item for item in case.shown["acknowledgements"]}
        for name, item in self.ticks.items():
            self.fields[name] = forms.BooleanField(label=item["label"])
        for item in case.shown["optional_ticks"]:
            name = f"optional_{item['code']}"
            self.fields[name] = forms.BooleanField(label=f"{item['label']}（任意）", required=False)
            self.ticks[name] = item
        titles = {code: pledge["title"] for code, pledge in case.shown["pledges"].items()}
        self.signed = {**titles, MAIN_SIGNATURE: "お申し込み"}
        for code, title in self.signed.items():
            self.fields[f"signature_{code}"] = forms.CharField(
                label=f"{title}のご署名", required=False, widget=forms.HiddenInput
            )
        advice = "署名のあるページを、照合番号が入るように撮影してください。"
        self.photo_slots["by_pen"] = PhotoSlot(Attachment.SIGNED_COPY, "署名した用紙", advice)
        self.signatures: dict[str, Strokes] = {}

    def acknowledgements(self) -> list[tuple[list[str], forms.BoundField]]:
        return [(item["text"], self[name]) for name, item in self.ticks.items()]

    def pads(self) -> list[tuple[object, forms.BoundField]]:
        """Each place to sign, with the pledge that stands above it, if any."""
        pledges = self.case.shown["pledges"]
        return [(pledges.get(code), self[f"signature_{code}"]) for code in self.signed]

    @property
    def acknowledged(self) -> frozenset[str]:
        given = (item for name, item in self.ticks.items() if self.cleaned_data[name])
        return frozenset(item["code"] for item in given)

    def clean(self) -> None:
        if not self.cleaned_data["by_pen"]:
            for code in self.signed:
                self._read_signature(code)
        elif not self.case.has_photograph(Attachment.SIGNED_COPY):
            self.add_error("by_pen", "署名した用紙の写真がありません。撮影してください。")

    def _read_signature(self, code: str) -> None:
        name = f"signature_{code}"
        try:
            strokes = signatures.parse_strokes(self.cleaned_data.get(name) or "[]")
        except ValueError as error:
            self.add_error(name, str(error))
            return
        if signatures.has_ink(strokes):
            self.signatures[code] = strokes
        else:
            self.add_error(name, f"「{self[name].label}」の枠に、お名前をお書きください。")
