"""Years of made-up applications, written straight into PostgreSQL.

They have what the queue, the search and the export read: no consent, file or valid chain.
"""

import json
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from functools import cache
from itertools import accumulate, product
from random import Random
from uuid import UUID

from django.utils import timezone

from applications.demo import customers
from applications.lifecycle import ENDED
from applications.models import Status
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

COLUMNS = """id, number, draft_id, shop_id, taken_by_id, offer_id, edition_id, status, is_live,
    answers, name, name_key, kana_key, phone, supply_point, submitted_at, status_changed_at,
    request_due, contract_date, start_date, version, legal_hold, history_length, history_seal,
    given_name_key, given_kana_key, reversed_phone, customer_key"""
EVENTS = """
    INSERT INTO applications_event
        (application_id, sequence, kind, actor_id, at, facts, payload_digest, mac)
    SELECT id, sequence, kind, taken_by_id, submitted_at, '{}', '', history_seal
    FROM applications_application, LATERAL (VALUES (1, 'signed'), (2, status)) AS e(sequence, kind)
    WHERE sequence <= history_length
"""
FLAGS = """
    INSERT INTO applications_flag (application_id, code, title, next_step, cleared_at)
    SELECT id, 'kind_' || id % 7, '確認事項' || id % 7, 'お客さまに確かめます。',
        CASE WHEN status NOT IN ('submitted', 'returned', 'rejected') THEN status_changed_at END
    FROM applications_application WHERE id % 5 = 0
"""
PLAIN_INDEXES = """
    SELECT indexname, indexdef FROM pg_indexes
    WHERE tablename IN ('applications_application', 'applications_event', 'applications_flag')
        AND indexname NOT IN (SELECT conname FROM pg_constraint)
"""

_key = cache(search_key)


def supply_point(index):
    """Unique, and scattered through the index as real ones are."""
    return f"100000{index * 6_180_339_887_498_949 % 10**16:016}"


def days_ago(days):
    return timezone.localdate() - timedelta(days=days)


def fill(site, rows):
    """Spread the rows evenly over the DAYS that end yesterday."""
    with site.connect() as database:
        with _loading_in_bulk(database):
            statement = f"COPY applications_application ({COLUMNS}) FROM STDIN"
            with database.cursor().copy(statement) as copy:
                for row in _applications(rows):
                    copy.write_row(row)
            database.execute(EVENTS)
            database.execute(FLAGS)
        database.execute("VACUUM ANALYZE")
        database.execute("CHECKPOINT")
    return site


@contextmanager
def _loading_in_bulk(database):
    """Skip the checks of foreign keys, and build the indexes once at the end."""
    database.execute("SET session_replication_role = replica; SET maintenance_work_mem = '256MB'")
    indexes = database.execute(PLAIN_INDEXES).fetchall()
    for name, _ in indexes:
        database.execute(f'DROP INDEX "{name}"')
    yield
    for _, definition in indexes:
        database.execute(definition)


def _applications(rows):
    random, today = Random(rows), timezone.localdate()
    staff = list(User.objects.filter(shop__isnull=False).values_list("shop", "pk"))
    editions = {offer: edition_in_force(offer, today) for offer in OFFERS}
    usual = {
        offer: customers.customer(load_edition(digest), today=today, random=random)
        for offer, digest in editions.items()
    }
    offers, states = _draw(random, OFFERS, rows), _states(random, rows)
    # The busiest shops take ten times as many as the quietest.
    takers = random.choices(staff, [1 / (rank + 220) for rank in range(len(staff))], k=rows)
    opening = timezone.make_aware(datetime.combine(days_ago(DAYS), time(10)))
    for index, (name, kana) in enumerate(_names(random, rows)):
        day, part = divmod(index * DAYS, rows)
        at = opening + timedelta(days=day, hours=9 * part / rows)
        offer, status = offers[index], states[index]
        phone, point = f"0900{random.randrange(10**7):07}", supply_point(index)
        own = {"name": name, "kana": kana, "phone": phone, "supply_point": point}
        due = at.date() + timedelta(days=8)
        contracted = due if status == Status.CONTRACTED else None
        yield (
            *(index + 1, 10**9 + index * 5_562_305_899 % (9 * 10**9), UUID(int=index)),
            *(*takers[index], offer, editions[offer], status, status not in ENDED),
            json.dumps(usual[offer] | own, ensure_ascii=False),
            *(name, _key(name), _key(kana), phone, point, at, at, due, contracted, contracted),
            *(1, False, 1 if status == Status.SUBMITTED else 2, "0" * 64),
            *(_key(name.partition(" ")[2]), _key(kana.partition(" ")[2]), phone[::-1], point[-9:]),
        )


def _draw(random, weights, count):
    return random.choices(list(weights), list(weights.values()), k=count)


def _states(random, rows):
    recent = round(rows * RECENT)
    return _draw(random, SETTLED_STATES, rows - recent) + _draw(random, RECENT_STATES, recent)


def _names(random, rows):
    surnames = random.choices(SURNAMES, cum_weights=SURNAME_WEIGHTS, k=rows)
    for index in random.sample(range(rows), RARE_ROWS):
        surnames[index] = RARE_NAME, RARE_KANA
    for surname, surname_kana in surnames:
        given, given_kana = random.choice(GIVEN_NAMES)
        yield f"{surname} {given}", f"{surname_kana} {given_kana}"
