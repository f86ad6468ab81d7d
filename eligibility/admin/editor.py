"""The form that changes an edition's prices, company details and wording."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property
from itertools import count
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import QueryDict

from denki_site.japanese.dates import long_date
from denki_site.japanese.telephone import parse_phone
from denki_site.japanese.text import compact, format_phone
from eligibility import drafts, publishing
from eligibility.admin.forms import AmountField, DayField, MonthField
from eligibility.editing import entries, mentions
from eligibility.editing.entries import Entry, Kind, Topic, value_at
from eligibility.editing.rewriting import Edits, rewrite
from eligibility.edition import EditionError, parse_edition
from eligibility.edition.placeholders import strings
from eligibility.edition.problems import Location, key_path
from eligibility.edition.reader import parse_toml
from eligibility.edition_files import check_source
from eligibility.models import StoredEdition
from eligibility.statutes import gaps

LONGEST_TEXT = 4000
AS_OF_AHEAD = timedelta(days=366)
# The kind of a new line: its name, and its keys but for the amount, which goes under the last.
LINE_KINDS: dict[str, tuple[str, dict[str, object], str]] = {
    "flat": ("毎月決まった額を加える（円）", {}, "yen"),
    "metered": ("1kWhごとに決まった額を加える（円/kWh）", {}, "per_kwh"),
    "monthly": ("1kWhごとに、月ごとの単価を加える", {"monthly_per_kwh": True}, ""),
    "flat_off": ("毎月決まった額を引く（円）", {"kind": "discount"}, "yen"),
    "percent_off": ("基本料金と電力量料金から割合で引く（%）", {"kind": "discount"}, "percent"),
    "metered_off": ("1kWhごとに決まった額を引く（円/kWh）", {"kind": "discount"}, "per_kwh"),
    "monthly_off": (
        "1kWhごとに、月ごとの単価を引く（国の支援など）",
        {"kind": "discount", "monthly_per_kwh": True},
        "",
    ),
}
AMOUNT_KEYS = ("yen", "per_kwh", "percent")
# The validator speaks to whoever writes the file. These are what a form can also get wrong.
PLAINER = {
    "up_to の小さい順": "範囲（kWh）は、前の段階より大きくしてください。",
    "from_yen = 0 から": "対象金額は、前の段より大きくしてください。",
    "fuel_cap": "上限は、1kWhあたりと最低料金分の両方を入力するか、両方を空欄にしてください。",
    "（ends）": "最後の月は、最初の月かそれより後にしてください。",
    "email は": "メールアドレスを、notice@example.jp の形で半角で入力してください。",
    "のどれかが必要です": "段落を削除するときは、見出しも空欄にしてください。",
    "advice は": "助言を残す場合は、本文も必要です。",
    "少なくとも1件": "すべてを消すことはできません。1つは残してください。",
}


class TextField(forms.CharField):
    """An edition's text is one line, whatever was pasted."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_length=LONGEST_TEXT, **kwargs)

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {}  # A maxlength would cut pasted text short without a word.

    def to_python(self, value: Any) -> str:
        return re.sub(r"\s*[\r\n]\s*", "", super().to_python(value) or "").replace("\t", " ")


class PhoneField(TextField):
    def to_python(self, value: Any) -> str:
        text = compact(super().to_python(value))
        try:
            digits = text and parse_phone(text)
        except ValueError as error:
            raise ValidationError(str(error)) from None
        return text if not text or mentions.PHONE.fullmatch(text) else format_phone(digits)


class FigureField(AmountField):
    def to_python(self, value: object) -> Any:
        return super().to_python(re.sub(r"(?i)(%|kwh)$", "", compact(str(value or ""))).rstrip("/"))


class WholeField(FigureField):
    def clean(self, value: object) -> Any:
        amount = super().clean(value)
        if amount is not None and amount != int(amount):
            raise ValidationError("小数のない数で入力してください。")
        return None if amount is None else int(amount)


@dataclass
class Fieldset:
    title: str
    help: str = ""
    fields: list[forms.BoundField] = field(default_factory=list)

    @property
    def needs_a_look(self) -> bool:
        return any(
            each.form.is_bound and (each.errors or each.name in each.form.changed_data)
            for each in self.fields
        )


class EditionForm(forms.Form):
    """Once valid, `source` is the new edition. A field that is not sent stays as it was."""

    use_required_attribute = False

    def __init__(self, data: QueryDict | None, *, stored: StoredEdition, today: date) -> None:
        super().__init__(None if data is None else data.dict(), label_suffix="")
        self.stored, self.today, self.source = stored, today, stored.source
        self.toml: dict[str, Any] = parse_toml(stored.source)
        self.topics: dict[Topic, list[Fieldset]] = {topic: [] for topic in Topic}
        self.entries: dict[str, Entry] = {}
        self.contacts = {f"contact-{n}": c for n, c in enumerate(mentions.contacts(self.toml))}
        for group in entries.groups(stored.edition, self.toml):
            self._add_group(group)
        self._add_new_line()
        self._add_contacts()
        self._add_gaps()
        if self.is_bound:
            unsent = {name: _as_typed(each) for name, each in self.fields.items()}
            self.data = unsent | dict(self.data)

    @property
    def faults(self) -> Iterator[tuple[Fieldset, forms.BoundField]]:
        for fieldsets in self.topics.values():
            yield from ((one, each) for one in fieldsets for each in one.fields if each.errors)

    @cached_property
    def changed_data(self) -> list[str]:
        return [name for name, each in self.fields.items() if _differs(each, self.data[name])]

    def _clean_fields(self) -> None:
        """What nobody touched is not judged again: an earlier release may have stored it."""
        for name in self.changed_data:
            try:
                self.cleaned_data[name] = self.fields[name].clean(self.data[name])
            except ValidationError as error:
                self.add_error(name, error)

    def clean(self) -> None:
        if self.errors:
            return
        edits = self._edits()
        if self.errors:
            return
        if not edits:
            raise ValidationError("どの項目も変わっていません。")
        try:
            source = rewrite(self.stored.source, edits)
            check_source(source)
        except EditionError as error:
            for problem in error.problems:
                self._place(problem)
            return
        edition = parse_edition(source)
        old = (drafts.basis(self.stored) if self.stored.is_draft else None) or self.stored
        if problem := publishing.as_of_problem(old.edition, edition, self.today):
            self.add_error("as_of", problem)
        elif "as_of" in self.changed_data and edition.as_of > self.today + AS_OF_AHEAD:
            self.add_error("as_of", "1年より先の日付です。年を確かめてください。")
        self.source = source

    def _fieldset(self, topic: Topic, title: str, help: str, fields: dict[str, Any]) -> None:
        if fields:
            self.fields |= fields
            self.topics[topic].append(Fieldset(title, help, [self[name] for name in fields]))

    def _add_group(self, group: entries.Group) -> None:
        self.entries |= {entry.name: entry for entry in group.entries}
        fields = {each.name: _field(each, value_at(self.toml, each.at)) for each in group.entries}
        prefix = "-".join(map(str, group.at))
        if group.at[:2] == ("tariff", "lines"):
            fields[f"remove-{prefix}"] = forms.BooleanField(
                label="この項目をなくす", required=False
            )
        if group.at[:1] == ("sections",):
            fields[f"append-{prefix}"] = _paragraph("最後に書き足す段落")
        self._fieldset(group.topic, group.title, group.help, fields)

    def _add_new_line(self) -> None:
        edition = self.stored.edition
        answers = [
            (f"{question.key}:{choice.value}", f"{question.short_label}：{choice.label}")
            for question in edition.form_questions
            for choice in question.choices
        ]
        kinds = [(key, label) for key, (label, _, _) in LINE_KINDS.items()]
        fields = {
            "label": TextField(label="項目の名称", required=False),
            "kind": forms.ChoiceField(label="計算の方法", choices=[("", "選んでください"), *kinds]),
            "amount": FigureField(label="金額か割合", min_value=0),
            "when": forms.ChoiceField(label="対象", choices=[("", "すべてのご契約"), *answers]),
            "starts": MonthField(label="適用する最初の月"),
            "ends": MonthField(label="適用する最後の月"),
        }
        if not edition.tariff.tax_included:
            taxes = [("", "税抜"), ("after_tax", "税込（割合には使えません）")]
            fields["stage"] = forms.ChoiceField(label="金額や単価の消費税", choices=taxes)
        for each in fields.values():
            each.required = False
        advice = (
            "容量拠出金、国の支援、セット割引などを加えるときだけ入力します。"
            f"{'金額は税込です。' if edition.tariff.tax_included else ''}"
            "月ごとの単価は、金額を空欄にして、あとで「そのほかの毎月の単価」に登録します。"
        )
        named = {f"new_line-{key}": each for key, each in fields.items()}
        self._fieldset(Topic.PRICES, "料金や割引の項目を加える", advice, named)

    def _add_contacts(self) -> None:
        fields = {
            name: (PhoneField if contact.is_phone else TextField)(
                label=f"{contact.context}（{contact.count}か所）", initial=contact.text
            )
            for name, contact in self.contacts.items()
        }
        advice = "ここで変えると、文面にある同じ番号やアドレスがすべて変わります。"
        self._fieldset(Topic.COMPANY, "文面にある電話番号とウェブのアドレス", advice, fields)

    def _add_gaps(self) -> None:
        fields = {f"gap-{item.number}": _paragraph(str(item)) for item in gaps(self.stored.edition)}
        advice = "事業者に条件を確かめて入力すると、重要事項説明の最後に載ります。"
        self._fieldset(Topic.WORDING, "不足している法定の説明事項", advice, fields)

    def _edits(self) -> Edits:
        edits = Edits()
        for name in self.changed_data:
            value = self.cleaned_data[name]
            if entry := self.entries.get(name):
                edits.values[entry.at] = None if value == "" else value
                if entry.kind is Kind.YES_OR_NO:
                    edits.values[entry.at] = value == "yes" or None
                old = self.fields[name].initial
                is_repeated = entry.at[-1] in ("name", "address", "phone")
                if entry.at[0] in ("retailer", "seller") and is_repeated and old and value:
                    edits.everywhere[old] = value
            elif contact := self.contacts.get(name):
                edits.everywhere[contact.text] = value
            elif name.startswith("remove-"):
                edits.values[_location(name)] = None
            elif name.startswith("append-"):
                edits.appended.append(((*_location(name), "clauses"), {"text": value}))
        if not self.stored.edition.has_agent and ("retailer", "name") in edits.values:
            edits.values["seller", "name"] = edits.values["retailer", "name"]
        self._drop_emptied_clauses(edits)
        self._edit_gaps(edits)
        self._edit_new_line(edits)
        return edits

    def _drop_emptied_clauses(self, edits: Edits) -> None:
        """With its `covers`, so that the statutory check then shows the gap."""
        removed = {at for at, value in edits.values.items() if value is None}
        for clause in {at[: at.index("clauses") + 2] for at in removed if "clauses" in at}:
            parts = {at for at, _ in strings(value_at(self.toml, clause), clause)}
            if parts <= removed:
                edits.values = {at: v for at, v in edits.values.items() if at not in parts}
                edits.values[clause] = None

    def _edit_gaps(self, edits: Edits) -> None:
        clauses = [
            {"covers": [item.number], "heading": item.title, "text": text}
            for item in gaps(self.stored.edition)
            if (text := self.cleaned_data.get(f"gap-{item.number}"))
        ]
        ids = [section.id for section in self.stored.edition.sections]
        if "supplement" in ids:
            at = ("sections", ids.index("supplement"), "clauses")
            edits.appended += [(at, clause) for clause in clauses]
        elif clauses:
            section = {"id": "supplement", "title": "そのほかの供給条件", "clauses": clauses}
            edits.appended.append((("sections",), section))

    def _edit_new_line(self, edits: Edits) -> None:
        typed = {
            name.removeprefix("new_line-"): self.cleaned_data[name]
            for name in self.changed_data
            if name.startswith("new_line-")
        }
        if not typed:
            return
        if "label" not in typed:
            self.add_error("new_line-label", "加える項目の名称を入力してください。")
        if "kind" not in typed:
            self.add_error("new_line-kind", "計算の方法を選んでください。")
            return
        _, keys, amount_key = LINE_KINDS[typed["kind"]]
        if bool(amount_key) != ("amount" in typed):
            advice = (
                "入力してください。" if amount_key else "月ごとの単価では、空欄にしてください。"
            )
            self.add_error("new_line-amount", advice)
        if amount_key == "percent" and "stage" in typed:
            self.add_error("new_line-stage", "割合で引く項目では、「税抜」を選んでください。")
        tariff = self.stored.edition.tariff
        code = self._new_code(typed.get("label"), is_monthly=not amount_key)
        line = {"code": code, "label": typed.get("label"), **keys}
        if amount_key:
            line[amount_key] = typed.get("amount")
        elif tariff.example:
            edits.values["tariff", "example", "units", code] = 0
        line |= {key: typed[key] for key in ("stage", "starts", "ends") if key in typed}
        if "when" in typed:
            question, answer = typed["when"].split(":")
            line["when"] = {question: [answer]}
        edits.appended.append((("tariff", "lines"), line))

    def _new_code(self, label: str | None, *, is_monthly: bool) -> str:
        """Units are kept by code, so a code is used again only for a line of the same name."""
        known = self.stored.offer.monthly_lines()
        own = {line.code for line in self.stored.edition.tariff.lines}
        same = [code for code, line in known.items() if line.label == label and code not in own]
        if is_monthly and same:
            return same[0]
        return next(code for n in count(1) if (code := f"line_{n}") not in own | set(known))

    def _place(self, problem: str) -> None:
        """Beside the changed field that the validator's key leads to."""
        path, _, message = problem.partition(": ")
        if "fuel_cap" in path:
            message = PLAINER["fuel_cap"]
        message = next((plain for words, plain in PLAINER.items() if words in message), message)
        paths = {
            name: key_path(self.entries[name].at, self.toml)
            for name in self.changed_data
            if name in self.entries
        }
        near = [name for name, own in paths.items() if path in (own, f"{own}.text")]
        if "範囲" in message:
            near += [name for name in paths if name.endswith(("up_to", "kwh"))]
        near += [name for name, own in paths.items() if own.startswith((f"{path}.", f"{path}["))]
        if "fuel_cap" in path:
            near += [name for name in paths if "fuel_cap" in name]
        if path.startswith("tariff.lines") and "new_line-kind" in self.changed_data:
            key = path.partition("].")[2]
            near.append(f"new_line-{'amount' if key in AMOUNT_KEYS else key or 'ends'}")
        if near and near[0] in self.fields:
            self.add_error(near[0], message)
        else:
            self.add_error(None, message)


def _location(name: str) -> Location:
    return tuple(int(step) if step.isdecimal() else step for step in name.split("-")[1:])


def _as_typed(each: forms.Field) -> str:
    return "" if each.initial is None else str(each.prepare_value(each.initial))


def _differs(each: forms.Field, typed: str) -> bool:
    if typed == _as_typed(each):
        return False
    try:
        return bool(each.to_python(typed) != each.to_python(_as_typed(each)))
    except ValidationError:
        return True


def _paragraph(label: str, text: str | None = None, *, required: bool = False) -> TextField:
    widget = forms.Textarea({"rows": len(text or "") // 58 + 1 + (not text)})
    return TextField(label=label, initial=text, required=required, widget=widget)


def _field(entry: Entry, value: Any) -> forms.Field:
    label = f"{entry.label}（任意）" if entry.optional and value is None else entry.label
    common: dict[str, Any] = {"label": label, "initial": value, "required": not entry.optional}
    match entry.kind:
        case Kind.AMOUNT:
            return FigureField(**common)
        case Kind.WHOLE:
            return WholeField(**common)
        case Kind.DATE:
            return DayField(show=long_date, **common)
        case Kind.MONTH:
            return MonthField(**common)
        case Kind.YES_OR_NO:
            choices = [("no", "しない"), ("yes", "する")]
            return forms.ChoiceField(label=label, choices=choices, initial="yes" if value else "no")
        case Kind.PHONE:
            return PhoneField(**common)
        case Kind.NAME:
            return TextField(**common)
        case Kind.PARAGRAPH:
            return _paragraph(label, value, required=not entry.optional)
