"""The values of an edition that a form can change, each with its name in Japanese."""

from collections.abc import Iterator
from dataclasses import dataclass
from difflib import SequenceMatcher
from enum import Enum, auto
from typing import Any

from eligibility.edition import Edition
from eligibility.edition.placeholders import strings
from eligibility.edition.prices import Plan, Tier
from eligibility.edition.problems import Location
from eligibility.edition.reader import parse_toml
from eligibility.wording import energy_label, year_month

AS_OF = "内容と料金の時点"
LONGEST_QUOTED = 40
CLAUSE_PARTS = {"heading": "見出し", "text": "本文", "advice": "助言", "note": "注記"}
NOTICES = {
    "next_steps": "このあとの流れ",
    "withdrawal": "取りやめる方法",
    "delivery_notice": "電子交付のご案内",
    "purposes": "個人情報の利用目的",
    "until_registered": "お支払い方法の登録が済むまで",
}


class Kind(Enum):
    AMOUNT = auto()
    WHOLE = auto()
    DATE = auto()
    MONTH = auto()
    YES_OR_NO = auto()
    PHONE = auto()
    NAME = auto()
    PARAGRAPH = auto()


class Topic(Enum):
    PRICES = "料金・手数料・ポイント"
    COMPANY = "会社情報と連絡先"
    WORDING = "文面"


@dataclass(frozen=True)
class Entry:
    """An `optional` one is taken out of the file when it is left blank."""

    at: Location
    label: str
    kind: Kind = Kind.AMOUNT
    optional: bool = False

    @property
    def name(self) -> str:
        return "-".join(map(str, self.at))


@dataclass(frozen=True)
class Group:
    topic: Topic
    title: str
    at: Location
    entries: list[Entry]
    help: str = ""


@dataclass(frozen=True)
class Change:
    group: str
    label: str
    before: str
    after: str

    def __str__(self) -> str:
        before, after = self.before or "なし", self.after or "なし"
        if max(len(before), len(after)) > LONGEST_QUOTED:
            return f"{self.group}：{self.label}の文面"
        return f"{self.group}：{self.label} {before} → {after}"


def value_at(data: Any, at: Location) -> Any:
    """None where the file leaves it out."""
    for step in at:
        try:
            data = data[step]
        except (KeyError, IndexError, TypeError):
            return None
    return data


def groups(edition: Edition, data: dict[str, Any]) -> list[Group]:
    """`data` is the edition's TOML as it is written, with its placeholders."""
    found = [*_prices(edition), *_companies(edition), *_wording(edition, data)]
    return [group for group in found if group.entries]


def changes(old: Edition, old_source: str, new: Edition, new_source: str) -> Iterator[Change]:
    """What differs among these values. An inserted paragraph does not shift those after it."""
    before, after = _shown(old, old_source), _shown(new, new_source)
    for title in after | before:
        rows = before.get(title, []), after.get(title, [])
        for tag, i, j, m, n in SequenceMatcher(None, *rows, autojunk=False).get_opcodes():
            if tag == "equal":
                continue
            gone = rows[0][i:j]
            for label, text in rows[1][m:n]:
                was = next((row for row in gone if row[0] == label), None)
                if was:
                    gone.remove(was)
                yield Change(title, label, was[1] if was else "", text)
            yield from (Change(title, label, text, "") for label, text in gone)


def _shown(edition: Edition, source: str) -> dict[str, list[tuple[str, str]]]:
    data = parse_toml(source)
    shown: dict[str, list[tuple[str, str]]] = {}
    for group in groups(edition, data):
        for entry in group.entries:
            if (value := value_at(data, entry.at)) is not None and value is not False:
                # A paragraph's number is only its place on the form.
                label = entry.label.split(" ")[-1] if group.topic is Topic.WORDING else entry.label
                text = "はい" if value is True else str(value)
                shown.setdefault(group.title, []).append((label, text))
        if group.at[:2] == ("tariff", "lines"):
            shown[group.title] += _line_terms(edition, int(group.at[2]), group.help)
    return shown


def _line_terms(edition: Edition, index: int, method: str) -> Iterator[tuple[str, str]]:
    """What the form asks of a new line, but does not offer to change."""
    line = edition.tariff.lines[index]
    yield "計算の方法", f"{'月ごとの単価で、' if line.monthly_per_kwh else ''}{method}"
    answers = [
        f"{question.short_label}：{choice.label}"
        for table in line.when.root
        for question in edition.questions
        for choice in question.choices
        if choice.value in table.get(question.key, ())
    ]
    if answers:
        yield "対象", "、".join(answers)


def _prices(edition: Edition) -> Iterator[Group]:
    def group(title: str, at: Location, *entries: Entry, help: str = "") -> Group:
        placed = [Entry((*at, *e.at), e.label, e.kind, e.optional) for e in entries]
        return Group(Topic.PRICES, title, at, placed, help)

    tariff = edition.tariff
    tax = "金額は税込です。" if tariff.tax_included else "金額は税抜です。"
    yield group(
        "商品",
        (),
        Entry(("as_of",), AS_OF, Kind.DATE),
        Entry(("name",), "商品名", Kind.NAME),
        help="書面には「○年○月現在」と載ります。料金を変えるときは、この日付も改めてください。",
    )
    plans = sorted(enumerate(tariff.plans), key=lambda pair: _has_ended(edition, pair[1]))
    for index, plan in plans:
        title = plan.name
        if _has_ended(edition, plan):
            title += f"（以前の料金表{f'、{year_month(plan.starts)}から' if plan.starts else ''}）"
        elif plan.starts and len(tariff.history(plan.code)) > 1:
            title += f"（{year_month(plan.starts)}から）"
        yield group(title, ("tariff", "plans", index), *_plan(edition, plan), help=tax)
    if tariff.discount:
        yield group(
            tariff.discount.label,
            ("tariff", "discount"),
            Entry(("percent",), "割引率（%）"),
            Entry(("cap",), "1か月の上限（円）", Kind.WHOLE, optional=True),
        )
    for index, line in enumerate(tariff.lines):
        amounts = {"yen": "1か月の額（円）", "per_kwh": "単価（円/kWh）", "percent": "割合（%）"}
        yield group(
            line.label,
            ("tariff", "lines", index),
            Entry(("label",), "名称", Kind.NAME),
            *(Entry((k,), label) for k, label in amounts.items() if getattr(line, k) is not None),
            Entry(("cap",), "1か月の上限（円）", Kind.WHOLE, optional=True),
            Entry(("starts",), "最初の月", Kind.MONTH, optional=True),
            Entry(("ends",), "最後の月", Kind.MONTH, optional=True),
            Entry(("note",), "注記", Kind.PARAGRAPH, optional=True),
            help=f"{'税込' if tariff.includes_tax(line) else '税抜'}の額を"
            f"{'差し引きます' if line.kind == 'discount' else '加えます'}。",
        )
    fees = [
        Entry(
            (index, "yen"), f"{fee.label}（{'税抜' if fee.plus_tax else '税込'}・円）", Kind.WHOLE
        )
        for index, fee in enumerate(edition.fees)
    ]
    yield group("手数料", ("fees",), *fees)
    if points := tariff.points:
        entries = [Entry(("currency",), "ポイントの名前", Kind.NAME)]
        for index in range(len(points.bands)):
            at, step = ("bands", index), f"第{index + 1}段"
            if index:
                entries.append(Entry((*at, "from_yen"), f"{step}の対象金額（円以上）", Kind.WHOLE))
            entries.append(Entry((*at, "percent"), f"{step}の{points.column}（%）"))
            if points.linked_column:
                entries.append(
                    Entry((*at, "linked_percent"), f"{step}の{points.linked_column}（%）")
                )
        yield group(points.label, ("tariff", "points"), *entries)
    if example := tariff.example:
        block = [Entry(("fuel_first_block",), "燃料費調整額の最低料金分（円）")]
        labels = {line.code: line.label for line in tariff.lines}
        yield group(
            "書面に載せる計算例",
            ("tariff", "example"),
            Entry(("month",), "計算例の月", Kind.MONTH),
            Entry(("fuel_per_kwh",), "燃料費調整単価（円/kWh）"),
            *(block if example.fuel_first_block is not None else ()),
            Entry(("levy",), "賦課金単価（円/kWh）"),
            *(Entry(("units", c), f"{labels[c]}（円/kWh）") for c in example.units if c in labels),
            help="計算例だけに使う数字です。毎月の試算には使いません。",
        )


def _has_ended(edition: Edition, plan: Plan) -> bool:
    history = edition.tariff.history(plan.code)
    later = history[history.index(plan) + 1 :]
    return any(table.starts and table.starts <= edition.as_of for table in later)


def _plan(edition: Edition, plan: Plan) -> Iterator[Entry]:
    tariff = edition.tariff
    if plan.minimum_block:
        yield Entry(("minimum_block", "yen"), "最低料金（円）")
        yield Entry(("minimum_block", "kwh"), "最低料金の範囲（kWhまで）", Kind.WHOLE)
    if plan.basic is not None:
        yield Entry(("basic",), "基本料金（円）")
    for amperes in plan.basic_by_amperes:
        yield Entry(("basic_by_amperes", str(amperes)), f"基本料金 {amperes}A（円）")
    if plan.by_size:
        size, price = plan.by_size
        key = f"basic_per_{size.key}"
        if price.first:
            label = f"基本料金 最初の{price.first.up_to}{size.unit}まで（円）"
            yield Entry((key, "first", "yen"), label)
        yield Entry((key, "yen"), f"基本料金（円/{size.unit}）")
    summer, other = tariff.summer_label, tariff.other_season_label
    yield from _tiers(("summer_tiers",), plan.summer_tiers, summer)
    yield from _tiers(("tiers",), plan.tiers, other if plan.summer_tiers else "")
    for band in tariff.time_bands:
        at, prices = ("bands", band.code), plan.bands[band.code]
        season = other if prices.has_summer else ""
        if prices.summer is not None:
            yield Entry((*at, "summer"), energy_label(band.label, summer, "円/kWh"))
        yield from _tiers((*at, "summer_tiers"), prices.summer_tiers, band.label, summer)
        if prices.yen is not None:
            yield Entry((*at, "yen"), energy_label(band.label, season, "円/kWh"))
        yield from _tiers((*at, "tiers"), prices.tiers, band.label, season)
    yield Entry(("monthly_minimum",), "最低月額料金（円）", optional=True)
    yield Entry(("fuel_cap", "per_kwh"), "燃料費調整単価の上限（円/kWh）", optional=True)
    if plan.minimum_block:
        yield Entry(("fuel_cap", "first_block"), "同じく最低料金分の上限（円）", optional=True)
    else:
        yield Entry(("half_basic_at_zero_use",), "ご使用がない月は基本料金を半額", Kind.YES_OR_NO)
    yield Entry(("name",), "プラン名", Kind.NAME)
    yield Entry(("note",), "料金表の注記", Kind.PARAGRAPH, optional=True)


def _tiers(at: Location, tiers: list[Tier], *names: str) -> Iterator[Entry]:
    for index, tier in enumerate(tiers):
        step = "・".join(filter(None, [*names, f"第{index + 1}段階"]))
        yield Entry((*at, index, "yen"), f"{step}の単価（円/kWh）")
        if tier.up_to:
            yield Entry((*at, index, "up_to"), f"{step}の範囲（kWhまで）", Kind.WHOLE)


def _companies(edition: Edition) -> Iterator[Group]:
    roles = {"retailer": "小売電気事業者"} | ({"seller": "代理業者"} if edition.has_agent else {})
    for role, title in roles.items():
        entries = [
            Entry((role, "name"), f"{title}の名称", Kind.NAME),
            Entry((role, "address"), f"{title}の住所", Kind.NAME, optional=role == "seller"),
            Entry((role, "phone"), f"{title}の電話番号", Kind.PHONE, optional=True),
            Entry((role, "representative"), f"{title}の代表者", Kind.NAME, optional=True),
        ]
        if role == "retailer":
            entries.append(Entry((role, "registration"), "登録番号", Kind.NAME))
        advice = "名称、住所、電話番号を変えると、文面にある同じ記載も一緒に変わります。"
        yield Group(Topic.COMPANY, title, (role,), entries, advice)
    mail = Entry(("cooling_off", "email"), "通知を受けるメールアドレス", Kind.NAME, optional=True)
    yield Group(Topic.COMPANY, "クーリング・オフ", ("cooling_off",), [mail])


def _wording(edition: Edition, data: dict[str, Any]) -> Iterator[Group]:
    def texts(at: Location, label: str, optional: bool = False) -> Iterator[Entry]:
        for where, _ in strings(value_at(data, at), at):
            is_listed = where != at
            number = f"{int(where[-1]) + 1} " if is_listed else ""
            yield Entry(where, f"{number}{label}", Kind.PARAGRAPH, optional or is_listed)

    def tables(key: str, title: str, parts: dict[str, str]) -> Group:
        entries = [
            Entry(entry.at, f"{index + 1}. {entry.label}", entry.kind, entry.optional)
            for index in range(len(data.get(key, [])))
            for part, label in parts.items()
            for entry in texts((key, index, part), label, optional=part == "advice")
        ]
        return Group(Topic.WORDING, title, (key,), entries)

    yield tables("key_terms", "特に大切なこと", {"label": "見出し", **CLAUSE_PARTS})
    for index, section in enumerate(edition.sections):
        at: Location = ("sections", index)
        entries = [Entry((*at, "title"), "表題", Kind.NAME), *_clauses(data, at)]
        yield Group(Topic.WORDING, section.title, at, entries)
    at = ("cooling_off",)
    yield Group(Topic.WORDING, "クーリング・オフのお知らせ", at, list(_clauses(data, at)))
    notices = [entry for key, label in NOTICES.items() for entry in texts((key,), label)]
    yield Group(Topic.WORDING, "お申し込みのご案内", (), notices)
    yield tables("acknowledgements", "署名の前の同意", {"label": "同意の文", "text": "説明"})
    yield tables("papers", "誓約書・委任状など", {"title": "表題", "text": "本文"})
    yield tables("findings", "事前確認の結果", {"title": "理由", "next_step": "ご案内"})


def _clauses(data: dict[str, Any], chapter: Location) -> Iterator[Entry]:
    for where, _ in strings(value_at(data, (*chapter, "clauses")), (*chapter, "clauses")):
        index, *part = where[len(chapter) + 1 :]
        number = f"{int(index) + 1}."
        match part:
            case []:
                yield Entry(where, f"{number} 本文", Kind.PARAGRAPH, optional=True)
            case [str(key)] if key in CLAUSE_PARTS:
                kind = Kind.NAME if key == "heading" else Kind.PARAGRAPH
                yield Entry(where, f"{number} {CLAUSE_PARTS[key]}", kind, optional=True)
            case ["items", int(item)]:
                yield Entry(where, f"{number}{item + 1} 箇条書き", Kind.PARAGRAPH, optional=True)
            case ["facts", int(row), 0]:
                yield Entry(where, f"{number}{row + 1} 項目名", Kind.NAME)
            case ["facts", int(row), 1]:
                yield Entry(where, f"{number}{row + 1} 内容", Kind.PARAGRAPH)
            case ["table", "caption"]:
                yield Entry(where, f"{number} 表の題", Kind.NAME)
            case ["table", "head", int(column)]:
                yield Entry(where, f"{number} {column + 1}列目 表の見出し", Kind.NAME)
            case ["table", "rows", int(row), int(column)]:
                yield Entry(where, f"{number} {row + 1}行{column + 1}列 表の内容", Kind.NAME)
