"""Settings, read from the environment. docs/running.md describes each variable."""

import warnings
from datetime import timedelta
from pathlib import Path

import django_stubs_ext

from denki_site import assets, environment, services

django_stubs_ext.monkeypatch()
# pyHanko imports DSA, which no seal here uses.
warnings.filterwarnings("ignore", "DSA is deprecated")

BASE_DIR = Path(__file__).resolve().parent.parent
# A wheel carries templates/ and static/ inside the package.
_assets = BASE_DIR / "denki_site" if (BASE_DIR / "denki_site/static").is_dir() else BASE_DIR

DENKI_DATA_DIR = Path(environment.text("DENKI_DATA_DIR", "var")).expanduser().resolve()
DENKI_KEYS_DIR = DENKI_DATA_DIR / "keys"
DENKI_DEMO_MARKER = DENKI_DATA_DIR / "demo"
DENKI_DEMO = DENKI_DEMO_MARKER.exists()
DENKI_DEMO_PASSWORD = environment.text("DENKI_DEMO_PASSWORD")

DENKI_SEAL_FILE = environment.file("DENKI_SEAL_FILE")
DENKI_SEAL_PASSPHRASE = environment.text("DENKI_SEAL_PASSPHRASE")
_timestamp_url = environment.url("DENKI_TIMESTAMP_URL", "https", "http")
DENKI_TIMESTAMP_URL = _timestamp_url.geturl() if _timestamp_url else ""
DENKI_EXPORT_LAYOUT = environment.file("DENKI_EXPORT_LAYOUT")
# 電気事業法施行規則 3条の14, 15: a copy on the web stays there for three months.
DENKI_LINK_DAYS = environment.number("DENKI_LINK_DAYS", 120, least=93, most=3650)
DENKI_KEEP_DRAFT_DAYS = environment.number("DENKI_KEEP_DRAFT_DAYS", 14, most=3650)
DENKI_KEEP_ENDED_YEARS = environment.number("DENKI_KEEP_ENDED_YEARS", 1, most=100)
DENKI_KEEP_CONTRACTED_YEARS = environment.number("DENKI_KEEP_CONTRACTED_YEARS", 7, most=100)
DENKI_LOCK_AFTER_SECONDS = environment.number("DENKI_LOCK_AFTER_SECONDS", 300, most=3600)
DENKI_IDLE_MINUTES = environment.number("DENKI_IDLE_MINUTES", 30, least=5, most=1440)
DENKI_STAFF_IDLE_MINUTES = environment.number("DENKI_STAFF_IDLE_MINUTES", 240, least=5, most=1440)
DENKI_SIGN_IN_HOURS = environment.number("DENKI_SIGN_IN_HOURS", 12, most=168)
DENKI_REMEMBER_DAYS = environment.number("DENKI_REMEMBER_DAYS", 30, most=365)
DENKI_INVITATION_DAYS = environment.number("DENKI_INVITATION_DAYS", 7, most=30)
DENKI_SECOND_APPROVAL = environment.flag("DENKI_SECOND_APPROVAL")
DENKI_READ_BILLS = environment.flag("DENKI_READ_BILLS", default=True)
DENKI_LIMITS = {
    name: environment.number(f"DENKI_{name.upper()}_A_MINUTE", usual, most=1_000_000)
    for name, usual in {
        "searches": 120,
        "exports": 30,
        "pdfs": 60,
        "bills": 30,
        "api": 1200,
    }.items()
}
DENKI_OIDC = services.open_id_provider()
DENKI_METRICS_TOKEN = services.metrics_token()

# The site's address decides the rest: plain HTTP is for this machine and for the demo.
_url = services.base_url(demo=DENKI_DEMO)
_https = _url.scheme == "https"
_host = f"[{_url.hostname}]" if ":" in str(_url.hostname) else str(_url.hostname)
DENKI_BASE_URL = f"{_url.scheme}://{_url.netloc}"
DENKI_PROXIES = environment.number("DENKI_PROXIES", int(_https), least=0, most=9)
if _https:
    ALLOWED_HOSTS = [_host]
    CSRF_TRUSTED_ORIGINS = [DENKI_BASE_URL]
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    # The API refuses plain HTTP instead: a redirect would hide that a token went in the clear.
    SECURE_REDIRECT_EXEMPT = [r"^api/"]
    SECURE_HSTS_SECONDS = 365 * 24 * 60 * 60
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    SESSION_COOKIE_NAME = "__Host-sessionid"
elif DENKI_DEMO and _url.hostname not in environment.LOOPBACK:
    ALLOWED_HOSTS = ["*"]
else:
    ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]"]

DEBUG = environment.flag("DENKI_DEBUG")
if DEBUG and _url.hostname not in environment.LOOPBACK:
    raise environment.WrongSetting("DENKI_DEBUG", "is only for a site on this machine.")

SECRET_KEY = services.key("DENKI_SECRET_KEY", DENKI_KEYS_DIR / "secret")
DENKI_HISTORY_KEY = services.key("DENKI_HISTORY_KEY", DENKI_KEYS_DIR / "history")

INSTALLED_APPS = [
    "denki_site",
    "denki_site.accounts",
    "eligibility",
    "applications",
    "applications.api",
    "applications.counter",
    "applications.documents",
    "applications.retention",
    "applications.review",
    "applications.review.retailer",
    "denki_site.apps.AdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "formtools",
    "axes",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "django_tasks",
    "django_tasks_db",
]

MIDDLEWARE = [
    "denki_site.health.HealthMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "denki_site.headers.CompressTextMiddleware",
    "denki_site.assets.StaticFilesMiddleware",
    "denki_site.logs.RequestLogMiddleware",
    "csp.middleware.CSPMiddleware",
    "denki_site.headers.PrivacyMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "denki_site.errors.RefusalMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "denki_site.accounts.middleware.SignInRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "axes.middleware.AxesMiddleware",
    "denki_site.accounts.middleware.SignInMiddleware",
    "denki_site.accounts.tablet.middleware.TabletMiddleware",
    "applications.counter.viewer.ViewerMiddleware",
]

ROOT_URLCONF = "denki_site.urls"
WSGI_APPLICATION = "denki_site.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_assets / "templates"],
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

DATABASES = {"default": services.database(DENKI_DATA_DIR)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
TASKS = {"default": {"BACKEND": "django_tasks_db.DatabaseBackend"}}

STORAGES = {
    "default": services.storage(),
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
MEDIA_ROOT = DENKI_DATA_DIR / "files"
FILE_UPLOAD_PERMISSIONS = 0o600
FILE_UPLOAD_DIRECTORY_PERMISSIONS = 0o700

STATIC_URL = assets.versioned_url(_assets / "static")
STATICFILES_DIRS = [_assets / "static"]
WHITENOISE_STATIC_PREFIX = assets.PREFIX
WHITENOISE_USE_FINDERS = True
WHITENOISE_ALLOW_ALL_ORIGINS = False
WHITENOISE_MAX_AGE = 0

DEFAULT_FROM_EMAIL = environment.mailbox(
    "DENKI_MAIL_FROM", f"no-reply@{_host if _https else 'example.jp'}"
)
EMAIL_BACKEND = "denki_site.smtp.EmailBackend"
EMAIL_TIMEOUT = 20
# Short of the two minutes after which another worker may take up the next attempt.
EMAIL_ACCEPTANCE_TIMEOUT = 90
EMAIL_FILE_PATH = DENKI_DATA_DIR / "mail"
_smtp = services.smtp()
# A real site with no mail server named tries localhost and fails: a file would count as sent.
if DENKI_DEMO or not (_smtp or _https):
    EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
elif _smtp:
    EMAIL_HOST, EMAIL_PORT = _smtp["host"], _smtp["port"]
    EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = _smtp["user"], _smtp["password"]
    EMAIL_USE_TLS, EMAIL_USE_SSL = _smtp["scheme"] == "smtp", _smtp["scheme"] == "smtps"

AUTH_USER_MODEL = "accounts.User"
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "/"
LOGOUT_REDIRECT_URL = "login"
SESSION_ENGINE = "denki_site.accounts.sessions"
SESSION_COOKIE_AGE = DENKI_SIGN_IN_HOURS * 60 * 60
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "denki_site.accounts.backends.PasswordBackend",
]
PASSWORD_HASHERS = ["django.contrib.auth.hashers.Argon2PasswordHasher"]
_rules = "django.contrib.auth.password_validation"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"{_rules}.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": f"{_rules}.UserAttributeSimilarityValidator"},
    {"NAME": f"{_rules}.CommonPasswordValidator"},
    {"NAME": f"{_rules}.NumericPasswordValidator"},
]
OTP_TOTP_ISSUER = "でんき受付"

# The pair, because a whole shop shares one address and anyone can type a colleague's name.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_CLIENT_IP_CALLABLE = "denki_site.network.client_address"
AXES_LOCKOUT_TEMPLATE = "accounts/locked_out.html"
# Axes stores a failed form's other fields as they were sent.
AXES_SENSITIVE_PARAMETERS = ["username", "ip_address", "new_password", "repeated", "next"]
AXES_DISABLE_ACCESS_LOG = True

CSRF_FAILURE_VIEW = "denki_site.errors.csrf_failure"
# No other site learns a copy's link. "no-referrer" would blank the Origin that CSRF checks.
SECURE_REFERRER_POLICY = "same-origin"
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "base-uri": ["'none'"],
        "object-src": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

_log_level = "WARNING" if environment.flag("DENKI_QUIET") else "INFO"
# Django's own handlers are taken off, because they print URLs.
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "denki_site.logs.JsonFormatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"level": "ERROR"},
        "django.server": {"handlers": [], "level": "CRITICAL"},
        "applications": {"level": _log_level},
        "denki_site": {"level": _log_level},
        "eligibility": {"level": _log_level},
        "gunicorn.error": {"level": _log_level},
    },
}

LANGUAGE_CODE = "ja"
LANGUAGES = [("ja", "日本語")]
TIME_ZONE = "Asia/Tokyo"
USE_TZ = True
