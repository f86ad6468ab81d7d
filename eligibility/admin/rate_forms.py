import hashlib
from typing import Any, cast

from django import forms
from django.core import serializers, signing
from django.core.exceptions import ValidationError

from eligibility import rates
from eligibility.admin.forms import MonthField
from eligibility.edition.prices import LineRule
from eligibility.models import FuelUnit, Levy, MonthlyUnit, Offer, Rate
from eligibility.plausibility import doubts
from eligibility.rate_files import RateFile

VOUCH = "原本と見比べて、この値が正しいことを確かめました"


class RateForm(forms.ModelForm[Any]):
    """An implausible figure is sent back once, with a tick that holds for that figure alone."""

    vouched = forms.CharField(label="", required=False, widget=forms.HiddenInput)
    is_doubted = False

    def full_clean(self) -> None:
        super().full_clean()
        if not self.is_bound or self.errors:
            return
        if found := doubts(self.instance, stored=rates.stored_like(self.instance)):
            self.is_doubted, token = True, hashlib.sha256(repr(found).encode()).hexdigest()[:16]
            if self.cleaned_data["vouched"] != token:
                self["vouched"].label = VOUCH
                self.fields["vouched"].widget = forms.CheckboxInput(
                    {"value": token}, check_test=lambda _: False
                )
                self.data = {key: self.data[key] for key in self.data if key != "vouched"}
                self.add_error(None, ValidationError(found))


class FuelUnitForm(RateForm):
    month = MonthField(label="ご使用月", help_text="例：2026/12、令和8年12月")

    class Meta:
        model = FuelUnit
        fields = ["offer", "month", "per_kwh", "first_block"]


class MonthlyUnitForm(RateForm):
    month = MonthField(label="ご使用月", help_text="例：2026/12、令和8年12月")
    code = forms.ChoiceField(
        label="項目", help_text="版の「料金・文面を変更」で加えた、月ごとに単価が決まる項目です。"
    )

    class Meta:
        model = MonthlyUnit
        fields = ["offer", "code", "month", "per_kwh"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        cast(forms.ChoiceField, self.fields["code"]).choices = [
            (offer.name, [(code, _with_tax(offer, line)) for code, line in lines.items()])
            for offer in Offer.objects.all()
            if (lines := offer.monthly_lines())
        ]


def _with_tax(offer: Offer, line: LineRule) -> str:
    edition = offer.newest_edition
    return f"{line.label}（{'税込' if edition and edition.tariff.includes_tax(line) else '税抜'}）"


class LevyForm(RateForm):
    class Meta:
        model = Levy
        fields = ["year", "per_kwh"]


class ImportRatesForm(forms.Form):
    file = forms.FileField(
        label="単価のファイル",
        help_text="Excel（.xlsx、.xls）、OpenDocument（.ods）か CSV。",
        widget=forms.FileInput({"accept": ".xlsx,.xls,.ods,.csv,.tsv,.txt"}),
    )


class PreviewForm(forms.Form):
    """Carries what was read from the preview to the load, so that no file is kept meanwhile."""

    SALT = "eligibility.rates"

    read = forms.CharField(widget=forms.HiddenInput)
    seen = forms.CharField(widget=forms.HiddenInput)
    vouched = forms.BooleanField(label=VOUCH, required=False)

    @classmethod
    def of(cls, read: RateFile, report: rates.Report) -> "PreviewForm":
        carried = [serializers.serialize("json", read.rates), read.notes]
        signed = signing.dumps(carried, salt=cls.SALT, compress=True)
        form = cls(initial={"read": signed, "seen": report.fingerprint}, label_suffix="")
        if not report.doubts:
            del form.fields["vouched"]
        return form

    def clean_read(self) -> RateFile:
        try:
            rows, notes = signing.loads(self.cleaned_data["read"], salt=self.SALT)
        except signing.BadSignature:
            raise ValidationError("確認した内容を読み取れません。") from None
        return RateFile(
            [cast(Rate, row.object) for row in serializers.deserialize("json", rows)], notes
        )
