"""Django's PostgreSQL backend, made safe behind a pooler such as PgBouncer."""

from typing import Any

from django.db.backends.postgresql import base


class DatabaseWrapper(base.DatabaseWrapper):
    def chunked_cursor(self) -> Any:
        """A pooler may change the session between transactions, and a cursor stays behind.

        DISABLE_SERVER_SIDE_CURSORS would make every site hold a backup's tables in memory.
        """
        if self.in_atomic_block or not self._is_pooled():
            return super().chunked_cursor()
        return self.cursor()

    def _is_pooled(self) -> bool:
        """A pooler greets each client with a process id of its own making."""
        self.ensure_connection()
        with self.wrap_database_errors:
            (process,) = self.connection.execute("SELECT pg_backend_pid()").fetchone()
        return bool(process != self.connection.info.backend_pid)
