"""The part of a spec for cells that hold formulas: their symbols and their laws."""

import math
from collections.abc import Collection

from tablekit.errors import suggest
from tablekit.laws.expression import CONSTANTS, parse
from tablekit.model.info import Symbol
from tablekit.spec.schema import TableSpec


def symbols_of(table: TableSpec) -> tuple[Symbol, ...]:
    return tuple(
        Symbol(name, formula=given) if isinstance(given, str) else Symbol(name, *given)
        for name, given in table.symbols.items()
    )


def check_expressions(table: TableSpec) -> None:
    known = [*CONSTANTS, *table.constants]
    for name, given in table.symbols.items():
        if isinstance(given, str):
            _check_names(table, f"symbols.{name}", given, known)
        else:
            ordered = -math.inf < given[0] < given[1] < math.inf
            table.require(ordered, f"symbols.{name}", "should be a range, as [1, 3].")
        known.append(name)
    labelled = any(key.label for key in table.keys_along("row").values())
    for name, value in table.values.items():
        where = f"values.{name}.laws"
        fits = value.text and labelled and not value.is_matrix
        table.require(fits or not value.laws, where, "go with one `text` column and a `label` key.")
        for label, law in value.laws.items():
            _check_names(table, f"{where}.{label}", law, known)


def _check_names(table: TableSpec, where: str, formula: str, known: Collection[str]) -> None:
    with table.blame(where):
        names = parse(formula).names
    for name in sorted(names.difference(known)):
        table.require(False, where, f"{name!r} is not among `symbols`. {suggest(name, known)}")
