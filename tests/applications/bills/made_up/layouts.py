"""Ways to lay out a bill, each with its own traps, and papers that only look like one."""

from tests.applications.bills.made_up.contracts import digits
from tests.applications.bills.made_up.paper import WIDE, Paper

CUSTOMER = ["お客さま番号", "お客様番号", "ご契約番号", "電気番号", "ご使用番号"]
PLAN = ["ご契約種別", "契約種別", "料金メニュー", "ご契約プラン"]
AMOUNT = ["ご請求金額", "ご請求額", "請求予定額", "今回ご請求額"]


def yen(amount):
    return f"{int(amount):,}円"


def day(when):
    return f"{when.month}月{when.day}日"


def month(c):
    return f"{c.read_on.year}年{c.read_on.month}月分"


def supply(c, between="-"):
    return between.join(c.supply_groups()), "supply_point"


def customer(c):
    return "-".join(c.customer_groups), "customer_number"


def addressed(paper, c, x, y):
    paper.write(x, y, c.address, "address", size=27)
    paper.write(x, y + 58, f"{c.name} 様", "name", size=36)


def columns(c, random):
    """Headings above their values, units in the headings, and last year beside this year."""
    p = Paper(1600, 1080, random)
    p.title("電気ご使用量のお知らせ")
    addressed(p, c, 70, 160)
    p.write(1200, 170, month(c), "month", size=34)
    anchor = random.choice(["mm", "lm", "rm"])
    headings = [random.choice(CUSTOMER), "供給地点特定番号", random.choice(PLAN)]
    cells = [customer(c), supply(c), (c.plan, "plan")]
    p.table(60, 290, [420, 640, 420], [headings, cells], anchor=anchor)
    headings = ["前回検針日", "今回検針日", "次回検針日", "ご使用日数", random.choice(AMOUNT)]
    dates = [(day(c.day(-31)), None), (day(c.day()), "reading_day"), (day(c.day(32)), None)]
    cells = [*dates, ("31日", None), (yen(c.amount), "amount")]
    p.table(60, 450, [280, 280, 280, 260, 380], [headings, cells], anchor=anchor)
    used = int(c.kwh)
    uses = [("前年同月", (str(used + 41), None)), ("前月", (str(used - 18), None))]
    uses.insert(random.choice([0, 2]), ("今月", (c.kwh, "kwh")))
    rows = [["", *(when for when, _ in uses)], ["ご使用量(kWh)", *(use for _, use in uses)]]
    p.table(60, 610, [300, 220, 220, 220], rows, anchor=anchor)
    if c.discount:
        p.table(1100, 610, [440], [["割引種別"], [(c.discount, "discount")]], anchor=anchor)
    p.label(70, 850, "オール電化にするなら、Eeホームホリデーがおすすめです。")
    p.label(70, 980, "みほん電力株式会社")
    return p


def boxed(c, random):
    """A printed form: a box for each digit, units printed apart, and the year of the era."""
    p = Paper(1560, 1050, random)
    p.title("電気料金等のお知らせ")
    p.write(80, 170, f"令和{c.read_on.year - 2018}年{c.read_on.month}月分", "month")
    p.label(80, 250, "お 名 前")
    p.write(330, 250, c.name, "name", size=36)
    p.label(760, 250, "様")
    p.label(80, 330, "ご使用場所")
    p.write(330, 330, c.address, "address")
    pitch, gap = random.choice([36, 42, 48]), random.choice([0, 14])
    p.label(80, 420, random.choice(CUSTOMER))
    p.boxes(330, 420, c.customer_groups, "customer_number", pitch=pitch, gap=gap)
    is_above = random.random() < 0.5
    p.label(80, 495 if is_above else 555, "供給地点特定番号")
    p.boxes(80 if is_above else 330, 555, c.supply_groups(), "supply_point", pitch=pitch, gap=gap)
    p.label(80, 660, random.choice(PLAN))
    p.write(330, 660, c.plan, "plan")
    p.label(860, 660, "検 針 日")
    p.write(1090, 660, f"R{c.read_on.year - 2018}.{c.read_on.month}.{c.read_on.day}", "reading_day")
    for x, label, text, field, unit in [
        (80, "ご使用量", c.kwh, "kwh", "kWh"),
        (860, random.choice(AMOUNT), f"{int(c.amount):,}", "amount", "円"),
    ]:
        p.frame(x - 15, 720, x + 610, 820)
        p.label(x, 770, label)
        p.write(x + 490, 770, text, field, size=46, anchor="rm")
        p.label(x + 530, 778, unit)
    p.label(80, 890, "当月指示数")
    p.write(330, 890, digits(random, 5))
    p.label(860, 890, "次回検針日")
    p.write(1090, 890, day(c.day(30)))
    return p


def slip(c, random):
    """A narrow roll: label and value on one line, full-width digits, a number on two lines."""
    p = Paper(700, 1300, random)
    p.title("電気使用量のお知らせ")
    width = WIDE if random.random() < 0.5 else {}
    p.write(50, 160, month(c).translate(width), "month")
    addressed(p, c, 50, 225)
    p.write(p.write(50, 370, f"{random.choice(CUSTOMER)}："), 370, *customer(c))
    groups = c.supply_groups()
    p.write(50, 435, "供給地点特定番号")
    p.write(110, 485, ("-".join(groups[:3]) + "-").translate(width), "supply_point")
    p.write(110, 530, "-".join(groups[3:]).translate(width), "supply_point")
    lines = [
        (f"契約種別：{c.plan}", "plan"),
        (f"検針日：{c.day():%m/%d}（次回 {c.day(33):%m/%d}）", "reading_day"),
        (f"使用量：{c.kwh}kWh".translate(width), "kwh"),
        (f"前年同月使用量：{int(c.kwh) + 60}kWh", None),
        *([(f"{c.discount}　-{random.randint(55, 500)}円", "discount")] if c.discount else []),
        (f"請求予定額：{yen(c.amount)}".translate(width), "amount"),
        (f"うち消費税等相当額：{yen(int(c.amount) // 11)}", None),
    ]
    for index, line in enumerate(lines):
        p.write(50, 610 + 68 * index, *line)
    p.write(50, 1200, "本票でのお支払いはできません", size=24)
    return p


def member_page(c, random):
    """A telephone's screen, light or dark: cards in two columns under an advertisement."""
    p = Paper(860, 1700, random, dark=random.random() < 0.5)
    p.title("でんきマイページ")
    p.write(50, 160, f"{c.name} さま", "name", size=34)
    p.frame(40, 220, 820, 440)
    p.write(430, 270, f"{c.read_on.year}年{c.read_on.month}月のご請求額", "month", anchor="mm")
    p.write(430, 360, f"¥{int(c.amount):,}", "amount", size=72, anchor="mm", bold=True)
    cards = [
        (50, 500, "ご使用量", f"{c.kwh} kWh", "kwh"),
        (470, 500, "先月のご使用量", f"{int(c.kwh) + 27} kWh", None),
        (50, 640, "検針日", f"{c.day():%Y/%m/%d}", "reading_day"),
        (470, 640, "お支払期限", f"{c.day(20):%Y/%m/%d}", None),
        (50, 780, "ご契約中のプラン", c.plan, "plan"),
        (470, 780, "適用中の割引", c.discount or "なし", c.discount and "discount"),
        (50, 920, random.choice(CUSTOMER), *customer(c)),
        (50, 1060, "供給地点特定番号（22桁）", *supply(c, random.choice(["", " "]))),
        (50, 1200, "ご使用場所", c.address, "address"),
    ]
    for x, y, label, text, field in cards:
        p.label(x, y, label, size=27)
        p.write(x, y + 55, text, field, size=35)
    p.frame(40, 1350, 820, 1600)
    p.label(70, 1400, "あなたへのおすすめ", size=30)
    p.label(70, 1470, "料金プラン")
    p.write(300, 1470, "Eeホームホリデー")
    p.write(70, 1545, "ちゅらクック割引")
    p.label(500, 1545, "詳しく見る")
    return p


def stacked_with_gas(c, random):
    """One service above the other, in either order, and their total at the foot."""
    p = Paper(1200, 1650, random)
    p.title("ご使用量・料金のお知らせ")
    addressed(p, c, 70, 160)
    p.write(850, 160, month(c), "month")
    p.table(60, 270, [360, 720], [["お客さま番号", customer(c)]], anchor="lm")
    gas = random.randint(2500, 9000)
    parts = {
        "【ガス】": [("00" + digits(random, 15), None), ("一般契約", None), (day(c.day(-3)), None)],
        "【電気】": [supply(c), (c.plan, "plan"), (day(c.day()), "reading_day")],
    }
    parts["【ガス】"] += [(f"{gas // 260}m³", None), (yen(gas), None)]
    parts["【電気】"] += [(f"{c.kwh}kWh", "kwh"), (yen(c.amount), "amount")]
    labels = ["供給地点\n特定番号", "ご契約種別", "検針日", "ご使用量", "ご利用料金"]
    y = 400
    for heading in random.sample(list(parts), 2):
        p.label(60, y, heading, size=32)
        rows = zip(labels, parts[heading], strict=True)
        y = p.table(60, y + 35, [360, 720], rows, height=72, anchor="lm") + 70
    p.table(60, y, [360, 720], [["ご請求金額", (yen(gas + int(c.amount)), None)]], anchor="rm")
    return p


def beside_gas(c, random):
    """One table, with a column for each service."""
    p = Paper(1600, 1050, random)
    p.title("ガス・電気 ご請求のお知らせ")
    addressed(p, c, 70, 160)
    p.label(1000, 160, "ご請求年月")
    p.write(1200, 160, f"{c.read_on:%Y/%m}", "month")
    gas = random.randint(2500, 9000)
    rows = [
        ["", "ガス", "電気"],
        ["ご契約番号", (digits(random, 11), None), customer(c)],
        ["供給地点特定番号", ("00" + digits(random, 15), None), supply(c, " ")],
        ["料金プラン", ("ゆったりプラン", None), (c.plan, "plan")],
        ["検針日", (day(c.day(-4)), None), (day(c.day()), "reading_day")],
        ["ご使用量", (f"{gas // 260} m³", None), (f"{c.kwh} kWh", "kwh")],
        ["ご請求額", (yen(gas), None), (yen(c.amount), "amount")],
    ]
    if random.random() < 0.5:
        rows = [[label, second, first] for label, first, second in rows]
    y = p.table(60, 290, [320, 580, 580], rows, height=70, anchor=random.choice(["mm", "lm", "rm"]))
    p.table(60, y + 50, [320, 580], [["合計ご請求金額", (yen(gas + int(c.amount)), None)]])
    return p


def with_solar(c, random):
    """A look-alike number, power sold, and use by the time of day."""
    p = Paper(1250, 1500, random)
    p.title("電気ご使用量・購入電力量のお知らせ")
    addressed(p, c, 70, 160)
    p.write(900, 160, month(c), "month")
    numbers = [
        ["受電地点特定番号", ("10" + digits(random, 20), None)],
        ["供給地点特定番号", supply(c)],
    ]
    random.shuffle(numbers)
    plan = (f"{c.plan}（{c.discount}）" if c.discount else c.plan, "plan")
    rows = [[random.choice(CUSTOMER), customer(c)], *numbers, [random.choice(PLAN), plan]]
    rows += [
        ["検針月日", (f"{day(c.day())}（{'月火水木金土日'[c.day().weekday()]}）", "reading_day")]
    ]
    y = p.table(60, 290, [360, 770], rows, anchor="lm")
    if c.discount:
        p.places["discount"] = p.places["plan"]
    night = int(c.kwh) // 3
    rows = [
        ["", "ご使用量", "指示数"],
        ["昼間", (f"{int(c.kwh) - night} kWh", None), (digits(random, 5), None)],
        ["夜間", (f"{night} kWh", None), (digits(random, 5), None)],
        ["合計", (f"{c.kwh} kWh", "kwh"), ""],
    ]
    y = p.table(60, y + 50, [260, 400, 400], rows)
    rows = [
        [random.choice(AMOUNT), (yen(c.amount), "amount")],
        ["購入電力量", (f"{random.randint(80, 400)} kWh", None)],
        ["購入金額", (yen(random.randint(1000, 6000)), None)],
    ]
    p.table(60, y + 50, [360, 500], rows, anchor="rm")
    return p


def letter(c, random):
    """No rules: leaders run to the values, the bill goes to another address, and a history."""
    p = Paper(1400, 1950, random)
    p.title("電気料金のご請求について")
    p.write(90, 170, "福岡市中央区見本7-7-7", size=27)
    p.write(90, 225, f"{c.name} 様", "name", size=34)
    p.write(950, 170, "見本エナジー株式会社", size=26)
    p.write(950, 215, "大阪市北区見本1-1-1", size=26)
    p.write(90, 340, f"{month(c)}の料金は次のとおりです。", "month", size=28)
    lines = [
        (random.choice(CUSTOMER), *customer(c)),
        ("地点番号", *supply(c, "")),
        ("需要場所", c.address, "address"),
        ("ご契約メニュー", f"{c.plan} 40A", "plan"),
        ("計量日", f"令和{c.read_on.year - 2018}年{day(c.day())}", "reading_day"),
        ("ご使用電力量", f"{int(c.kwh):,} kWh", "kwh"),
        *([(c.discount, "▲220円", "discount")] if c.discount else []),
        ("お支払金額（税込）", yen(c.amount), "amount"),
        ("前回ご請求金額", yen(int(c.amount) + 730), None),
    ]
    for index, (label, text, field) in enumerate(lines):
        y = 440 + 72 * index
        end = p.write(110, y, label, size=28)
        for x in range(int(end) + 25, 570, 14):
            p.pen.ellipse((x, y, x + 3, y + 3), p.ink)
        p.write(600, y, text, field)
    history = [
        [
            (f"{c.day(-31 * back):%Y/%m}", None),
            (f"{200 + 17 * back} kWh", None),
            (yen(7000 + 613 * back), None),
        ]
        for back in range(1, 5)
    ]
    p.label(110, 1200, "これまでの実績")
    p.table(110, 1240, [300, 300, 300], [["年月", "使用量", "請求額"], *history])
    return p


def _other_service(c, random, title, rows, footer):
    p = Paper(1100, 1300, random)
    p.title(title)
    p.write(70, 170, f"{c.name} 様", size=34)
    p.write(750, 170, month(c))
    rows = [["お客さま番号", customer(c)[0]], *rows]
    p.table(60, 250, [360, 620], [[label, (text, None)] for label, text in rows], anchor="lm")
    p.label(60, 900, footer)
    return p


def water(c, random):
    rows = [["検針日", day(c.day())], ["ご使用量", "21 m³"], ["ご請求金額", yen(c.amount)]]
    return _other_service(c, random, "水道・下水道のお知らせ", rows, "節水にご協力ください")


def gas(c, random):
    rows = [["供給地点特定番号", "00" + digits(random, 15)], ["検針日", day(c.day())]]
    rows += [["ご契約種別", "一般料金"], ["ご使用量", "14 m³"], ["ご請求金額", yen(c.amount)]]
    footer = "電気もまとめませんか？ ご使用量 300kWh なら電気料金が年3,000円おトク"
    return _other_service(c, random, "ガスご使用量のお知らせ", rows, footer)


def telephone(c, random):
    rows = [
        ["料金プラン", "データ定額プラン"],
        ["ご利用量", "12 GB"],
        ["ご請求金額", yen(c.amount)],
    ]
    footer = "電気料金もまとめるなら、みほんでんきのご案内をご覧ください"
    return _other_service(c, random, "携帯電話ご利用料金のお知らせ", rows, footer)


def power_sold(c, random):
    rows = [["受電地点特定番号", supply(c)[0]], ["検針日", day(c.day())]]
    rows += [["購入電力量", f"{c.kwh} kWh"], ["お支払金額", yen(c.amount)]]
    return _other_service(c, random, "購入電力量のお知らせ", rows, "みほん電力株式会社")


def leaflet(c, random):
    p = Paper(1100, 1300, random)
    p.title("電気料金を見直しませんか")
    p.write(70, 200, "4人家族のモデルケース")
    rows = [["料金プラン", c.plan], ["ご使用量", f"{c.kwh} kWh"], ["電気料金", yen(c.amount)]]
    p.table(60, 260, [360, 620], [[label, (text, None)] for label, text in rows])
    p.label(60, 600, "お申込みには、お客さま番号と供給地点特定番号が必要です。")
    return p


BILLS = [columns, boxed, slip, member_page, stacked_with_gas, beside_gas, with_solar, letter]
OTHER_PAPERS = [water, gas, telephone, power_sold, leaflet]
