"""The checks on a spec's formulas: each name has one number wherever it is read."""

from collections.abc import Collection
from graphlib import CycleError, TopologicalSorter

from tablekit.errors import FormulaError, SpecError, suggest
from tablekit.laws.expression import CONSTANTS, parse, split_equation
from tablekit.laws.tree import row_of
from tablekit.spec.describe import reach_of
from tablekit.spec.schema import TableSpec


def check_formula(
    table: TableSpec, where: str, text: str, known: Collection[str], neighbours: bool = True
) -> None:
    with table.blame(where):
        for name in sorted(parse(text).names - parse(text).columns):
            entry = table.entries.get(row_of(name)[0])
            rowed = entry is not None and entry.place is not None and not entry.is_matrix
            if row_of(name)[0] in known and not (rowed and neighbours):
                raise FormulaError(f"{name} needs a single printed column, and a value's law.")
        for name in sorted(name for name in parse(text).columns if name not in known):
            if name in table.entries or name in table.fit:
                raise FormulaError(f"cannot use {name!r}, which has no single number here.")
            if name not in CONSTANTS:
                raise FormulaError(f"nothing defines {name!r}. {suggest(name, known)}".strip())


def _usable(table: TableSpec) -> dict[str, dict[str, None]]:
    """For each quantity, the names that have one number wherever it has."""
    reach = {name: reach_of(table, name) for name in table.entries if table.is_numeric(name)}
    constants = dict.fromkeys([*table.constants, *table.fit])
    names = {
        own: dict.fromkeys(name for name, keys in reach.items() if keys <= own) | constants
        for own in {reach[name] for name in table.values if name in reach}
    }
    return {name: names[reach[name]] for name in table.values if name in reach}


def check_laws(table: TableSpec) -> None:
    usable = _usable(table)
    uses: dict[str, frozenset[str]] = {}
    for name, value in table.values.items():
        if value.formula is not None:
            check_formula(table, f"values.{name}.formula", value.formula, usable[name])
            uses[name] = parse(value.formula).names | parse(value.formula).implied
    try:
        TopologicalSorter(uses).prepare()
    except CycleError as error:
        circle = error.args[1]
        message = f"goes in a circle: {' needs '.join(reversed(circle))}."
        table.require(False, f"values.{circle[0]}.formula", message)
    used = frozenset().union(*uses.values())
    for name in table.fit:
        table.require(name in used, f"fit.{name}", "is in no formula.")


def check_statements(table: TableSpec) -> None:
    numeric = [name for name in table.values if table.is_numeric(name)]
    usable = _usable(table)
    for number, claim in enumerate(table.claims, 1):
        where = f"claims.{number}"
        with table.blame(f"{where}.formula"):
            left, right = split_equation(claim.formula)
            if left not in usable:
                raise SpecError(f"{left!r} is no value of the table. {suggest(left, numeric)}")
        check_formula(table, f"{where}.formula", right, usable[left])
        if claim.where is not None:
            check_formula(table, f"{where}.where", claim.where, usable[left], neighbours=False)
        table.require_count(f"{where}.line", claim.line)
        fraction = claim.within is None or 0 < claim.within < 1
        table.require(fraction, f"{where}.within", "should be a fraction, as 0.01 for 1%.")
    names = [n for n in (*table.entries, *table.constants) if table.is_numeric(n)]
    for name, (low, high) in table.valid.items():
        known = [entry for entry in table.entries if table.is_numeric(entry)]
        table.require(name in known, f"valid.{name}", f"is no key or value. {suggest(name, known)}")
        table.require(low < high, f"valid.{name}", "should go from the lowest to the highest.")
    for number, rule in enumerate(table.rules, 1):
        check_formula(table, f"rules.{number}", rule, names)
        table.require(parse(rule).columns & set(numeric), f"rules.{number}", "names no value.")
