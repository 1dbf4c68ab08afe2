"""A stored table in the form that a question needs: its argument whole, or only a part of it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from tablekit.errors import TablekitError
from tablekit.laws import scope
from tablekit.laws.expression import parse
from tablekit.model.arrays import Bools, Floats, Texts
from tablekit.model.info import Constant, Key, TableInfo
from tablekit.query.amounts import to_number
from tablekit.store.clean import CleanTable

_SMALL = 50_000  # cells that compile in less time than the interpreter takes to start
_REACH = 12  # keys on each side of a point: enough to choose the scale and see the bend


def near(
    given: Mapping[str, object], info: TableInfo, inputs: Mapping[str, Floats | Texts]
) -> Bools:
    """Which cells one look-up needs, from every key at every cell. In a small table, all."""
    count = max(map(len, inputs.values()), default=0)
    needed = {key for quantity in info.quantities for key in quantity.keys}
    # A key that is left out might have one value near the point, and would then be taken as meant.
    if count <= _SMALL or len(given) + sum(key.whole for key in info.keys) < len(needed):
        return np.ones(count, dtype=bool)
    columns = {
        key.name: inputs[key.name] for key in info.keys if key.name in given and not key.label
    }
    cells = np.arange(count)
    # Pages before rows, since each page has rows of its own.
    for name in sorted(columns, key=lambda name: len(_distinct(columns[name][:_SMALL]))):
        try:
            value = to_number(name, given[name], info.key(name).unit)
        except TablekitError:
            continue  # the look-up itself will say what is wrong
        column = columns[name][cells]
        listed = _distinct(column)
        at = int(np.searchsorted(listed, value))
        if len(window := listed[max(at - _REACH, 0) : at + _REACH]):
            cells = cells[~((column < window[0]) | (column > window[-1]))]
    chosen = np.zeros(count, dtype=bool)
    chosen[cells] = True
    return chosen


def _distinct(column: Floats | Texts) -> Floats:
    values = np.unique(np.asarray(column, dtype=np.float64))
    return values[~np.isnan(values)]


def joined(clean: CleanTable) -> tuple[CleanTable, str] | None:
    """The table as a series in its whole argument, and the name of the part that this leaves out.

    The coarser part becomes another name for the whole, and the finer one is 0 in formulas.
    None if no argument is split.
    """
    info = clean.info
    whole = next((key for key in info.keys if key.whole), None)
    if whole is None or whole.formula is None:
        return None
    parts = sorted(parse(whole.formula).names & {key.name for key in info.keys})

    def total(values: Mapping[str, Floats]) -> Floats:
        zeros = dict.fromkeys(parts, np.zeros(1))
        return scope.evaluate(whole.formula or "", info, zeros | dict(values))

    def span(part: str) -> float:
        columns = [_distinct(each.inputs[part]) for each in clean.cells.values()]
        values = total({part: np.concatenate(columns)})
        return float(np.ptp(values[np.isfinite(values)])) if np.isfinite(values).any() else 0.0

    if len(parts) != 2:
        return None
    fine, coarse = sorted(parts, key=span)
    origin, one = total({coarse: np.array([0.0, 1.0])}).tolist()
    step = one - origin
    if not (step and np.isfinite(step)):
        return None

    # A whole that has no name of its own, only that of its parts, goes by the coarser one.
    unnamed = (origin, step) == (0, 1) and whole.name == f"{coarse}_{fine}"
    leader, alias = (coarse, whole.name) if unnamed else (whole.name, coarse)

    def rekeyed(key: Key) -> Key:
        if key.name == alias:
            formula = f"({leader} - {origin!r})/{step!r}"
            return replace(key, follows=leader, formula=formula, unit=info.key(coarse).unit)
        return replace(key, follows=leader) if key.follows in parts else key

    def whole_keys(keys: tuple[str, ...]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(leader if key in parts else key for key in keys))

    unit = info.key(leader).unit or (info.key(coarse).unit if step == 1 else "")
    first = replace(info.key(leader), follows=None, formula=None, unit=unit)
    others = [rekeyed(key) for key in info.keys if key.name not in (leader, fine)]
    info = replace(
        info,
        keys=(first, *others),
        quantities=tuple(replace(q, keys=whole_keys(q.keys)) for q in info.quantities),
        constants=(*info.constants, Constant(fine, 0.0)),
    )
    cells = {}
    for name, each in clean.cells.items():
        values = np.asarray(each.inputs[whole.name], dtype=np.float64)
        if fine not in clean.info.quantity(name).keys:
            values = total({coarse: np.asarray(each.inputs[coarse], dtype=np.float64)})
        values = np.round(values, 12)  # 2.1 + 0.1 and 2.2 + 0 are one argument
        inputs = {**each.inputs, whole.name: values, coarse: (values - origin) / step}
        cells[name] = replace(each, inputs=inputs)
    return replace(clean, info=info, cells=cells), fine
