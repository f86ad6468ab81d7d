from applications.particulars import own, past_bills
from eligibility.edition import RESERVED_KEYS


def test_no_new_edition_can_take_a_key_that_the_form_asks():
    asked = [*own.HOLDER, *own.STAFF_CHECKS, *own.VISITOR, *own.SUPPLY, *past_bills.COMPARISON]
    assert {particular.key for particular in asked} == RESERVED_KEYS
