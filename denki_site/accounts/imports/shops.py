import re
from collections.abc import Iterator

from django.apps import apps

from denki_site.accounts.imports.plans import NOTHING, Change, Importer, likeness, resembles
from denki_site.accounts.models import Shop
from denki_site.japanese.telephone import parse_phone
from denki_site.japanese.text import compact, fold_width, format_phone, single_spaced
from denki_site.spreadsheets import Column, Row, refuse_exponent

DEALER_CODE = ["販売店コード", "店舗コード"]


def as_dealer_code(text: str) -> str:
    return compact(refuse_exponent(text))


def _as_phone(text: str) -> str:
    # Every number starts with a zero, which Excel drops from a cell of digits alone.
    has_lost_zero = re.fullmatch(r"[1-9][0-9]{8,9}", compact(text))
    return format_phone(parse_phone(f"0{text}" if has_lost_zero else refuse_exponent(text)))


def _as_hours(text: str) -> str:
    # What is left of a date or a time when its cell is then formatted as text.
    if re.fullmatch(r"-?[0-9.]+", text):
        raise ValueError(f"「{text[:20]}」は数値です。「10:00〜19:00」のように入力してください。")
    return single_spaced(text)


def _offers() -> list[tuple[str, str]]:
    return list(apps.get_model("eligibility.Offer").objects.values_list("code", "name"))


def _offer_key(text: str) -> str:
    return compact(text).casefold()


class ShopImporter(Importer[Shop]):
    columns = [
        Column("dealer_code", DEALER_CODE),
        Column("name", ["店舗名"]),
        Column("address", ["住所", "所在地"]),
        Column("phone", ["電話番号", "電話", "TEL"]),
        Column("hours", ["営業時間"]),
        Column("company", ["運営会社", "運営会社名"], required=False),
        Column("company_address", ["運営会社の住所", "運営会社住所"], required=False),
        Column("offers", ["取扱商品"], required=False),
    ]
    advice = {
        "販売店コード": "登録済みのコードならその店舗を変更し、新しいコードなら追加します。",
        "店舗名": "住所、電話番号、営業時間とともに、お客さまにお渡しする書面に載ります。",
        "運営会社": "直営店では空欄にします。運営会社があれば、その住所も書面に必要です。",
        "取扱商品": "商品のコードを「、」で区切ります。今の取扱商品を置き換えます。",
    }

    def advice_for(self, column: Column) -> str:
        if column.key != "offers":
            return super().advice_for(column)
        known = "、".join(f"{code}＝{name}" for code, name in _offers())
        return f"{super().advice_for(column)}コードは {known} です。"

    def look_up(self) -> None:
        self.shops = {shop.dealer_code: shop for shop in Shop.objects.prefetch_related("offers")}
        self.alike = {likeness(code): code for code in self.shops}
        self.offers = {_offer_key(word): code for code, name in _offers() for word in (name, code)}

    def change_for(self, row: Row) -> Change[Shop] | None:
        code = self.cell(
            row, "dealer_code", Shop._meta.get_field("dealer_code"), as_dealer_code, self.shops
        )
        if code is None or self.is_repeat(row, "dealer_code", code.casefold()):
            return None
        shop = self.shops.get(code)
        if shop is None and (registered := self.alike.get(likeness(code))):
            self.refuse(row.number, "dealer_code", resembles(registered))
            return None
        change = Change(row.number, shop or Shop(dealer_code=code), is_new=shop is None)
        self.differ(change, "dealer_code", code if shop else "", code)
        for key in ("name", "address"):
            self.take_text(change, row, key)
        self.take_text(change, row, "hours", _as_hours)
        self.take_text(change, row, "phone", _as_phone)
        self._take_company(change, row)
        self._take_offers(change, row)
        if change.record.closed_at and change.differences:
            self.note(row.number, "この店舗は閉店しています。取り込んでも、閉店のままです。")
        return change

    def _take_company(self, change: Change[Shop], row: Row) -> None:
        shop, address = change.record, change.record.company_address
        self.take_text(change, row, "company")
        self.take_text(change, row, "company_address")
        is_another = "company" in change.differences
        if is_another and not (shop.company and row.cells["company_address"]):
            # The last company's address must not be printed beside another's name.
            shop.company_address = ""
            change.differences.pop("company_address", None)
            self.differ(change, "company_address", address, "")
        if shop.company_address and not shop.company:
            self.refuse(row.number, "company", "住所だけでなく、名称も入力してください。")
        elif shop.company and not shop.company_address:
            self.note(
                row.number,
                "運営会社の住所がありません。書面に必要ですので、あとで登録してください。",
            )

    def _take_offers(self, change: Change[Shop], row: Row) -> None:
        before = [] if change.is_new else sorted(each.pk for each in change.record.offers.all())
        typed = row.cells["offers"]
        change.offers = self._offer_codes(row) if typed else before
        self.differ(change, "offers", "、".join(before), "、".join(change.offers))
        if change.is_new and not typed:
            self.note(
                row.number, "取扱商品がありません。設定するまで、この店舗では受付ができません。"
            )

    def _offer_codes(self, row: Row) -> list[str]:
        words: list[str] = []
        for part in re.split(r"[,、，;；/／|\r\n]", row.cells["offers"]):
            # An offer's name may hold a space or a dot, and a code never does.
            is_one = _offer_key(part) in self.offers
            words += [part] if is_one else fold_width(part).replace("・", " ").split()
        if words == [NOTHING]:
            return []
        if unknown := [word for word in words if _offer_key(word) not in self.offers]:
            known = "、".join(sorted(set(self.offers.values())))
            advice = f"「{unknown[0][:40]}」という商品はありません。使えるコードは {known} です。"
            self.refuse(row.number, "offers", advice)
            return []
        return sorted({self.offers[_offer_key(word)] for word in words})

    def save(self, change: Change[Shop]) -> None:
        # Not the whole row: the counter may have issued a ticket since it was read.
        edited = change.differences.keys() - {"offers"}
        change.record.save(update_fields=None if change.is_new else edited)
        if "offers" in change.differences:
            change.record.offers.set(change.offers)  # type: ignore[arg-type]

    def present_rows(self) -> Iterator[list[str]]:
        for shop in Shop.objects.filter(closed_at=None).prefetch_related("offers"):
            texts = [getattr(shop, key) for key in self.headings if key != "offers"]
            yield [*texts, "、".join(offer.pk for offer in shop.offers.all())]
