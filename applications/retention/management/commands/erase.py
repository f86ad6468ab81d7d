from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from applications.errors import Refused
from applications.models import Application
from applications.retention import leftovers, personal_requests
from applications.review.retailer.management.failures import reason_given
from denki_site.japanese.telephone import dialled


class Command(BaseCommand):
    help = "Erase one application at its customer's request, or record why it cannot be."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("number", help="its receipt number")
        parser.add_argument("--reason", required=True, metavar="TEXT", help="who asked, and how")

    def handle(self, *, number: str, reason: str, **options: Any) -> None:
        reason, digits = reason_given("--reason", reason), dialled(number)
        application = digits.isdigit() and Application.objects.filter(number=digits).first()
        if not application:
            raise CommandError("この受付番号の申込はありません。番号を確かめてください。")
        if application.erased_at:
            self.stdout.write(f"{application} は、すでに消去されています。")
            return
        try:
            refusal = personal_requests.request_erasure(
                application=application, reason=reason, by=None, now=timezone.now()
            )
        except Refused as error:
            raise CommandError(str(error)) from error
        if refusal:
            raise CommandError(f"{application} {refusal}ご請求と回答を記録しました。")
        self.stdout.write(f"{application} {personal_requests.ERASED}")
        if not leftovers.scrub_database(rewrite=True):
            self.stdout.write("ログファイル（-wal）に残った内容は、次の purge で消去します。")
