from datetime import datetime
from typing import Any

from django.core.files.storage import default_storage
from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from applications import numbers
from applications.api import housekeeping
from applications.retention import erasure, leftovers, periods
from denki_site import chores, installation, limits
from denki_site.models import Chore


class Command(BaseCommand):
    help = "Erase abandoned drafts, and applications past their retention period."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--dry-run", action="store_true", help="list, and change nothing")

    def handle(self, *args: Any, dry_run: bool, **options: Any) -> None:
        installation.require_migrated()
        now = timezone.now()
        drafts = sum(
            dry_run or erasure.erase_draft(pk=pk, now=now)
            for pk in list(periods.abandoned_drafts(now=now).values_list("pk", flat=True))
        )
        applications = self._erase_applications(now, dry_run)
        strays = leftovers.stray_files(now=now)
        files = [] if strays.are_suspect else strays.paths
        is_clean = True
        if not dry_run:
            for path in files:
                default_storage.delete(path)
            leftovers.erase_filed_mail()
            leftovers.erase_spent_jobs()
            housekeeping.forget_old(now=now)
            limits.forget_old(now=now)
            # A reviewer's session holds the last name that they searched for.
            call_command("clearsessions")
            is_clean = leftovers.scrub_database(
                rewrite=bool(drafts or applications) or periods.was_erasure_asked_lately(now=now)
            )
        outcome = "が消去の対象です（まだ消去していません）" if dry_run else "を消去しました"
        self.stdout.write(
            f"下書き{drafts}件、申込{applications}件、記録のないファイル{len(files)}件{outcome}。"
        )
        if strays.are_suspect:
            raise CommandError(
                f"記録のないファイルが{len(strays.paths)}件と多すぎるため、消去していません。"
                "データベースと保存先の組み合わせが正しいか確かめてください。"
            )
        if not is_clean:
            raise CommandError(
                "データベースが使用中のため、消去した内容がログファイル（-wal）に残っています。"
                "もう一度実行してください。"
            )
        if not dry_run:
            chores.note_done(Chore.Kind.PURGE, now=now)

    def _erase_applications(self, now: datetime, dry_run: bool) -> int:
        erased = 0
        expired = periods.expired_applications(now=now).order_by("pk")
        for pk, number, is_held in list(expired.values_list("pk", "number", "legal_hold")):
            if is_held:
                self.stdout.write(f"{numbers.spaced(number)} 消去の停止中のため残します")
            elif dry_run or erasure.erase_application(pk=pk, now=now):
                self.stdout.write(f"{numbers.spaced(number)} {'消去の対象' if dry_run else '消去'}")
                erased += 1
        return erased
