"""The checks on a table's spec that need no file: places, names and formulas."""

import math
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from graphlib import CycleError, TopologicalSorter

from tablekit import limits
from tablekit.errors import FormulaError, LimitError, SpecError, TablekitError, suggest
from tablekit.laws.expression import CONSTANTS, parse, split_equation
from tablekit.spec.describe import follows_of, reach_of
from tablekit.spec.ranges import columns_of, is_matrix, parse_range, parse_ranges
from tablekit.spec.schema import Entry, KeySpec, TableSpec, ValueSpec

# The most that one table may have, each far above what a printed table needs.
MOST = {"keys": 32, "values": 2_000, "claims": 200, "rules": 200}
MOST_PIECES = 20  # lines of a row, numbers in a field, or columns under a key

_ID = re.compile(r"[^\W_][\w.-]{0,99}")


@contextmanager
def blame(table: TableSpec, key: str) -> Iterator[None]:
    """Put the table and the key of the spec before the message of any error raised inside."""
    try:
        yield
    except TablekitError as error:
        kind = LimitError if isinstance(error, LimitError) else SpecError
        raise kind(f"table {table.id}, {key}: {error}") from None


def validate_table(table: TableSpec) -> None:
    """Raise a SpecError that names the first key which is wrong."""
    _check_layout(table)
    _check_names(table)
    known = [*table.constants, *table.fit]
    for name, key in table.keys.items():
        _check_place(table, f"keys.{name}", key)
        _check_key(table, name, key, known)
        known.append(name)
    for name, value in table.values.items():
        _check_place(table, f"values.{name}", value)
        _check_value(table, name, value)
    _check_sharing(table)
    _check_laws(table)
    _check_statements(table)
    _check_pipe(table)


def _require(holds: object, table: TableSpec, key: str, message: str) -> None:
    if not holds:
        raise SpecError(f"table {table.id}, {key}: {message}")


def _check_count(
    table: TableSpec, key: str, count: int | None, least: int = 1, most: int = limits.CELLS
) -> None:
    fine = count is None or least <= count <= most
    _require(fine, table, key, f"should be from {least} to {most:,}, not {count}.")


def _check_layout(table: TableSpec) -> None:
    _require(_ID.fullmatch(table.id), table, "id", "use up to 100 letters, digits, - and _.")
    _require(table.keys, table, "keys", "is empty. A table needs a key, such as its first column.")
    _require(table.values, table, "values", "is empty. A table needs a value.")
    for key, most in MOST.items():
        if len(getattr(table, key)) > most:
            raise LimitError(f"table {table.id}, {key}: a table may have {most:,} at most.")
    for key in ("lines", "grid", "page_start", "header_rows"):
        _require(getattr(table, key) not in ((), ""), table, key, "is empty.")
    grids = table.grid if isinstance(table.grid, tuple) else (table.grid,)
    with blame(table, "grid"):
        for written in grids:
            parse_range(1 if written is None else written)
    if table.lines is not None:
        _require(len(grids) == 1, table, "lines", "goes with one grid, not with a list of grids.")
        with blame(table, "lines"):
            for page in table.lines if isinstance(table.lines, tuple) else (table.lines,):
                parse_ranges(page)
    for count in table.header_counts if table.header_rows is not None else ():
        _check_count(table, "header_rows", count, least=0)
    _check_count(table, "lines_per_row", table.lines_per_row, most=MOST_PIECES)
    _check_count(table, "fold", table.fold)
    for column in table.ignore:
        _check_count(table, "ignore", column)


def _check_names(table: TableSpec) -> None:
    seen: dict[str, str] = {}
    for section in ("keys", "values", "constants", "fit"):
        for name in getattr(table, section):
            where = f"{section}.{name}"
            _require(is_name(name), table, where, "use letters, digits and _, a letter first.")
            _require(name not in seen, table, where, f"is also a name in {seen.get(name)}.")
            seen[name] = section
    for section, numbers in (("constants", table.constants), ("fit", table.fit)):
        for name, number in numbers.items():
            _require(math.isfinite(number), table, f"{section}.{name}", "should be finite.")


def is_name(text: str) -> bool:
    """Whether a formula can use it as it stands."""
    try:
        return text.isidentifier() and parse(text).names == {text} and parse(text).text == text
    except TablekitError:
        return False


def _check_place(table: TableSpec, where: str, entry: Entry) -> None:
    mixed = entry.column is not None and table.transposed
    _require(not mixed, table, f"{where}.column", "a table uses `row` or `column`, not both.")
    place = f"{where}.{'row' if table.transposed else 'column'}"
    with blame(table, place):
        columns = columns_of(entry)
    if columns:
        _check_count(table, place, columns.last)
        closed = columns.last is not None or not table.fold
        _require(closed, table, place, "needs an end, since the table has `fold`.")
    for key in ("every", "line", "part"):
        _check_count(table, f"{where}.{key}", getattr(entry, key), most=MOST_PIECES)
    stepless = entry.every == 1 or is_matrix(entry)
    _require(stepless, table, f"{where}.every", 'goes with a range of columns, such as "2-".')
    within = (entry.line or 1) <= table.lines_per_row
    _require(within, table, f"{where}.line", f"lines_per_row is only {table.lines_per_row}.")
    _require(entry.caption is None or entry.caption.strip(), table, f"{where}.caption", "is empty.")


def _check_key(table: TableSpec, name: str, key: KeySpec, earlier: Collection[str]) -> None:
    where = f"keys.{name}"
    printed = key.place is not None or key.header is not None
    ways = [printed or key.given is not None, key.caption, key.formula is not None, key.convert]
    choices = "`column`, `header`, `caption`, `given`, `formula` or `convert`"
    _require(sum(map(bool, ways)) == 1, table, where, f"needs one of {choices}.")
    _check_count(table, f"{where}.header", key.header)
    if key.header is not None:
        counts = table.header_counts
        within = counts[0] - min(counts) < key.header <= counts[0]
        _require(within, table, f"{where}.header", f"header_rows is {table.header_rows}.")
    if key.place is not None:
        message = "a key has one column, or else a `header` over a range of columns."
        _require(is_matrix(key) == (key.header is not None), table, where, message)
    if key.along == "column":
        message = 'heads columns, but no value has a range of columns such as "2-".'
        _require(any(map(is_matrix, table.values.values())), table, where, message)
    _check_given(table, where, key)
    outlined = not key.outline or (key.label and key.along == "row" and key.place is not None)
    _require(outlined, table, f"{where}.outline", "goes with a column of labels.")
    if key.formula is not None:
        _require(not key.label, table, f"{where}.label", "a formula gives numbers, not labels.")
        usable = [n for n in earlier if n not in table.fit and _is_numeric(table, n)]
        _check_formula(table, f"{where}.formula", key.formula, usable)
        _require(follows_of(table, name), table, f"{where}.formula", "uses no earlier key.")
    if key.follows is not None:
        free = [n for n in earlier if n in table.keys and not follows_of(table, n)]
        message = f"{key.follows!r} is no earlier, independent key. {suggest(key.follows, free)}"
        _require(key.follows in free, table, f"{where}.follows", message.strip())
    if key.convert:
        labels = [n for n, k in table.keys_along("row").items() if k.label and n in earlier]
        message = "should start with an earlier key that is a column of labels."
        _require(key.convert[0] in labels and not key.label, table, f"{where}.convert", message)


def _check_given(table: TableSpec, where: str, key: KeySpec) -> None:
    agrees = key.per is None or (key.given is not None and key.per == key.along)
    _require(agrees, table, f"{where}.per", "goes with a `given` list for a key not printed.")
    if key.given is None:
        return
    given = key.given if isinstance(key.given, tuple) else (key.given,)
    _require(given, table, f"{where}.given", "is empty.")
    message = "should hold names, since the key is a label." if key.label else "should be numbers."
    _require(isinstance(given[0], str) == key.label, table, f"{where}.given", message)


def _check_value(table: TableSpec, name: str, value: ValueSpec) -> None:
    where = f"values.{name}"
    placed = (value.place is None) != (value.caption is None)
    _require(placed, table, where, "needs one of `column`, `row` or `caption`.")
    alike = (value.caption is None) == (next(iter(table.values.values())).caption is None)
    _require(alike, table, where, "values in captions need a table of their own.")
    if value.caption is not None:
        paged = all(key.along in ("page", None) for key in table.keys.values())
        _require(paged, table, where, "a value in a caption has only captions for keys.")
    else:
        message = "needs a key that tells its rows apart, such as { column = 1 }."
        _require(table.keys_along("row"), table, where, message)
    if is_matrix(value):
        message = "a range of columns needs a key with a `header` to tell them apart."
        _require(table.keys_along("column"), table, where, message)
    if value.echo or value.approximate:
        flag = "echo" if value.echo else "approximate"
        _require(value.formula, table, f"{where}.{flag}", "goes with a formula.")
    _require(not value.text or value.formula is None, table, where, "text has no formula.")
    if table.lines_per_row > 1:
        _require(value.line, table, where, "needs a `line`, since a row has several.")


def _check_sharing(table: TableSpec) -> None:
    """Values in the same place must share out its numbers."""
    parts: dict[tuple[int, int], dict[str, int | None]] = {}
    for name, entry in table.entries.items():
        columns = columns_of(entry)
        if columns and not (isinstance(entry, KeySpec) and (entry.header or entry.label)):
            parts.setdefault((columns.first, entry.line or 0), {})[name] = entry.part
    for names in parts.values():
        last = list(names)[-1]
        where = f"{'keys' if last in table.keys else 'values'}.{last}"
        whole = sorted(part or 1 for part in names.values()) == list(range(1, len(names) + 1))
        message = f"the parts of the field that holds {', '.join(names)} should count 1, 2, …"
        _require(whole, table, f"{where}.part", message)


def _is_numeric(table: TableSpec, name: str) -> bool:
    if name in table.keys:
        return not table.keys[name].label
    return name not in table.values or not table.values[name].text


def _check_formula(table: TableSpec, where: str, text: str, known: Collection[str]) -> None:
    with blame(table, where):
        for name in sorted(name for name in parse(text).names if name not in known):
            if name in table.entries or name in table.fit:
                raise FormulaError(f"cannot use {name!r}, which has no single number here.")
            if name not in CONSTANTS:
                raise FormulaError(f"nothing defines {name!r}. {suggest(name, known)}".strip())


def _usable(table: TableSpec) -> dict[str, dict[str, None]]:
    """For each quantity, the names that have one number wherever it has."""
    reach = {name: reach_of(table, name) for name in table.entries if _is_numeric(table, name)}
    constants = dict.fromkeys([*table.constants, *table.fit])
    names = {
        own: dict.fromkeys(name for name, keys in reach.items() if keys <= own) | constants
        for own in {reach[name] for name in table.values if name in reach}
    }
    return {name: names[reach[name]] for name in table.values if name in reach}


def _check_laws(table: TableSpec) -> None:
    usable = _usable(table)
    uses: dict[str, frozenset[str]] = {}
    for name, value in table.values.items():
        if value.formula is not None:
            _check_formula(table, f"values.{name}.formula", value.formula, usable[name])
            uses[name] = parse(value.formula).names | parse(value.formula).implied
    try:
        TopologicalSorter(uses).prepare()
    except CycleError as error:
        circle = error.args[1]
        message = f"goes in a circle: {' needs '.join(reversed(circle))}."
        _require(False, table, f"values.{circle[0]}.formula", message)
    used = frozenset().union(*uses.values())
    for name in table.fit:
        _require(name in used, table, f"fit.{name}", "is in no formula.")


def _check_statements(table: TableSpec) -> None:
    numeric = [name for name in table.values if _is_numeric(table, name)]
    usable = _usable(table)
    for number, claim in enumerate(table.claims, 1):
        where = f"claims.{number}"
        with blame(table, f"{where}.formula"):
            left, right = split_equation(claim.formula)
            if left not in usable:
                raise SpecError(f"{left!r} is no value of the table. {suggest(left, numeric)}")
        _check_formula(table, f"{where}.formula", right, usable[left])
        if claim.where is not None:
            _check_formula(table, f"{where}.where", claim.where, usable[left])
        _check_count(table, f"{where}.line", claim.line)
        fraction = claim.within is None or 0 < claim.within < 1
        _require(fraction, table, f"{where}.within", "should be a fraction, as 0.01 for 1%.")
    names = [n for n in (*table.entries, *table.constants) if _is_numeric(table, n)]
    for number, rule in enumerate(table.rules, 1):
        _check_formula(table, f"rules.{number}", rule, names)
        _require(parse(rule).names & set(numeric), table, f"rules.{number}", "names no value.")


def _check_pipe(table: TableSpec) -> None:
    if table.pipe is None:
        return
    for role in ("flow", "size", "bore", "loss", "velocity"):
        name = getattr(table.pipe, role)
        keyed = role in ("size", "bore")
        names = list(table.keys if keyed else table.values if role == "loss" else table.entries)
        message = f"{name!r} cannot play this part. {suggest(name or '', names)}"
        _require(name is None or name in names, table, f"pipe.{role}", message)
