"""The real settings on a scratch data folder, with a quick password hash."""

import atexit
import os
import shutil
import tempfile

# A developer's own settings must not send the tests to a real bucket or mail server.
for _name in [name for name in os.environ if name.startswith("DENKI_")]:
    del os.environ[_name]
_data_dir = tempfile.mkdtemp(prefix="denki-test-")
atexit.register(shutil.rmtree, _data_dir, ignore_errors=True)
os.environ["DENKI_DATA_DIR"] = _data_dir

from denki_site.settings import *  # noqa: E402, F403
from denki_site.settings import DATABASES, DENKI_LIMITS  # noqa: E402

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Otherwise every test client would index the static files.
WHITENOISE_AUTOREFRESH = True
DATABASES["default"]["CONN_MAX_AGE"] = 0
if "sqlite" in DATABASES["default"]["ENGINE"]:
    # A file, so that the live server's threads each get a connection of their own.
    DATABASES["default"]["TEST"] = {"NAME": f"{_data_dir}/test.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
# The tests of reading turn it on. Elsewhere a worker would spend seconds on each photograph.
DENKI_READ_BILLS = False
# Generated examples call the API far more often than a real system does.
DENKI_LIMITS["api"] = 1_000_000
