"""A release's editions and records, under the rules on papers and proof that came after it."""

from datetime import date
from random import Random

import pytest
from django.utils import timezone

from applications.demo import counter, customers
from applications.documents import columns
from applications.models import Application
from applications.operations import drafts
from denki_site.accounts.models import User
from eligibility.catalogue import publish
from eligibility.models import StoredEdition
from tests.applications.documents.helpers import content, run, text_of
from tests.applications.documents.test_columns import unnoticed
from tests.conftest import PLACES, make_shop
from tests.releases.test_releases import RELEASES, empty_database, expected  # noqa: F401


@pytest.mark.parametrize("expected", RELEASES[:1], ids=["1.0.0"], indirect=True)
def test_old_editions_sell_at_the_door_and_old_columns_are_checked(expected, tmp_path):  # noqa: F811
    assert run("checkpoint", tmp_path / "checkpoint")[1]
    make_shop("別の店舗", "OTHER")
    for application in Application.objects.filter(erased_at=None):
        assert unnoticed(application, application) == columns.UNPROVEN[Application]

    staff, now = User.objects.get(username="staff"), timezone.now()
    for offer, place in PLACES.items():
        stored = StoredEdition.objects.filter(offer=offer).earliest("stored_at")
        if not stored.is_published:
            since = date(2024, 4, 1)
            publish(stored=stored, effective_from=since, by=None, now=now, acknowledge_gaps=True)
        staff.shop.offers.add(offer)
        draft = drafts.start(offer_code=offer, staff=staff, now=now)
        assert "representative" not in draft.edition.source
        answers = customers.customer(
            draft.terms,
            today=timezone.localdate(),
            random=Random(offer),
            place=place,
            given={"channel": "door"},
        )
        application = counter.take(draft, answers, staff=staff, now=now)
        text = text_of(content(application.documents.get()))
        assert "個人情報の利用目的" in text
        assert text.count("無料で元に戻す") == 1
        assert "incomplete_paper" in [flag.code for flag in application.open_flags]

    output, succeeded = run("verify_evidence", "--checkpoint", tmp_path / "checkpoint")
    assert succeeded, output
