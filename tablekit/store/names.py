"""SQL names for whatever users call their tables and variables."""

import re
from collections.abc import Iterable

from tablekit.model.info import TableInfo

# SQLite refuses the first; the others are kept for tablekit's own tables, present and future.
_RESERVED_PREFIXES = ("sqlite_", "tk_", "alembic_")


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
