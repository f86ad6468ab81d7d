from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from applications.api import tokens
from applications.api.models import Scope
from applications.errors import Refused
from denki_site import installation
from denki_site.accounts.models import Shop
from denki_site.japanese.text import compact


class Command(BaseCommand):
    help = "Issue a bearer token for the API. It is printed last, and never shown again."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name", help="the system that will use it, as histories will name it")
        parser.add_argument(
            "--scope", action="append", required=True, choices=Scope.values, help="may be repeated"
        )
        parser.add_argument("--shop", metavar="DEALER_CODE", help="limit it to this shop")
        parser.add_argument("--retailer", metavar="CODE", help="limit it to this retailer")

    def handle(
        self, *, name: str, scope: list[str], shop: str | None, retailer: str | None, **_: Any
    ) -> None:
        installation.require_migrated()
        # An empty variable in a script must not yield a token with no limit.
        if retailer == "":
            raise CommandError("--retailer: 電力会社のコードを入力してください。")
        try:
            secret = tokens.issue(
                name=name,
                scopes=scope,
                shop=None if shop is None else _shop(shop),
                retailer_code=retailer or "",
                now=timezone.now(),
            )
        except Refused as refusal:
            raise CommandError(str(refusal)) from refusal
        self.stdout.write("トークンを発行しました。次の行は、二度と表示できません。")
        self.stdout.write(secret)


def _shop(code: str) -> Shop:
    shop = Shop.objects.filter(dealer_code=compact(code)).first() if code.isprintable() else None
    if shop is None:
        raise CommandError("--shop: この販売店コードの店舗はありません。")
    return shop
