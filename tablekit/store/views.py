"""One clean view for each table, in plain SQL that needs no extension.

Quantities that share their keys are pivoted together into one block. A block whose keys are
some of another's, as a flow by (V, D) beside a loss by (V, D, K), is joined to that one's rows.
"""

import re
import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence

from tablekit.model.audit import Status
from tablekit.model.info import Key, Quantity, TableInfo
from tablekit.store.catalog import load_entries

# By the keys that its quantities share: the positions of those quantities.
_Blocks = Mapping[frozenset[str], Sequence[int]]
# SQLite refuses the first; the others are kept for tablekit's own tables, present and future.
_RESERVED_PREFIXES = ("sqlite_", "tk_", "alembic_")


def drop_views(connection: sqlite3.Connection) -> None:
    for (name,) in connection.execute("SELECT view_name FROM tk_tables").fetchall():
        connection.execute(f"DROP VIEW IF EXISTS {quote(name)}")


def create_views(connection: sqlite3.Connection) -> None:
    for entry in load_entries(connection):
        connection.execute(view_sql(entry.info, entry.view_name))
        # SQLite checks a view only when it is read.
        connection.execute(f"EXPLAIN SELECT * FROM {quote(entry.view_name)}").close()


def view_sql(info: TableInfo, name: str) -> str:
    blocks: dict[frozenset[str], list[int]] = {}
    for position, quantity in enumerate(info.quantities):
        if not quantity.echo:
            blocks.setdefault(frozenset(quantity.keys), []).append(position)
    columns = list(_columns(info))
    listed = "\n".join(
        f"  {inner} AS {quote(outer)}{',' * (number < len(columns))}  -- {one_line(comment)}"
        for number, (inner, outer, comment) in enumerate(columns, 1)
    )
    pivots = ",\n".join(f"{_alias(block)} AS ({_pivot(info, block)})" for block in blocks.values())
    rows = "\n  UNION ALL\n".join(_rows(info, keys, blocks) for keys in blocks)
    return (
        f"CREATE VIEW {quote(name)} AS\n"
        f"-- {one_line(info.title or info.id)}: clean values from {one_line(info.source)}\n"
        f"SELECT\n{listed}\nFROM (WITH {pivots}\n{rows})\n"
        f"GROUP BY {', '.join(inner for inner, _, _ in columns)}\nORDER BY min(start)"
    )


def _columns(info: TableInfo) -> Iterator[tuple[str, str, str]]:
    """Each column's name inside the query, its name in the view, and what it holds."""
    values, statuses = column_names(info)
    shown = [(position, each) for position, each in enumerate(info.quantities) if not each.echo]
    for position, key in enumerate(info.keys):
        yield f"k{position}", values[key.name], _describe(key)
    for position, quantity in shown:
        yield f"v{position}", values[quantity.name], _describe(quantity)
    for position, quantity in shown:
        yield f"s{position}", statuses[quantity.name], f"how far to trust {quantity.name}"


def _describe(variable: Key | Quantity) -> str:
    return (variable.title or variable.name) + (f" [{variable.unit}]" if variable.unit else "")


def _alias(block: Sequence[int]) -> str:
    return f"tk_block{block[0]}"


def _pivot(info: TableInfo, block: Sequence[int]) -> str:
    """One row for each set of keys; keys that are printed twice give two rows."""
    items = ["min(cell) AS start"]
    for position, key in enumerate(info.keys):
        value = f"json_extract(keys, '$[{position}]')"
        items.append(f"max({value if key.label else f'CAST({value} AS REAL)'}) AS k{position}")
    for position in block:
        value = "text" if info.quantities[position].textual else "value"
        items.append(f"max(CASE quantity WHEN {position} THEN {value} END) AS v{position}")
        items.append(f"max(CASE quantity WHEN {position} THEN status_label END) AS s{position}")
    return (
        "\n  SELECT " + ",\n    ".join(items) + "\n  FROM (SELECT *, row_number() OVER "
        "(PARTITION BY inputs, quantity ORDER BY cell) AS copy FROM tk_current\n"
        f"    WHERE table_id = {literal(info.id)} AND status != {Status.SPURIOUS.value} "
        f"AND quantity IN ({', '.join(map(str, block))}))\n  GROUP BY inputs, copy"
    )


def _rows(info: TableInfo, keys: frozenset[str], blocks: _Blocks) -> str:
    """The rows of one block that no wider block shows, with the values of narrower ones."""
    own = _alias(blocks[keys])
    items = [f"{own}.start", *(f"{own}.k{position}" for position in range(len(info.keys)))]
    joins, unmatched = [], ["1"]
    for other_keys, block in blocks.items():
        other = _alias(block)
        for name in (f"{letter}{position}" for position in block for letter in "vs"):
            items.append(f"{other}.{name}" if other_keys <= keys else f"NULL AS {name}")
        if other_keys < keys or other_keys > keys:
            shared = [n for n, key in enumerate(info.keys) if key.name in keys & other_keys]
            matching = " AND ".join(f"{other}.k{n} IS {own}.k{n}" for n in shared) or "1"
            joins.append(f"\n  LEFT JOIN {other} ON {matching}")
        if other_keys > keys:
            unmatched.append(f"{other}.start IS NULL")
    return f"  SELECT {', '.join(items)} FROM {own}{''.join(joins)} WHERE {' AND '.join(unmatched)}"


def quote(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def one_line(text: str) -> str:
    """`text` with nothing in it that could end an SQL comment or act on a terminal."""
    return "".join(char if char.isprintable() else " " for char in text)


def view_name(table_id: str, taken: Iterable[str]) -> str:
    """`pvc_pn10` for `pvc-pn10`, with a number after it if that name is in use."""
    name = re.sub(r"\W+", "_", table_id).strip("_")
    if not name or name[0].isdigit() or name.lower().startswith(_RESERVED_PREFIXES):
        name = f"t_{name}"
    return _unused(name, {each.lower() for each in taken})


def column_names(info: TableInfo) -> tuple[dict[str, str], dict[str, str]]:
    """The view's column for each key and quantity, and that for each quantity's status."""
    quantities = [quantity.name for quantity in info.quantities if not quantity.echo]
    taken: set[str] = set()

    def claim(wanted: str) -> str:
        name = _unused(one_line(wanted), taken)
        taken.add(name.lower())
        return name

    # A name that SQL can tell from all before it is settled first, so that no suffix takes it.
    names = [*(key.name for key in info.keys), *quantities]
    first = {name.lower(): name for name in reversed(names)}
    values = {name: claim(name) for name in sorted(names, key=lambda n: first[n.lower()] != n)}
    return values, {name: claim(f"{values[name]}_status") for name in quantities}


def _unused(name: str, taken: set[str]) -> str:
    """SQL ignores case, so `d` beside `D` becomes `d_2`."""
    candidate, count = name, 1
    while candidate.lower() in taken:
        count += 1
        candidate = f"{name}_{count}"
    return candidate
