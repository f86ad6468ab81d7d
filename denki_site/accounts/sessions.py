"""The session engine."""

from typing import Any

from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.backends import db

from denki_site.accounts.models import SignIn

TABLET = "remembered_tablet"


class SessionStore(db.SessionStore):
    @classmethod
    def get_model_class(cls) -> type[SignIn]:
        return SignIn

    def create_model_instance(self, data: dict[str, Any]) -> SignIn:
        sign_in = super().create_model_instance(data)
        assert isinstance(sign_in, SignIn)
        sign_in.user_id, sign_in.tablet_id = data.get(SESSION_KEY), data.get(TABLET)
        return sign_in
