"""Settings, read from the environment."""

import os
import secrets
from pathlib import Path

import dj_database_url
import django_stubs_ext

from denki_site.keys import read_or_create

django_stubs_ext.monkeypatch()

BASE_DIR = Path(__file__).resolve().parent.parent
DENKI_DATA_DIR = Path(os.environ.get("DENKI_DATA_DIR", "var")).resolve()
DENKI_KEYS_DIR = DENKI_DATA_DIR / "keys"
DENKI_DEMO = (DENKI_DATA_DIR / "demo").exists()
DENKI_BASE_URL = os.environ.get("DENKI_BASE_URL", "http://127.0.0.1:8000")

SECRET_KEY = read_or_create(DENKI_KEYS_DIR / "secret", lambda: secrets.token_hex(32).encode())
DENKI_HISTORY_KEY = read_or_create(
    DENKI_KEYS_DIR / "history", lambda: secrets.token_hex(32).encode()
).decode()
DENKI_SEAL_FILE = os.environ.get("DENKI_SEAL_FILE", "")
DENKI_SEAL_PASSPHRASE = os.environ.get("DENKI_SEAL_PASSPHRASE", "")
DENKI_TIMESTAMP_URL = os.environ.get("DENKI_TIMESTAMP_URL", "")
DENKI_EXPORT_LAYOUT = os.environ.get("DENKI_EXPORT_LAYOUT", "")
DENKI_LOCK_AFTER_SECONDS = 300
DENKI_LINK_DAYS = 120
DENKI_KEEP_DRAFT_DAYS = 14
DENKI_KEEP_ENDED_YEARS = 1
DENKI_KEEP_CONTRACTED_YEARS = 7

ALLOWED_HOSTS = ["127.0.0.1", "localhost"]

INSTALLED_APPS = [
    "denki_site",
    "denki_site.accounts",
    "eligibility",
    "applications",
    "applications.counter",
    "applications.documents",
    "applications.review",
    "applications.review.retailer",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "formtools",
    "django_tasks",
    "django_tasks_db",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.middleware.gzip.GZipMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "denki_site.accounts.tablet.middleware.TabletMiddleware",
]

ROOT_URLCONF = "denki_site.urls"
WSGI_APPLICATION = "denki_site.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [BASE_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["django.templatetags.static", "denki_site.formatting", "denki_site.icons"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "denki_site.context.site",
            ],
        },
    }
]
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"

DATABASES = {"default": dj_database_url.config(default=f"sqlite:///{DENKI_DATA_DIR}/denki.sqlite3")}
if "sqlite" in DATABASES["default"]["ENGINE"]:
    # SQLite has no row locks: IMMEDIATE makes each transaction the only writer from its start.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA secure_delete=ON",
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

STORAGES = {
    "default": {"BACKEND": "django.core.files.storage.FileSystemStorage"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
MEDIA_ROOT = DENKI_DATA_DIR / "files"
STATIC_URL = "/static/"
STATICFILES_DIRS = [BASE_DIR / "static"]
WHITENOISE_USE_FINDERS = True

TASKS = {"default": {"BACKEND": "django_tasks_db.DatabaseBackend"}}
EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
EMAIL_FILE_PATH = DENKI_DATA_DIR / "mail"
DEFAULT_FROM_EMAIL = "denki@example.jp"

AUTH_USER_MODEL = "accounts.User"
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "/"
LOGOUT_REDIRECT_URL = "login"

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "base-uri": ["'none'"],
        "object-src": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

LANGUAGE_CODE = "ja"
LANGUAGES = [("ja", "日本語")]
TIME_ZONE = "Asia/Tokyo"
USE_TZ = True
