"""What every application asks, whatever the offer."""

from collections.abc import Callable
from datetime import date
from functools import partial

from django.db.models import TextChoices

from applications import fields
from applications.particulars import addresses
from applications.particulars.particular import Answers, Part, Particular, never, one_of
from denki_site.japanese.dates import long_date, wareki
from denki_site.japanese.text import format_phone, format_postal_code, format_supply_point
from eligibility.edition import Edition


class Channel(TextChoices):
    SHOP = "shop", "ご来店"
    DOOR = "door", "訪問・路上での声かけ"
    TELEPHONE = "telephone", "電話での勧誘"


IDENTITY_DOCUMENTS = [
    ("licence", "運転免許証"),
    ("my_number_card", "マイナンバーカード"),
    ("residence_card", "在留カード"),
    ("passport", "パスポート"),
    ("other", "その他の公的書類"),
]
METERS = [("smart", "スマートメーター"), ("analog", "アナログ"), ("unknown", "わからない")]
SHORT = {"class": "short"}


def has_cooling_off(answers: Answers) -> bool:
    """特定商取引法 9条 and 24条 cover door-to-door and telephone sales, not a walk-in."""
    return answers.get("channel") in (Channel.DOOR, Channel.TELEPHONE)


def is_represented(edition: Edition, answers: Answers) -> bool:
    return edition.situations.represented.holds(answers)


def is_delegate(edition: Edition, answers: Answers) -> bool:
    return edition.situations.delegate.holds(answers)


def is_move_in(edition: Edition, answers: Answers) -> bool:
    return edition.situations.move_in.holds(answers)


def is_switch(edition: Edition, answers: Answers) -> bool:
    return not is_move_in(edition, answers)


def _start_turns_on_meter(edition: Edition, answers: Answers) -> bool:
    return is_switch(edition, answers) and edition.schedule.switch is not None


def _is_elsewhere(edition: Edition, answers: Answers) -> bool:
    return answers.get("supply_same") == "no"


def _show_date(iso: str) -> str:
    return long_date(date.fromisoformat(iso))


def _show_birth_date(iso: str) -> str:
    return f"{_show_date(iso)}（{wareki(date.fromisoformat(iso)).partition('年')[0]}年）"


def _confirmations(make: Callable[..., Particular], prefix: str, whose: str) -> list[Particular]:
    return [
        make(
            key=doubt.key,
            label=f"{whose}{label}",
            question=f"{whose}{question}",
            make_field=fields.ConfirmationField,
            show=lambda subject: "このままで正しいことを確認済み",
            required=never,
            clerical=True,
            confirms=doubt,
        )
        for doubt, label, question in (
            (
                addresses.mismatch(prefix),
                "郵便番号と市区町村",
                "郵便番号も住所も、このままで正しいことを確かめた",
            ),
            (addresses.no_number(prefix), "番地のない住所", "住所には番地がないことを確かめた"),
        )
    ]


_holder = partial(Particular, part=Part.HOLDER)
_visitor = partial(Particular, part=Part.VISITOR, asked=is_represented)
_supply = partial(Particular, part=Part.SUPPLY)
_elsewhere = partial(_supply, asked=_is_elsewhere, shown_when=[{"supply_same": ["no"]}])
_place = partial(_elsewhere, respelt=addresses.is_supplied_as_before)
_bill = partial(_supply, group="検針票・メーターの内容", asked=is_switch, clerical=True)

HOLDER = [
    _holder(
        key="name",
        label="お名前",
        help="姓と名の間に空白を入れます。",
        make_field=fields.NameField,
        attrs={"data-reading": "kana"},
    ),
    _holder(
        key="kana",
        label="フリガナ",
        help="ひらがなでも入力できます。",
        make_field=fields.KanaField,
        clerical=True,
    ),
    _holder(
        key="birth_date",
        label="生年月日",
        help="例：19800401、S55.4.1",
        make_field=fields.JapaneseDateField,
        show=_show_birth_date,
    ),
    _holder(
        key="phone",
        label="電話番号",
        help="日中につながる番号",
        make_field=fields.PhoneField,
        show=format_phone,
        clerical=True,
    ),
    _holder(
        key="email",
        label="メールアドレス",
        help="お申し込みの控えのリンクをお送りします。",
        make_field=fields.EmailAddressField,
        required=never,
        clerical=True,
    ),
    _holder(
        key="postal_code",
        label="郵便番号",
        help="7桁を入れると、住所が入ります。",
        make_field=fields.PostalCodeField,
        show=format_postal_code,
        clerical=True,
        attrs={"data-fills": "address", "data-building": "building", **SHORT},
    ),
    _holder(
        key="address",
        label="住所",
        help="番地まで入力します。",
        make_field=fields.PrintableField,
        clerical=True,
    ),
    *_confirmations(_holder, "", ""),
    _holder(
        key="building",
        label="建物名・部屋番号",
        help="例：さんごハイツ 201",
        make_field=fields.PrintableField,
        required=never,
        clerical=True,
    ),
]

STAFF_CHECKS = [
    _holder(
        key="identity_document",
        group="スタッフの確認",
        label="本人確認書類",
        question="お手続きをされる方の本人確認書類",
        help="種類だけを記録します。番号は控えないでください。",
        clerical=True,
        **one_of(IDENTITY_DOCUMENTS),
    ),
    _holder(
        key="channel",
        group="スタッフの確認",
        label="受付のきっかけ",
        help="ご来店以外はクーリング・オフの対象になり、書面をカラーで印刷してお渡しします。",
        **one_of(Channel.choices),
    ),
]

VISITOR = [
    _visitor(
        key="visitor_name",
        label="ご来店の方のお名前",
        help="姓と名の間に空白を入れます。",
        make_field=fields.NameField,
        attrs={"data-reading": "visitor_kana"},
    ),
    _visitor(
        key="visitor_kana",
        label="ご来店の方のフリガナ",
        help="ひらがなでも入力できます。",
        make_field=fields.KanaField,
        clerical=True,
    ),
    _visitor(
        key="visitor_birth_date",
        label="ご来店の方の生年月日",
        help="例：20050401、H17.4.1",
        make_field=fields.JapaneseDateField,
        show=_show_birth_date,
        asked=is_delegate,
    ),
    _visitor(
        key="visitor_relation",
        label="ご契約者との続柄",
        help="例：子、母",
        make_field=partial(fields.PrintableField, max_length=20),
        asked=is_delegate,
        clerical=True,
    ),
]

SUPPLY = [
    _supply(
        key="supply_same",
        label="ご使用場所",
        question="電気を使う場所",
        clerical=True,
        **one_of([("yes", "ご契約者の住所と同じ"), ("no", "別の住所")]),
    ),
    _place(
        key="supply_postal_code",
        label="ご使用場所の郵便番号",
        help="7桁を入れると、住所が入ります。",
        make_field=fields.PostalCodeField,
        show=format_postal_code,
        attrs={"data-fills": "supply_address", "data-building": "supply_building", **SHORT},
    ),
    _place(
        key="supply_address",
        label="ご使用場所の住所",
        help="番地まで入力します。",
        make_field=fields.PrintableField,
    ),
    *_confirmations(_elsewhere, "supply_", "ご使用場所の"),
    _place(
        key="supply_building",
        label="ご使用場所の建物名・部屋番号",
        make_field=fields.PrintableField,
        required=never,
    ),
    _supply(
        key="move_in_date",
        label="電気を使い始める日",
        help="例：20270401。すでにお使いなら、使い始めた日です。",
        make_field=fields.JapaneseDateField,
        show=_show_date,
        asked=is_move_in,
    ),
    _supply(
        key="supply_point",
        group="検針票・メーターの内容",
        label="供給地点特定番号",
        help="22桁の数字です。",
        make_field=fields.SupplyPointField,
        show=format_supply_point,
        required=is_switch,
        clerical=True,
        attrs={"data-groups": "2 4 4 4 4 4"},
    ),
    _bill(
        key="customer_number",
        label="お客さま番号",
        help="今の電力会社の番号（電気番号など）です。",
        make_field=fields.CustomerNumberField,
    ),
    _bill(
        key="bill_name",
        label="検針票のご名義",
        help="印字されているとおりに入力します。",
        make_field=fields.NameField,
    ),
    _bill(
        key="reading_day",
        label="毎月の検針日",
        help="例：15。わかると、開始日の予定をお伝えできます。",
        make_field=partial(fields.WholeNumberField, 1, 31),
        show="毎月{}日".format,
        required=never,
        attrs=SHORT,
    ),
    _bill(
        key="meter",
        label="メーターの種類",
        help="円盤が回るものはアナログです。",
        asked=_start_turns_on_meter,
        **one_of(METERS),
    ),
]
