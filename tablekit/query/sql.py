"""Interpolation as an SQL function."""

import logging
import math
import sqlite3
from collections.abc import Sequence
from typing import Any

from tablekit.errors import QueryError, TablekitError
from tablekit.query.amounts import Amount, split_heading
from tablekit.query.answers import Refusal
from tablekit.query.table import LookupTable
from tablekit.store.clean import load_clean


def register_lookup(connection: sqlite3.Connection) -> None:
    """Add `lookup(table, quantity, key, value, …)` to this connection.

    It gives NULL where the table has no answer, or a value is NULL. A misspelt name or a wrong
    unit is logged and fails the statement. A name may carry a unit, as in 'J [psi/100ft]'.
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

    def lookup(*arguments: Any) -> float | str | None:
        try:
            if len(arguments) < 2 or len(arguments) % 2:
                raise QueryError("lookup takes a table, a quantity, and pairs of key and value.")
            if None in arguments:
                return None
            return _answer(table(str(arguments[0])), str(arguments[1]), arguments[2:])
        except Refusal:
            return None
        except TablekitError as error:
            # SQLite reports no more than "user-defined function raised exception".
            logging.getLogger("tablekit").error("%s", error)
            raise

    connection.create_function("lookup", -1, lookup)


def _answer(table: LookupTable, heading: str, pairs: Sequence[Any]) -> float | str:
    known = {key.name for key in table.info.keys} | {q.name for q in table.info.quantities}

    def named(text: str) -> tuple[str, str]:
        return (text, "") if text in known else split_heading(text)

    inputs: dict[str, Amount] = {}
    for key, value in zip(pairs[::2], pairs[1::2], strict=True):
        name, unit = named(str(key))
        if name in inputs:
            raise QueryError(f"{name} is given twice.")
        inputs[name] = (value, unit) if unit else value
    quantity, unit = named(heading)
    units = {quantity: unit} if unit else None
    answer = table.lookup(inputs, quantities=quantity, units=units)[quantity]
    return answer.text if math.isnan(answer.value) else answer.value
