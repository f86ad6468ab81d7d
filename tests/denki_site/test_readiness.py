from datetime import timedelta

import pytest
import time_machine
from django.core.management import CommandError, call_command
from django.utils import timezone

from applications.documents import seal
from denki_site import chores, readiness
from denki_site.accounts.models import Role, Shop, User
from tests.conftest import make_shop, make_user


def said(**later):
    return "\n".join(
        words for words, _ in readiness.left_to_do(now=timezone.now() + timedelta(**later))
    )


def overdue(**later):
    return {
        each.kind
        for each in chores.states(now=timezone.now() + timedelta(**later))
        if each.is_overdue
    }


def test_an_empty_site_lists_what_it_lacks_and_every_link_opens(sign_in, administrator):
    office = sign_in(administrator)
    home = office.get("/admin/")
    for words in (
        "公開した商品の版",
        "店舗が登録",
        "審査担当",
        "管理者が1人",
        "worker",
        "purge",
        "checkpoint",
        "backup",
    ):
        assert words in home.text
    for _, url in home.context["left_to_do"]:
        assert office.get(url).status_code == 200


def test_each_gap_in_shops_and_people_leads_to_just_those_rows(
    sign_in, administrator, staff, reviewer
):
    make_user("second", "伊波 まこと", Role.ADMIN)
    assert not any(word in said() for word in ("店舗", "審査担当", "管理者が"))
    bare, closed = make_shop("二号店", "OK002"), make_shop("三号店", "OK003")
    bare.offers.clear()
    left = make_user("left", "照屋 れん", shop=closed)
    Shop.objects.filter(pk=closed.pk).update(closed_at=timezone.now())
    Shop.objects.filter(pk=staff.shop_id).update(company="見本商事")
    new = User.objects.create_user("new", display_name="金城 ゆい", role=Role.REVIEWER)

    office = sign_in(administrator)
    items = readiness.left_to_do(now=timezone.now())
    listed = [
        list(office.get(url).context["cl"].result_list) for _, url in items if "/accounts/" in url
    ]
    assert listed == [[bare], [bare], [staff.shop], [new], [left]]


def test_a_chore_is_overdue_until_it_succeeds_and_again_later(transactional_db, tmp_path):
    call_command("purge", "--dry-run")
    with pytest.raises(CommandError):
        call_command("backup", tmp_path / "missing" / "backup.zip")
    assert len(overdue()) == 4

    call_command("purge")
    call_command("checkpoint", tmp_path / "checkpoint")
    call_command("backup", tmp_path / "backup.zip")
    call_command("worker", "--batch", "--no-startup-delay")
    assert overdue() == set()
    assert overdue(hours=25) == {"worker"}
    assert "バックアップ（backup）が、2日以上行われていません" in said(hours=49)


def test_a_seal_is_listed_from_a_month_before_it_expires(db, settings, tmp_path):
    end = seal.current_signer().signing_cert.not_valid_after
    for days, words in ((-31, None), (-29, "に切れます"), (1, "書面を作れません")):
        with time_machine.travel(end + timedelta(days=days)):
            assert words in said() if words else "証明書" not in said()
    settings.DENKI_SEAL_FILE = str(tmp_path / "missing.p12")
    assert "証明書を読み込めない" in said()
