"""Give each quantity of a table that has no formula the law that its numbers bear out."""

from dataclasses import replace

import numpy as np

from tablekit.discover.catalogue.families import Catalogue, hinted, load_catalogue
from tablekit.discover.fit.trial import Printing
from tablekit.discover.sampling.scenes import key_arguments, placings
from tablekit.discover.sampling.sheet import Sheet, sheet_of
from tablekit.discover.search import Effort, Search, better
from tablekit.discover.separable.keys import with_factors, without_factors
from tablekit.laws.expression import parse
from tablekit.model.info import Inference, Key, Quantity, TableInfo
from tablekit.model.table import Table
from tablekit.reconcile.calibrate.law import choose, magnitude

_PLAIN = 4.0  # digits; no relation between columns is shorter than a law that costs so little
_LEAST_CELLS = 5  # with distinct values; fewer could not bear out any law
# A list may have many measured columns, and each costs a search in vain. After each of these counts
# of them, the effort goes down a step.
_PATIENCE = (1, 3, 6)


def find_laws(table: Table, catalogue: Catalogue | None = None) -> Table:
    """The table with a formula, marked as inferred, for each quantity in which one is found."""
    in_vain = 0
    # Blanks, zeros and keys outside a law's range travel through the arithmetic as NaN.
    with np.errstate(all="ignore"):
        for quantity in table.info.quantities:
            if not (quantity.formula or quantity.textual) and (sheet := _sheet(table, quantity)):
                families = load_catalogue() if catalogue is None else catalogue
                effort = Effort(sum(in_vain < most for most in _PATIENCE))
                table, settled = _search(table, quantity, sheet, families, effort)
                in_vain += not settled
    return table


def without_found_laws(table: Table) -> Table:
    """The table as it was before `find_laws`, for one that is to be audited afresh."""
    # Echoes and differences were inferred with the layout, and would not be found again.
    copies = {key.name for key in table.info.keys if key.copies}
    quantities = tuple(
        replace(q, formula=None, approximate=False, inferred=None)
        if q.inferred and not q.echo and not parse(q.formula or "0").names & copies
        else q
        for q in table.info.quantities
    )
    return without_factors(replace(table, info=replace(table.info, quantities=quantities)))


def _sheet(table: Table, quantity: Quantity) -> Sheet | None:
    printed = [page.values.get(quantity.name) for page in table.pages]
    if not any(part and part.text.size for part in printed):
        return None
    sheet = sheet_of(table, quantity.name)
    return sheet if len(np.unique(sheet.number[sheet.readable])) >= _LEAST_CELLS else None


def _search(
    table: Table, quantity: Quantity, sheet: Sheet, catalogue: Catalogue, effort: Effort
) -> tuple[Table, bool]:
    """The table, with the law if there is one, and whether that left no doubt."""
    info = table.info
    keys = next(iter(key_arguments(info, quantity, sheet)), ())
    columns = frozenset(other.name for other in info.quantities)
    printing = Printing(sheet, keys, columns, _units(table, sheet), info.decimal)
    titled: list[TableInfo | Quantity | Key] = [info, quantity, *info.keys]
    said = " ".join([quantity.name, *(f"{each.title} {each.original}" for each in titled)])
    search = Search(info, quantity, printing, hinted(catalogue, said), effort)
    placed = placings(sheet, quantity.keys)
    found = search.by_keys(placed)
    settled = bool(found and found.ends_search)
    if not sheet.is_matrix and not (found and settled and found.cost <= _PLAIN):
        # Even where the keys give a column, its authors may have taken the square of another.
        search = replace(search, effort=min(effort, Effort.DIRECT)) if settled else search
        found = better(found, search.by_columns(_may_read(info, quantity, sheet)))
    if sheet.is_matrix and (found is None or found.trend or not found.to_digit):
        split = with_factors(table, quantity, sheet, placed)
        if split and (found is None or split.length < found.length):
            return _with_law(split.table, quantity, split.formula, split.trend, split.how), False
    if not found:
        return table, False
    how = Inference(found.family.name, found.family.citation, found.agreeing, found.tested)
    return _with_law(table, quantity, found.formula.text, found.trend, how), settled


def _with_law(table: Table, quantity: Quantity, formula: str, trend: bool, how: Inference) -> Table:
    approximate = quantity.approximate or trend
    found = replace(
        quantity, formula=formula, approximate=approximate, throughout=False, inferred=how
    )
    quantities = tuple(found if q.name == found.name else q for q in table.info.quantities)
    return replace(table, info=replace(table.info, quantities=quantities))


def _may_read(info: TableInfo, quantity: Quantity, sheet: Sheet) -> list[str]:
    """The columns before it that do not rest on it, so that no two vouch for each other."""
    resting = {quantity.name, *(key.name for key in info.keys if key.copies == quantity.name)}
    for _ in info.quantities:
        resting |= {q.name for q in info.quantities if parse(q.formula or "0").names & resting}
    names = [q.name for q in info.quantities]
    return [
        name
        for name in names[: names.index(quantity.name)]
        if name not in resting and np.isfinite(sheet.inputs[name]).any()
    ]


def _units(table: Table, sheet: Sheet) -> dict[str, float]:
    """Of the last digit of each input that is long enough to be a rounded result."""
    page = table.pages[int(sheet.page[0])]
    printed = {name: key.printed for name, key in page.keys.items()} | dict(page.values)
    units = {}
    for name in sheet.inputs.keys() & printed.keys():
        picked = choose(printed[name].number.size, 1000)
        number, last = printed[name].number.take(picked), printed[name].last.take(picked)
        known = np.isfinite(number)
        if known.any() and np.median(magnitude(number[known]) - last[known]) >= 2:
            units[name] = 10.0 ** int(np.median(last[known]))
    return units
