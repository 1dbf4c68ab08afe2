"""Interpolation as an SQL function."""

import math
import sqlite3

from tablekit.errors import QueryError
from tablekit.query.amounts import Amount, split_heading
from tablekit.query.answers import Refusal
from tablekit.query.table import LookupTable
from tablekit.store.clean import load_clean


def register_lookup(connection: sqlite3.Connection) -> None:
    """Add `lookup(table, quantity, key, value, …)` to this connection.

    It gives NULL where the table has no answer, or a value is NULL. A misspelt name or a wrong
    unit fails the statement. A quantity or key may carry a unit, as in 'J [psi/100ft]'.
    """
    tables: dict[str, LookupTable] = {}
    loaded_at = None

    def table(table_id: str) -> LookupTable:
        nonlocal loaded_at
        version = connection.execute("PRAGMA data_version").fetchone()[0]
        if version != loaded_at:  # another connection has written
            tables.clear()
            loaded_at = version
        if table_id not in tables:
            tables[table_id] = LookupTable(load_clean(connection, table_id))
        return tables[table_id]

    def lookup(table_id: str, heading: str, *pairs: float | str | None) -> float | str | None:
        if len(pairs) % 2:
            raise QueryError("lookup takes a table, a quantity, and pairs of key and value.")
        found = table(table_id)
        known = {key.name for key in found.info.keys} | {q.name for q in found.info.quantities}

        def named(text: str) -> tuple[str, str]:
            return (text, "") if text in known else split_heading(text)

        inputs: dict[str, Amount] = {}
        for key, value in zip(pairs[::2], pairs[1::2], strict=True):
            if value is None:
                return None
            name, unit = named(str(key))
            inputs[name] = (value, unit) if unit else value  # type: ignore[assignment]
        quantity, unit = named(heading)
        try:
            answer = found.lookup(
                inputs, quantities=quantity, units={quantity: unit} if unit else None
            )
        except Refusal:
            return None
        return (
            answer[quantity].text if math.isnan(answer[quantity].value) else answer[quantity].value
        )

    connection.create_function("lookup", -1, lookup)
