"""For the servers that these tests start: the real settings, and a way to hold a request."""

from denki_site.settings import *  # noqa: F403
from denki_site.settings import MIDDLEWARE

MIDDLEWARE = ["tests.resilience.stepping.stepping_middleware", *MIDDLEWARE]
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
