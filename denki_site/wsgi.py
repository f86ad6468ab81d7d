import os

from django.core.wsgi import get_wsgi_application
from django.db import connection

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "denki_site.settings")
application = get_wsgi_application()

from denki_site import installation  # noqa: E402 (it needs the models, which are loaded above)

installation.verify()
connection.close()
