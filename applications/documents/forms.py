from django import forms

from applications.fields import JapaneseDateField
from applications.forms import reason_field
from denki_site.forms import PageForm

LARGEST_UPLOAD_MB = 50


class BirthDateForm(PageForm):
    birth_date = JapaneseDateField(
        label="ご契約者の生年月日", help_text="例：1980年4月1日生まれの方は 19800401"
    )


class CheckForm(PageForm):
    file = forms.FileField(
        label="確かめるPDF",
        widget=forms.FileInput(attrs={"accept": "application/pdf,.pdf"}),
        error_messages={"empty": "ファイルが空です。PDFを選び直してください。"},
    )
    file.missing_message = "確かめるPDFを選んでください。"  # type: ignore[attr-defined]

    def clean_file(self) -> bytes:
        upload = self.cleaned_data["file"]
        if upload.size > LARGEST_UPLOAD_MB * 2**20:
            raise forms.ValidationError(f"{LARGEST_UPLOAD_MB}MBまでのPDFを選んでください。")
        content: bytes = upload.read()
        if b"%PDF-" not in content[:1024]:
            raise forms.ValidationError("PDFではありません。PDFのファイルを選んでください。")
        return content


class HandingForm(PageForm):
    received_on = JapaneseDateField(label="お受け取りの日", required=False)


class DeliveryForm(PageForm):
    """`waive` says which page it was, so that a second tap cannot undo the first."""

    waive = forms.BooleanField(widget=forms.HiddenInput, required=False)
    reason = reason_field("理由")
