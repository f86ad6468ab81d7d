from functools import partial
from itertools import count, islice

import pytest
from django.db import connection

from applications.models import Application
from tests.remote_tablet import RemoteDraft
from tests.resilience.outcomes import (
    application_of,
    assert_absent,
    assert_delivered,
    assert_retry_delivers,
    assert_whole,
)
from tests.resilience.stepping import stepping_through

pytestmark = pytest.mark.skipif(
    connection.vendor != "postgresql", reason="SQLite has no connection to cut"
)

# Waits until the process has gone, and can end none but this database's own.
TERMINATE = """
    SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity
    WHERE pid = %s AND datname = current_database()
"""


def sign_and_cut(draft, *, position):
    """The reply, and whether the request had a statement at that position to be cut before."""
    with stepping_through(partial(draft.send, "sign", expect=None)) as (statements, reply):
        if statement := next(islice(statements, position, None), None):
            with connection.cursor() as cursor:
                cursor.execute(TERMINATE, [statement.backend])
                assert cursor.fetchall() == [(True,)]
    return reply.result(), statement is not None


def test_a_connection_cut_before_any_one_statement_loses_and_doubles_nothing(tablet):
    draft, absent, whole = RemoteDraft(tablet).advance(to="sign"), 0, 0
    for position in count(1):
        reply, was_cut = sign_and_cut(draft, position=position - 1)
        if not was_cut:
            break
        if application_of(draft) is None:
            assert reply.status == 503
            assert_absent(draft)
            absent += 1
        else:
            assert reply.status in (302, 503)
            assert assert_whole(draft) == assert_retry_delivers(draft)
            whole += 1
            tablet.take_back()
            draft = RemoteDraft(tablet, position).advance(to="sign")

    assert_delivered(draft)
    assert absent
    assert whole
    assert Application.objects.count() == whole + 1
