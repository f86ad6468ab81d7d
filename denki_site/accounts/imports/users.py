from collections import Counter
from collections.abc import Iterator

from django.core.exceptions import ValidationError

from denki_site.accounts import invitations, people
from denki_site.accounts.imports.plans import Change, Importer, Plan, likeness, resembles
from denki_site.accounts.imports.shops import DEALER_CODE, as_dealer_code
from denki_site.accounts.models import SHOP_ROLES, Role, Shop, User
from denki_site.japanese.text import compact, fold_width
from denki_site.spreadsheets import Column, Row, refuse_exponent

ROLES = {word: role for role in Role for word in (role.value, role.label)} | {
    "スタッフ": Role.STAFF
}
STATES = {True: "有効", False: "無効"}


def _as_username(text: str) -> str:
    name = fold_width(refuse_exponent(text))
    try:
        User.username_validator(name)
    except ValidationError:
        raise ValueError("英数字と @ . + - _ で入力してください。空白は使えません。") from None
    return name


def _as_email(text: str) -> str:
    return User.objects.normalize_email(fold_width(text))


def _can_administer(user: User) -> bool:
    return user.role == Role.ADMIN and user.is_active and user.has_usable_password()


class UserImporter(Importer[User]):
    """It never touches a password or a second factor."""

    columns = [
        Column("username", ["ユーザー名", "ユーザ名", "ログインID"]),
        Column("display_name", ["氏名", "名前"]),
        Column("role", ["役割"]),
        Column("shop", DEALER_CODE),
        Column("email", ["メールアドレス", "メール", "Eメール"], required=False),
        Column("is_active", ["状態"], required=False),
    ]
    advice = {
        "ユーザー名": "新しい名前なら追加、登録済みなら変更です。パスワードは変わりません。",
        "役割": f"{'、'.join(Role.labels)}のどれかです。",
        "販売店コード": "店舗スタッフと店長には必須です。空欄は「所属なし」です。",
        "メールアドレス": "本人だけが読めるものにします。ない人には、招待状を渡します。",
        "状態": "退職した人は「無効」にします。行を消すだけでは、無効になりません。",
    }
    choices = {"役割": Role.labels, "状態": list(STATES.values())}

    def look_up(self) -> None:
        self.shops = {shop.dealer_code: shop for shop in Shop.objects.all()}
        self.shops_alike = {likeness(code): code for code in self.shops}
        self.users = {user.username: user for user in User.objects.select_related("shop")}
        self.alike = {likeness(name): name for name in self.users}
        self.administrators = [user for user in self.users.values() if _can_administer(user)]

    def change_for(self, row: Row) -> Change[User] | None:
        name = self.cell(
            row, "username", User._meta.get_field("username"), _as_username, self.users
        )
        if name is None or self.is_repeat(row, "username", name.casefold()):
            return None
        user = self.users.get(name)
        if user is None and (registered := self.alike.get(likeness(name))):
            self.refuse(row.number, "username", resembles(registered))
            return None
        change = Change(row.number, user or User(username=name), is_new=user is None)
        self.differ(change, "username", name if user else "", name)
        self.take_text(change, row, "display_name")
        has_role = self._take_role(change, row)
        self._take_shop(change, row, is_needed=has_role and change.record.role in SHOP_ROLES)
        self.take_text(change, row, "email", _as_email)
        self._take_state(change, row)
        return change

    def _take_role(self, change: Change[User], row: Row) -> bool:
        role = ROLES.get(compact(row.cells["role"]).casefold())
        if role is None:
            self.refuse(row.number, "role", f"{'、'.join(Role.labels)}のどれかにしてください。")
            return False
        before = "" if change.is_new else change.record.get_role_display()
        change.record.role = role
        self.differ(change, "role", before, role.label)
        if role == Role.ADMIN and before != role.label:
            self.note(row.number, "管理者になります。すべての設定と申込を扱えるようになります。")
        return True

    def _take_shop(self, change: Change[User], row: Row, *, is_needed: bool) -> None:
        user, shop = change.record, None
        if row.cells["shop"]:
            code = self.cell(
                row, "shop", Shop._meta.get_field("dealer_code"), as_dealer_code, self.shops
            )
            if code is None or (shop := self._find_shop(row, code)) is None:
                return
        elif is_needed:
            self.refuse(row.number, "shop", "店舗スタッフと店長には必須です。")
            return
        if shop and shop.closed_at and shop != user.shop:
            self.refuse(row.number, "shop", f"{shop.name}は閉店しています。")
            return
        before, after = (f"{s.dealer_code} {s.name}" if s else "" for s in (user.shop, shop))
        user.shop = shop
        self.differ(change, "shop", before, after)

    def _find_shop(self, row: Row, code: str) -> Shop | None:
        if code not in self.shops:
            registered = self.shops_alike.get(likeness(code))
            missing = f"「{code}」の店舗はありません。先に店舗を登録してください。"
            self.refuse(row.number, "shop", resembles(registered) if registered else missing)
        return self.shops.get(code)

    def _take_state(self, change: Change[User], row: Row) -> None:
        user, typed = change.record, compact(row.cells["is_active"])
        if typed in STATES.values():
            self.differ(change, "is_active", STATES[user.is_active], typed)
            if typed == STATES[True] and not user.is_active:
                words = f"無効になっている{user}さんが、有効に戻ります。"
                self.note(row.number, f"{words}退職した人なら、「状態」を「無効」にしてください。")
            user.is_active = typed == STATES[True]
        elif typed:
            self.refuse(row.number, "is_active", "「有効」か「無効」、または空欄にしてください。")
        elif not user.is_active:
            self.note(row.number, "この人は無効のままです。戻すには「状態」を「有効」にします。")

    def check_together(self, plan: Plan[User]) -> None:
        # The records hold their new values by now.
        nobody_is_left = not any(map(_can_administer, self.users.values()))
        addresses = Counter(change.record.email.lower() for change in plan.changes)
        for change in plan.changes:
            user = change.record
            if user in self.administrators and not _can_administer(user):
                key = "role" if "role" in change.differences else "is_active"
                if user == self.by:
                    self.refuse(change.row, key, "ご自分の分は変えられません。")
                elif nobody_is_left:
                    self.refuse(
                        change.row, key, "ログインできる管理者がいなくなるため、変えられません。"
                    )
            if user.email and addresses[user.email.lower()] > 1:
                self.note(
                    change.row, "ほかの人と同じメールアドレスです。互いの招待を開けてしまいます。"
                )

    def save(self, change: Change[User]) -> None:
        user, edited = change.record, set(change.differences)
        if change.is_new:
            user.set_unusable_password()
            user.save()
            return
        user.disabled_by_shop = False
        user.save(update_fields=[*edited, "is_staff", "is_superuser", "disabled_by_shop"])
        if user != self.by and edited & set(people.ACCESS_FIELDS):
            people.end_access(user=user)
        elif edited & {"email", "shop"}:
            invitations.cancel(user=user)

    def uninvited(self, plan: Plan[User]) -> list[User]:
        """Those of a loaded plan who have no password and no invitation."""
        needing = set(User.objects.filter(invitations.needed(now=self.now)).values_list("pk"))
        return [change.record for change in plan.changes if (change.record.pk,) in needing]

    def present_rows(self) -> Iterator[list[str]]:
        for user in User.objects.select_related("shop").order_by("shop", "username"):
            code = user.shop.dealer_code if user.shop else ""
            role, state = user.get_role_display(), STATES[user.is_active]
            yield [user.username, user.display_name, role, code, user.email, state]
