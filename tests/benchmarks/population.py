"""Years of made-up applications, written straight into PostgreSQL.

They have what the lists, the dashboard, the feed and the export read: no consent, file or valid
chain. Python draws the lots, and `population.sql` makes the rows.
"""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from itertools import accumulate, product
from pathlib import Path
from random import Random

from django.utils import timezone
from psycopg import ClientCursor

from applications.demo import customers
from denki_site.accounts.models import User
from denki_site.japanese.text import search_key
from eligibility.catalogue import edition_in_force
from eligibility.models import load_edition

DAYS = 1_000
OFFERS = {"au-okinawa": 70, "iida-chugoku": 15, "shiki-tokyo": 10, "okiden-ee-holiday": 5}
# The newest 4% are in progress, so that even the small table fills a page of the queue.
RECENT = 0.04
RECENT_STATES = {"submitted": 25, "returned": 5, "approved": 20, "switch_requested": 50}
SETTLED_STATES = {"contracted": 88, "withdrawn": 6, "rejected": 5, "cooled_off": 1}

COMMON_NAME = "比嘉"
RARE_NAME, RARE_KANA, RARE_ROWS = "東江平", "アガリエヒラ", 3
_SYLLABLES = [
    *zip("山川田中村木本井野原島松小高石前", "ヤカタナムキモイノハシマコタイマ", strict=True),
    *zip("西北南森林池岡崎沢浜宮古安久長吉", "ニキミモハイオサワハミフアクナヨ", strict=True),
]
_COMPOUNDS = [(a + b, x + y + "ラ") for (a, x), (b, y) in product(_SYLLABLES, repeat=2)]
SURNAMES = [*customers.SURNAMES, *_COMPOUNDS]
GIVEN_NAMES = [*customers.GIVEN_NAMES, *((f"{a}子", f"{x}コ") for a, x in _SYLLABLES)]
# By Zipf's law, which gives the first, 比嘉, about 3%.
SURNAME_WEIGHTS = list(accumulate(1 / (rank + 6) for rank in range(len(SURNAMES))))

# The busiest shop. Its home lists the same rows at any size: these, the newest of all.
HOME_SHOP, HOME_STATES = 1, ["returned"] * 3 + ["submitted"] * 5
TAKEN_TODAY = 5

STATEMENTS = Path(__file__).with_suffix(".sql")
LOTS = """
    CREATE UNLOGGED TABLE lot (
        id bigint, shop bigint, taker bigint, offer text, status text, surname int, given int
    );
    CREATE UNLOGGED TABLE word (
        is_surname bool, id int, text text, kana text, key text, sound text
    );
    CREATE UNLOGGED TABLE usual (offer text, edition text, retailer text, answers jsonb)
"""
# The first skips the checks of foreign keys.
IN_BULK = """
    SET session_replication_role = replica;
    SET work_mem = '256MB';
    SET maintenance_work_mem = '256MB'
"""
PLAIN_INDEXES = """
    SELECT indexname, indexdef FROM pg_indexes
    WHERE tablename ~ '^(applications|api|documents|retailer)_'
        AND indexname NOT IN (SELECT conname FROM pg_constraint)
"""
FILLED = "SELECT relname FROM pg_stat_user_tables WHERE schemaname = 'public'"


def supply_point(index):
    """Unique, and scattered through the index as real ones are."""
    return f"100000{index * 6_180_339_887_498_949 % 10**16:016}"


def days_ago(days):
    return timezone.localdate() - timedelta(days=days)


def fill(site, rows):
    """Spread the rows evenly over the DAYS that end yesterday, but for TAKEN_TODAY."""
    midnight = timezone.make_aware(datetime.combine(days_ago(0), time.min))
    values = {"rows": rows, "days": DAYS, "midnight": midnight, "today": TAKEN_TODAY}
    with site.connect() as database, _loading_in_bulk(site, database):
        database.execute(LOTS)
        for table, lines in (("usual", _usual()), ("word", _words()), ("lot", _lots(rows))):
            with database.cursor().copy(f"COPY {table} FROM STDIN") as copy:
                for line in lines:
                    copy.write_row(line)
        database.execute("ANALYZE lot, word, usual")
        script = ClientCursor(database).mogrify(STATEMENTS.read_text(encoding="utf-8"), values)
        first, *side_by_side = script.split("-- On another connection:")
        database.execute(first)
        _two_at_a_time(site, side_by_side)
        database.execute("DROP TABLE lot, word, usual, made")
    return site


@contextmanager
def _loading_in_bulk(site, database):
    """Build the indexes once, at the end."""
    database.execute(IN_BULK)
    indexes = database.execute(PLAIN_INDEXES).fetchall()
    for name, _ in indexes:
        database.execute(f'DROP INDEX "{name}"')
    yield
    _two_at_a_time(site, [f"VACUUM ANALYZE {name}" for (name,) in database.execute(FILLED)])
    _two_at_a_time(site, [definition for _, definition in indexes])
    database.execute("CHECKPOINT")


def _two_at_a_time(site, statements):
    def execute(statement):
        with site.connect() as database:
            database.execute(IN_BULK)
            database.execute(statement)

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(execute, statements))


def _usual():
    random, today = Random(0), timezone.localdate()
    for offer in OFFERS:
        edition = load_edition(digest := edition_in_force(offer, today))
        answers = customers.customer(edition, today=today, random=random)
        yield offer, digest, edition.retailer.code, json.dumps(answers, ensure_ascii=False)


def _words():
    for is_surname, names in ((True, [*SURNAMES, (RARE_NAME, RARE_KANA)]), (False, GIVEN_NAMES)):
        for index, (text, kana) in enumerate(names):
            yield is_surname, index, text, kana, search_key(text), search_key(kana)


def _lots(rows):
    random = Random(rows)
    staff = list(User.objects.filter(shop__isnull=False).order_by("pk").values_list("shop", "pk"))
    offers, states = _draw(random, OFFERS, rows), _states(random, rows)
    # The busiest shops take ten times as many as the quietest.
    takers = random.choices(staff, [1 / (rank + 220) for rank in range(len(staff))], k=rows)
    for index, (shop, _) in enumerate(takers):
        if shop == HOME_SHOP and states[index] == "returned":
            takers[index] = staff[1]
    states[-len(HOME_STATES) :] = HOME_STATES
    takers[-len(HOME_STATES) :] = [staff[0]] * len(HOME_STATES)
    surnames = random.choices(range(len(SURNAMES)), cum_weights=SURNAME_WEIGHTS, k=rows)
    for index in random.sample(range(rows), RARE_ROWS):
        surnames[index] = len(SURNAMES)
    given = random.choices(range(len(GIVEN_NAMES)), k=rows)
    for index in range(rows):
        yield index + 1, *takers[index], offers[index], states[index], surnames[index], given[index]


def _draw(random, weights, count):
    return random.choices(list(weights), list(weights.values()), k=count)


def _states(random, rows):
    recent = round(rows * RECENT)
    return _draw(random, SETTLED_STATES, rows - recent) + _draw(random, RECENT_STATES, recent)
