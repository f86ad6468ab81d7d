from django.apps import AppConfig
from django.core import checks
from django.db import DEFAULT_DB_ALIAS, connections
from django.db.migrations.executor import MigrationExecutor
from django.db.models.signals import post_migrate
from django.utils import timezone


class EligibilityConfig(AppConfig):
    name = "eligibility"
    verbose_name = "商品と料金"

    def ready(self) -> None:
        from eligibility.system_checks import holiday_tables

        checks.register(holiday_tables)
        post_migrate.connect(self.store_shipped_editions, sender=self)

    def store_shipped_editions(self, *, using: str, **_: object) -> None:
        """Each release's editions arrive with its migrations, unpublished."""
        from eligibility.catalogue import store_shipped

        executor = MigrationExecutor(connections[using])
        pending = executor.migration_plan(executor.loader.graph.leaf_nodes(self.label))
        if using == DEFAULT_DB_ALIAS and not pending:
            store_shipped(now=timezone.now())
