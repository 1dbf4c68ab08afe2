"""Which values of a table go on a chart, and along which curves."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from tablekit.errors import QueryError, suggest
from tablekit.hydraulics.loss_chart import equal_velocities
from tablekit.model.arrays import Bools, Floats, Ints, Texts
from tablekit.model.audit import NONE, Audit, Status
from tablekit.model.info import Key, Quantity
from tablekit.query.amounts import Amount, to_number
from tablekit.report.formula_inputs import partner_cells
from tablekit.store.inputs import is_present
from tablekit.text.formatting import equation, shown, with_unit

_MOST_PANELS = 8  # more do not fit on a page
_MOST_CURVES = 40  # more cannot be told apart, so they are thinned evenly
_LISTED = 12  # values of a key in an error message


@dataclass(frozen=True)
class Curve:
    label: str
    x: Floats | Texts
    y: Floats  # clean; NaN where the table has no reliable value
    wrong: Floats  # as printed, where that is wrong; else NaN


@dataclass(frozen=True)
class Panel:
    """One quantity against one variable."""

    x_title: str
    y_title: str
    legend: str  # what the labels of the curves measure
    held: str  # such as "C = 120": the keys that do not vary
    curves: tuple[Curve, ...]
    guides: tuple[Curve, ...] = ()  # lines of equal velocity


def panels(audit: Audit, keys: Mapping[str, Amount], quantity: str | None) -> list[Panel]:
    """A panel for `quantity`, else for a pipe's loss, else for each quantity."""
    info = audit.info
    numeric = {each.name: each for each in info.quantities if not each.textual and not each.echo}
    quantity = quantity or (info.pipe.loss if info.pipe else None)
    if quantity is not None and quantity not in numeric:
        raise QueryError(
            f"{info.id} has no numbers called {quantity!r}. {suggest(quantity, numeric)}"
        )
    own = [key.name for key in info.keys if not key.follows]
    for name in keys.keys() - set(own):
        raise QueryError(f"{info.id} has no key {name!r} to hold fixed. {suggest(name, own)}")
    chosen = [numeric[quantity]] if quantity else list(numeric.values())[:_MOST_PANELS]
    if not chosen:
        raise QueryError(f"{info.id} holds no numbers to plot.")
    return [_panel(audit, each, keys) for each in chosen]


def _panel(audit: Audit, quantity: Quantity, keys: Mapping[str, Amount]) -> Panel:
    info, cells = audit.info, audit.cells
    at = np.flatnonzero(
        (cells.quantity == info.quantities.index(quantity)) & (cells.status != Status.SPURIOUS)
    )
    free = _by_role(audit, [name for name in quantity.keys if name not in keys])
    if not free:
        raise QueryError(f"Every key of {quantity.name} is held fixed, so there is no curve.")
    held = []
    for key in (info.key(name) for name in quantity.keys if name not in free[:2]):
        values = cells.inputs[key.name][at]
        value = _listed(key, values, keys[key.name]) if key.name in keys else _commonest(values)
        at = at[values == value]
        held.append(equation(key.name, value, key.unit))
    pipe = info.pipe if info.pipe and info.pipe.loss == quantity.name else None
    family = info.key(free[1]) if len(free) > 1 else None
    if pipe and not (family and family.name in (pipe.size, info.key(pipe.size).follows)):
        pipe = None
    across, x = _abscissa(audit, pipe.flow if pipe else free[0], at)
    shows = is_present(x) if x.dtype == object else np.isfinite(x)
    groups = _groups(cells.inputs[family.name][at] if family else np.zeros(len(at)), shows)
    if not groups:
        raise QueryError(f"{info.id} has no values of {quantity.name} to plot.")
    curves = tuple(
        _curve(audit, shown(value) if family else "", x[members], at[members])
        for value, members in groups
    )
    guides: tuple[Curve, ...] = ()
    if pipe:
        bores = (float(cells.inputs[pipe.bore][at[members]][0]) for _, members in groups)
        pipes = [(bore, np.asarray(c.x, float), c.y) for bore, c in zip(bores, curves, strict=True)]
        lines = equal_velocities(pipes, across.unit, info.key(pipe.bore).unit)
        guides = tuple(Curve(shown(v, unit), q, j, j * np.nan) for v, unit, q, j in lines)
    legend = _title(family) if family else ""
    return Panel(_title(across), _title(quantity), legend, ", ".join(held), curves, guides)


def _by_role(audit: Audit, names: list[str]) -> list[str]:
    """The key along the curves, the one that tells them apart, then the rest."""
    along = {keys.key: keys.along for keys in audit.key_cells}
    pipe = audit.info.pipe
    order = sorted(names, key=lambda n: ("row", "column", "page").index(along.get(n, "page")))
    rows = [name for name in order if along.get(name) == "row"]
    order = [*rows[-1:], *(name for name in order if name not in rows[-1:])]
    if pipe and pipe.size in order[1:]:
        order.insert(1, order.pop(order.index(pipe.size)))
    return order


def _abscissa(audit: Audit, name: str, at: Ints) -> tuple[Key | Quantity, Floats | Texts]:
    """A key's values at these cells, or those of the quantity that is printed beside them."""
    info, cells = audit.info, audit.cells
    if name in cells.inputs:
        return info.key(name), cells.inputs[name][at]
    quantity = info.quantity(name)
    partners = partner_cells(audit, info.quantities.index(quantity), at)
    return quantity, np.where(partners == NONE, np.nan, cells.value[partners])


def _groups(values: Floats | Texts, shows: Bools) -> list[tuple[float | str, Bools]]:
    distinct = np.unique(values[shows & is_present(values)]).tolist()
    step = -(-len(distinct) // _MOST_CURVES) or 1
    return [(value, shows & (values == value)) for value in distinct[::step]]


def _curve(audit: Audit, label: str, x: Floats | Texts, at: Ints) -> Curve:
    order = np.arange(len(x)) if x.dtype == object else np.argsort(x, kind="stable")
    value, printed = audit.cells.value[at][order], audit.cells.printed[at][order]
    return Curve(label, x[order], value, np.where(printed != value, printed, np.nan))


def _listed(key: Key, values: Floats | Texts, amount: Amount) -> float | str:
    listed = np.unique(values[is_present(values)]).tolist()
    if key.label:
        matches = [each for each in listed if each.casefold() == str(amount).casefold()]
    else:
        number = to_number(key.name, amount, key.unit)
        matches = [each for each in listed if np.isclose(each, number, rtol=1e-9, atol=0)]
    if not matches:
        some = ", ".join(map(shown, listed[:_LISTED])) + (", …" if len(listed) > _LISTED else "")
        raise QueryError(
            f"A chart shows listed values, and {key.name} = {amount} is none: "
            f"the table has {with_unit(some, key.unit)}."
        )
    first: float | str = matches[0]
    return first


def _commonest(values: Floats | Texts) -> float | str:
    """The value with the most cells; of equals, the middle one."""
    distinct, counts = np.unique(values[is_present(values)], return_counts=True)
    fullest: list[float | str] = distinct[counts == counts.max(initial=0)].tolist() or [np.nan]
    return fullest[len(fullest) // 2]


def _title(variable: Key | Quantity) -> str:
    named = variable.name in variable.title.split()
    text = variable.title if named else ", ".join(filter(None, (variable.title, variable.name)))
    return f"{text} ({variable.unit})" if variable.unit else text
