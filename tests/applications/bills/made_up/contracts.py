from dataclasses import dataclass
from datetime import date, timedelta

FIELDS = [
    *("supply_point", "customer_number", "name", "address", "plan", "discount"),
    *("kwh", "reading_day", "month", "amount"),
]
SURNAMES = [
    *[("比嘉", "ヒガ"), ("金城", "キンジョウ"), ("大城", "オオシロ"), ("宮城", "ミヤギ")],
    *[("新垣", "アラカキ"), ("玉城", "タマキ"), ("上原", "ウエハラ"), ("島袋", "シマブクロ")],
    *[("髙橋", "タカハシ"), ("山﨑", "ヤマサキ")],
]
GIVEN_NAMES = [
    *[("太郎", "タロウ"), ("花子", "ハナコ"), ("一郎", "イチロウ"), ("さくら", "サクラ")],
    *[("健太", "ケンタ"), ("美咲", "ミサキ"), ("大輔", "ダイスケ"), ("陽子", "ヨウコ")],
]
PLANS = [
    *("従量電灯", "従量電灯B", "Eeホームフラット", "グッドバリュープラン", "時間帯別電灯"),
    *("くらしプランM", "ベーシックプラン", "はれのちでんき", "よるトク8", "おうちコース"),
]
TOWNS = ["沖縄県名護市見本", "沖縄県中頭郡北谷町見本", "岡山市北区見本町", "東京都練馬区見本台"]


@dataclass(frozen=True)
class Contract:
    supply_point: str
    customer_groups: tuple[str, ...]
    name: str
    address: str
    plan: str
    discount: str | None
    kwh: str
    read_on: date
    amount: str

    @property
    def customer_number(self):
        return "".join(self.customer_groups)

    @property
    def reading_day(self):
        return str(self.read_on.day)

    @property
    def month(self):
        return f"{self.read_on:%Y-%m}"

    def supply_groups(self):
        return [self.supply_point[:2], *(self.supply_point[i : i + 4] for i in range(2, 22, 4))]

    def day(self, offset=0):
        return self.read_on + timedelta(offset)


def digits(random, count):
    return "".join(random.choices("0123456789", weights=[4, 2, *[1] * 8], k=count))


def invent(random):
    sizes = random.choice([(5, 2, 1, 1), (3, 4, 4), (10,), (2, 4, 4, 2), (4, 4)])
    groups = [digits(random, size) for size in sizes]
    if random.random() < 0.2:
        groups[0] = random.choice("ACKP") + groups[0]
    in_kana = random.random() < 0.3
    kwh = random.randint(70, 1300)
    return Contract(
        supply_point=random.choice(["100", "070", "030"]) + digits(random, 19),
        customer_groups=tuple(groups),
        name=f"{random.choice(SURNAMES)[in_kana]} {random.choice(GIVEN_NAMES)[in_kana]}",
        address=f"{random.choice(TOWNS)}{random.randint(1, 6)}-{random.randint(1, 40)}-9",
        plan=random.choice(PLANS),
        discount=random.choice([None, None, "ちゅらクック割引", "口座振替割引"]),
        kwh=str(kwh),
        read_on=date(2026, 1, 1) + timedelta(random.randrange(365)),
        amount=str(kwh * random.randint(29, 38) + random.randrange(900)),
    )
