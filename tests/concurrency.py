from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

from django.db import connection

from applications.errors import Refused


def at_once(*jobs):
    """What each job returned, or its refusal."""
    together = Barrier(len(jobs))

    def run(job):
        try:
            connection.ensure_connection()
            together.wait(timeout=60)
            return job()
        except Refused as refusal:
            return refusal
        finally:
            connection.close()

    with ThreadPoolExecutor(len(jobs)) as pool:
        return list(pool.map(run, jobs))
