-- From the tables lot, word and usual, which population.py fills.

CREATE UNLOGGED TABLE made AS
SELECT lot.*, edition, retailer, lpad(to_hex(id - 1), 32, '0')::uuid AS draft,
    CASE WHEN id > %(rows)s - %(today)s THEN %(midnight)s ELSE %(midnight)s
        + ((id - 1) * %(days)s / %(rows)s - %(days)s) * interval '1 day'
        + (10 + 9 * mod((id - 1) * %(days)s, %(rows)s)::float / %(rows)s) * interval '1 hour'
    END AS at,
    status IN ('switch_requested', 'contracted')
        OR status IN ('withdrawn', 'cooled_off') AND mod(id, 2) = 0 AS was_sent,
    -- Signed, and then its state. One in a hundred contracts is amended after that.
    1 + (status <> 'submitted')::int + (status = 'contracted' AND mod(id, 100) = 1)::int AS events
FROM lot JOIN usual USING (offer) ORDER BY id;
ANALYZE made;

-- On another connection:
INSERT INTO applications_application (
    id, number, draft_id, shop_id, taken_by_id, offer_id, edition_id, status, is_live, answers,
    name, name_key, kana_key, given_name_key, given_kana_key, phone, reversed_phone, email_key,
    supply_point, customer_key, submitted_at, status_changed_at, first_decided_at,
    request_due, contract_date, start_date, version, legal_hold, history_length, history_seal,
    flag_codes)
SELECT made.id, 1000000000 + mod((made.id - 1) * 5562305899, 9000000000), draft, shop, taker,
    offer, made.edition, status, status NOT IN ('rejected', 'withdrawn', 'cooled_off'),
    answers || jsonb_build_object(
        'name', name, 'kana', s.kana || ' ' || g.kana, 'phone', phone, 'supply_point', point),
    name, s.key || g.key, s.sound || g.sound, g.key, g.sound, phone, reverse(phone),
    'c' || phone || '@example.com', point, right(point, 9), at, at,
    CASE WHEN status <> 'submitted' THEN at + mod(made.id * 37, 2000) * interval '1 minute' END,
    due, contracted, contracted, 1, false, events, repeat('0', 64),
    CASE WHEN mod(made.id, 5) = 0 AND status IN ('submitted', 'returned', 'rejected')
        THEN '[kind_' || mod(made.id, 7) || ']' ELSE '' END
FROM made JOIN usual USING (offer)
JOIN word s ON s.is_surname AND s.id = surname
JOIN word g ON NOT g.is_surname AND g.id = given,
LATERAL (SELECT
    s.text || ' ' || g.text AS name,
    '0900' || lpad(mod(made.id * 6180339, 10000000)::text, 7, '0') AS phone,
    '100000' || lpad(mod((made.id - 1) * 6180339887498949::numeric, 1e16)::text, 16, '0') AS point,
    at::date + 8 AS due,
    CASE WHEN status = 'contracted' THEN at::date + 8 END AS contracted
    OFFSET 0) own;

-- On another connection:
INSERT INTO applications_event (application_id, sequence, kind, actor_id, at, facts, payload_digest, mac)
SELECT id, sequence, (ARRAY['signed', status, 'amended'])[sequence], taker, at,
    CASE WHEN sequence = 1 THEN jsonb_build_object('unshown', (mod(id, 9) = 0)::int,
            'reading_seconds', 60 + mod(id * 7, 400), 'on_paper', mod(id, 11) = 0)
        WHEN sequence = 3 THEN '{"batch": 1, "fields": ["phone"]}'
        WHEN status = 'returned'
            THEN '{"from": "submitted", "fields": ["phone"], "needs_consent": false}'
        WHEN status IN ('withdrawn', 'cooled_off') THEN jsonb_build_object('request_had_gone', was_sent)
        WHEN status = 'switch_requested' THEN '{"batch": 1}'
        ELSE '{}' END,
    '', repeat('0', 64)
FROM made, LATERAL unnest((ARRAY[1, 2, 3])[:events]) sequence;

INSERT INTO applications_flag (application_id, code, title, next_step, cleared_at)
SELECT id, 'kind_' || mod(id, 7), '確認事項' || mod(id, 7), 'お客さまに確かめます。',
    CASE WHEN status NOT IN ('submitted', 'returned', 'rejected') THEN at END
FROM made WHERE mod(id, 5) = 0;

INSERT INTO applications_draft (id, shop_id, started_by_id, edition_id, application_id, state, wizard, updated_at)
SELECT draft, shop, taker, edition, id, 'finished', '{}', at FROM made;

-- For every two that applied, one more was turned away.
INSERT INTO applications_visit (draft_id, shop_id, offer_id, checked_at, outcome, reasons)
SELECT lpad(to_hex(id - 1 + turn * %(rows)s), 32, '0')::uuid, shop, offer, at,
    (ARRAY['eligible', 'ineligible'])[turn + 1],
    CASE WHEN turn = 0 THEN '{}' ELSE jsonb_build_object('r' || mod(id, 5), '理由' || mod(id, 5)) END
FROM made, LATERAL unnest((ARRAY[0, 1])[:1 + mod(id, 2)]) turn;

-- Bills have been read for the last tenth of the days.
INSERT INTO applications_readingoutcome (application_id, key, kind)
SELECT id, key, (ARRAY['changed', 'unused', 'absent', 'taken'])[least(1 + mod(id + place, 20), 4)]
FROM made, unnest(ARRAY['supply_point', 'customer_number', 'name', 'address', 'plan', 'reading_day', 'kwh'])
    WITH ORDINALITY AS keys(key, place)
WHERE id > %(rows)s * 0.9;

-- On another connection:
INSERT INTO documents_document (application_id, kind, ordered_at, sealed_at, sha256, failure,
    paper_owed_by, mail, mail_attempts)
SELECT id, 'application', at, at, encode(sha256(id::text::bytea), 'hex'), '',
    CASE WHEN id > %(rows)s - 2 THEN 'shop' ELSE '' END, 'sent', 1
FROM made;

INSERT INTO api_feedentry (application_id, position, shop_id, retailer_code)
SELECT id, id, shop, retailer FROM made;

-- On another connection:
-- A batch is a page of 100 rows at any size. Every change has been told but the last five withdrawals.
CREATE TEMPORARY TABLE sent AS
SELECT *, min(id) OVER (PARTITION BY retailer, turn / 100) AS opener,
    status IN ('withdrawn', 'cooled_off') AS backed_out
FROM (SELECT id, retailer, status, at, events,
        row_number() OVER (PARTITION BY retailer ORDER BY id) - 1 AS turn
    FROM made WHERE was_sent) numbered;
ANALYZE sent;

INSERT INTO retailer_batch (number, retailer_code, retailer_name, headings, size, made_at, first_downloaded_at)
SELECT opener, retailer, retailer, '[]', count(*), max(at), max(at) FROM sent
GROUP BY opener, retailer ORDER BY opener;

INSERT INTO retailer_batchrow (id, batch_id, application_id, approved_version, cells, withdrawal_told_at, amendments_told)
SELECT id, opener, id, 1, '[]', CASE WHEN backed_out THEN at END, events FROM sent ORDER BY opener, id;

-- Before those five, twenty were told by hand, and the rest on lists.
INSERT INTO applications_bookmark (kind, application_id)
SELECT CASE WHEN row_number() OVER (ORDER BY id DESC) <= 5 THEN 'news' ELSE 'told_by_hand' END, id
FROM sent WHERE backed_out ORDER BY id DESC LIMIT 25;

UPDATE retailer_batchrow SET withdrawal_told_at = NULL
WHERE id IN (SELECT application_id FROM applications_bookmark WHERE kind = 'news');

INSERT INTO retailer_changelist (number, retailer_code, retailer_name, made_at, first_downloaded_at, sent_at)
SELECT opener, retailer, retailer, max(at), max(at), max(at) FROM sent WHERE backed_out
GROUP BY opener, retailer ORDER BY opener;

INSERT INTO retailer_change (change_list_id, row_id, kind, heading, before, after)
SELECT opener, id, 'withdrawal', '', '', '' FROM sent
WHERE backed_out AND id NOT IN (SELECT application_id FROM applications_bookmark);
