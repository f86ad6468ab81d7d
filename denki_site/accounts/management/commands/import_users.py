from argparse import ArgumentParser
from typing import Any

from denki_site.accounts import people
from denki_site.accounts.imports.command import ImportCommand
from denki_site.accounts.imports.plans import Plan
from denki_site.accounts.imports.users import UserImporter
from denki_site.accounts.models import User


class Command(ImportCommand):
    help = "Add and change users from a spreadsheet, and mail new ones an invitation."
    importer = UserImporter

    def add_arguments(self, parser: ArgumentParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--no-mail", action="store_true", help="invite nobody yet")

    def follow_up(self, importer: UserImporter, plan: Plan[User], **options: Any) -> str:
        uninvited = importer.uninvited(plan)
        reachable = [user for user in uninvited if user.email and not options["no_mail"]]
        said = str(people.invite(reachable, by_mail=True, by=None, now=importer.now))
        if left := len(uninvited) - len(reachable):
            said += (
                f"{left:,}人はまだ招待していません。管理画面の「ユーザー」から招待してください。"
            )
        return said
