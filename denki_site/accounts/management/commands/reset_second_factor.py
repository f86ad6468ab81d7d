from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from denki_site.accounts import second_factor
from denki_site.accounts.models import User


class Command(BaseCommand):
    help = "Forget a user's authenticator app, for when no administrator can sign in to do it."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")

    def handle(self, *, username: str, **_: Any) -> None:
        user = User.objects.filter(username=username).first()
        if user is None:
            raise CommandError(f"There is no user {username!r}.")
        second_factor.reset(user=user)
        self.stdout.write(f"{username} will set up an authenticator app at the next sign-in.")
