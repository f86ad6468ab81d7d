from denki_site.settings import *  # noqa: F403

ROOT_URLCONF = "tests.benchmarks.stock.urls"
