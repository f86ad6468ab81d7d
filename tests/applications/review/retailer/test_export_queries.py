from dataclasses import replace

from django.db import connection
from django.test.utils import CaptureQueriesContext

from applications.review.retailer.columns import columns_for
from applications.review.retailer.facts import FACTS
from applications.review.retailer.layout import ExportColumn


def test_no_column_makes_a_query_for_each_row(make_application):
    applications = [make_application(channel=c) for c in ("door", "shop", "door", "door")]
    every_fact = [ExportColumn(heading=fact, fact=fact) for fact in FACTS]
    columns = replace(columns_for([applications[0].terms]), named=every_fact)
    one_by_one = [columns.cells(each) for each in applications]

    with CaptureQueriesContext(connection) as made:
        assert columns.rows(applications) == one_by_one

    assert len(made) == 2
    closing = columns.headings.index("cooling_off_until")
    assert [bool(row[closing]) for row in one_by_one] == [True, False, True, True]
