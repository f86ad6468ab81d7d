"""A name that has moved is still the same thing where a release had it."""

from importlib import import_module

import pytest

MOVED = [
    ("applications.documents.retention", "erase_application", "applications.retention.erasure"),
    ("applications.documents.retention", "set_hold", "applications.retention.holds"),
    ("applications.documents.retention", "abandoned_drafts", "applications.retention.periods"),
    ("applications.documents.leftovers", "stray_files", "applications.retention.leftovers"),
    ("applications.documents.delivery", "holding", "applications.locks"),
    ("applications.review.filters", "QueueFilter", "applications.filters"),
    ("applications.operations.endings", "request_has_gone", "applications.lifecycle"),
    ("applications.demo.customers", "customer", "applications.specimens"),
    ("applications.fields", "JapaneseDateField", "denki_site.fields"),
    ("eligibility.edition_files", "decode", "denki_site.japanese.encodings"),
]


@pytest.mark.parametrize(("released", "name", "home"), MOVED)
def test_a_moved_name_is_importable_where_it_was(released, name, home):
    assert getattr(import_module(released), name) is getattr(import_module(home), name)
