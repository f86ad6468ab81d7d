"""Querysets that become SQL once, for the few that nearly every request of a tablet runs.

Building such a query takes the ORM longer than the database takes to answer it.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Expression, Field, QuerySet


class _Blank(Expression):
    def __init__(self, name: str, field: Field[Any, Any]) -> None:
        super().__init__(output_field=field)
        self.name = name

    def as_sql(self, compiler: Any, connection: Any) -> Any:
        return "%s", [self]


def blank(name: str, field: Field[Any, Any]) -> Any:
    """Stands for a value, never None, that is given by this name each time the query runs."""
    return _Blank(name, field)


def compiled(build: Callable[[], QuerySet[Any, Any]]) -> Callable[..., list[list[Any]]]:
    """Turn a function that makes a `values_list` with blanks into one that gives its rows."""

    @cache
    def statement() -> tuple[str, Any, Any]:
        compiler = build().query.get_compiler(DEFAULT_DB_ALIAS)
        sql, params = compiler.as_sql()
        return sql, params, compiler.get_converters([column for column, _, _ in compiler.select])

    def run(**values: object) -> list[list[Any]]:
        connection, (sql, params, converters) = connections[DEFAULT_DB_ALIAS], statement()
        filled = [
            each.output_field.get_db_prep_value(values[each.name], connection)
            if isinstance(each, _Blank)
            else each
            for each in params
        ]
        with connection.cursor() as cursor:
            cursor.execute(sql, filled)
            rows = [list(row) for row in cursor.fetchall()]
        for row in rows:
            for place, (functions, column) in converters.items():
                for convert in functions:
                    row[place] = convert(row[place], column, connection)
        return rows

    return run
