"""Laying out a stored grid afresh, where an earlier release may have misread its layout."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, cast

import numpy as np

from tablekit.api.auditing import TableOptions, settings_of
from tablekit.errors import TablekitError
from tablekit.model.audit import Audit, Status
from tablekit.model.grid import Document
from tablekit.model.info import Key, Quantity, TableInfo
from tablekit.model.table import Table
from tablekit.spec import infer_table
from tablekit.store.reprint import number_in
from tablekit.store.review.decisions import Decision
from tablekit.store.review.marks import Finder

_CHANGED = (Status.CORRECTED, Status.RECOMPUTED, Status.SUSPECT, Status.SPURIOUS)
_OF_THE_FILE = ("table", "all", "pages", "encoding")  # options whose work the stored grid embodies


def other_layout(stored: Table, recorded: Mapping[str, Any] | None) -> Table | None:
    """The table as today's inference finds it in the grid, if that differs and no spec made it."""
    if _needed_a_spec(stored) if recorded is None else "spec" in recorded:
        return None
    found = list(_inferred(stored, _likely_options(stored) if recorded is None else [recorded]))
    found.sort(key=lambda table: not keeps_names(table.info, stored.info))
    return found[0] if found and list(_content(found[0])) != list(_content(stored)) else None


def keeps_names(first: TableInfo, second: TableInfo) -> bool:
    """Whether `first` has the variables of `second`, and no others but derived keys."""
    own, derived = _variables(first).keys(), {key.name for key in first.keys if key.formula}
    return own - derived <= _variables(second).keys() <= own


def improves(fresh: Audit, stored: Audit, history: Sequence[Decision]) -> bool:
    """Whether another layout checks and confirms no less, doubts no more, and keeps decisions.

    Other keys would change the user's view, so those must do strictly better.
    """

    def merit(audit: Audit) -> tuple[int, ...]:
        cells, finder = audit.cells, Finder(audit)
        return (
            int(np.sum((cells.status == Status.CONFIRMED) & ~cells.moved)),
            -int(np.sum(np.isin(cells.status, _CHANGED) | cells.moved)),
            -int(np.sum(cells.status == Status.UNCHECKED)),
            -sum(finder.is_stale(each) for each in history if not each.undone),
        )

    new, old = merit(fresh), merit(stored)
    same_keys = _leaders(fresh.info) == _leaders(stored.info)
    return all(a >= b for a, b in zip(new, old, strict=True)) and (same_keys or new != old)


def _needed_a_spec(table: Table) -> bool:
    """Whether the table holds what options cannot say. The first release recorded no spec."""
    info = table.info
    if info.claims or info.rules or info.pipe or info.citation or info.labels:
        return True
    keys = (key.printed for page in table.pages for key in page.keys.values() if key.labels is None)
    readings = {pair for each in keys for pair in zip(each.text, each.number, strict=True)}
    return any(each.approximate for each in info.quantities) or any(
        not text or abs(number_in(text, info.decimal)[0] - key) > 0  # a key that the spec gave
        for text, key in readings
        if np.isfinite(key)
    )


def _likely_options(stored: Table) -> list[Mapping[str, Any]]:
    """What a table of the first release may have been ingested with, the least binding first."""
    info = stored.info
    laws = {
        "formula": [f"{each.name} = {each.formula}" for each in info.quantities if each.formula],
        "fit": [each.name for each in info.constants if each.fit],
        "constants": {each.name: each.value for each in info.constants},
        "units": {name: each.unit for name, each in _variables(info).items() if each.unit},
        "decimal": info.decimal,
        "throughout": any(each.throughout for each in info.quantities),
    }
    along = {key.along: n for n, key in stored.pages[0].keys.items() if not info.key(n).follows}
    named = laws | {"rows": along.get("row"), "cols": along.get("column")}
    return [named] if "column" in along else [laws, named]


def _inferred(stored: Table, attempts: Sequence[Mapping[str, Any]]) -> Iterator[Table]:
    info, known = stored.info, _variables(stored.info)
    document = Document(info.source, "stored", [stored.grid], image_data=stored.image_data)

    def described(variable: Any) -> Any:
        former = known.get(variable.name, variable)
        return replace(variable, unit=former.unit, title=former.title, original=former.original)

    for options in attempts:
        own = {name: value for name, value in options.items() if name not in _OF_THE_FILE}
        with suppress(TablekitError):
            table = infer_table(document, settings_of(cast(TableOptions, own | {"id": info.id})))
            named = replace(
                table.info,
                keys=tuple(map(described, table.info.keys)),
                quantities=tuple(map(described, table.info.quantities)),
                title=info.title,
                source_digest=info.source_digest,
                notes=(*info.notes, *table.info.notes),
            )
            yield replace(table, info=named, grid=stored.grid)


def _leaders(info: TableInfo) -> set[str]:
    return {key for quantity in info.quantities for key in quantity.keys}


def _variables(info: TableInfo) -> dict[str, Key | Quantity]:
    return {key.name: key for key in info.keys} | {each.name: each for each in info.quantities}


def _content(table: Table) -> Iterator[object]:
    """What two layouts must share to be the same. `repr` makes NaN equal to itself."""
    yield [(key.name, key.follows, key.formula) for key in table.info.keys]
    for page in table.pages:
        parts = {**{name: key.printed for name, key in page.keys.items()}, **page.values}
        yield {n: (each.text.tolist(), repr(each.number.tolist())) for n, each in parts.items()}
