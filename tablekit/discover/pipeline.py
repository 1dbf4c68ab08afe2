"""Give each quantity of a table that has no formula the law that its numbers bear out."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from tablekit.discover.catalogue import Catalogue, load_catalogue
from tablekit.discover.scenes import placings
from tablekit.discover.search import Search, better
from tablekit.discover.separable import Factors, find_factors
from tablekit.discover.sheet import Sheet, sheet_of
from tablekit.laws.expression import parse
from tablekit.model.arrays import Floats
from tablekit.model.info import Inference, Key, Quantity, TableInfo
from tablekit.model.table import Along, Page, PageKey, Printed, Table
from tablekit.reconcile.calibrate.law import choose, magnitude
from tablekit.text.formatting import significant

_LEAST_CELLS = 5  # with distinct values; fewer could not bear out any law
# A list may have many measured columns, and each costs a search in vain. After so many, the wider
# searches are left out, and then the catalogue too.
_THOROUGH, _PATIENCE = 2, 6
_FACTOR_DIGITS = 10


def find_laws(table: Table, catalogue: Catalogue | None = None) -> Table:
    """The table with a formula, marked as inferred, for each quantity in which one is found."""
    in_vain = 0
    # Blanks, zeros and keys outside a law's range travel through the arithmetic as NaN.
    with np.errstate(all="ignore"):
        for quantity in table.info.quantities:
            if not (quantity.formula or quantity.textual) and (sheet := _sheet(table, quantity)):
                families = load_catalogue() if catalogue is None else catalogue
                families = families if in_vain < _PATIENCE else ()
                table, settled = _search(table, quantity, sheet, families, in_vain < _THOROUGH)
                in_vain += not settled
    return table


def _sheet(table: Table, quantity: Quantity) -> Sheet | None:
    if not any(page.values[quantity.name].text.size for page in _pages(table, quantity)):
        return None
    sheet = sheet_of(table, quantity.name)
    return sheet if len(np.unique(sheet.number[sheet.readable])) >= _LEAST_CELLS else None


def _pages(table: Table, quantity: Quantity) -> list[Page]:
    return [page for page in table.pages if quantity.name in page.values]


def _search(
    table: Table, quantity: Quantity, sheet: Sheet, catalogue: Catalogue, thorough: bool
) -> tuple[Table, bool]:
    """The table, with the law if there is one, and whether the keys alone settled it."""
    info = table.info
    search = Search(info, quantity, sheet, catalogue, _units(table, sheet))
    found = search.by_keys(thorough)
    settled = bool(found and found.certain)
    if not settled and not sheet.is_matrix:
        columns = _may_read(info, quantity, sheet)
        lawless = [name for name in columns if not info.quantity(name).formula]
        found = better(found, search.by_columns(columns, lawless, thorough))
    unsolved = sheet.is_matrix and not (found and found.exact)
    if unsolved and (factored := _with_factors(table, quantity, sheet)):
        return factored, settled
    if not found:
        return table, settled
    inference = Inference(found.family.name, found.family.citation, found.agreeing, found.tested)
    return _with_law(table, quantity, found.formula.text, found.exact, inference), settled


def _with_law(table: Table, quantity: Quantity, formula: str, exact: bool, how: Inference) -> Table:
    approximate = quantity.approximate or not exact
    found = replace(
        quantity, formula=formula, approximate=approximate, throughout=False, inferred=how
    )
    quantities = tuple(found if q.name == found.name else q for q in table.info.quantities)
    return replace(table, info=replace(table.info, quantities=quantities))


def _may_read(info: TableInfo, quantity: Quantity, sheet: Sheet) -> list[str]:
    """The columns before it that do not rest on it, so that no two vouch for each other."""
    resting = {quantity.name}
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


def _with_factors(table: Table, quantity: Quantity, sheet: Sheet) -> Table | None:
    """The factors become unprinted keys that follow the printed ones."""
    pages = _pages(table, quantity)
    own = {name: key for name, key in pages[0].keys.items() if name in quantity.keys}
    down, across = ([n for n, key in own.items() if key.along == way] for way in ("row", "column"))
    if len(pages) != len(table.pages) or len(down) != 1 or len(across) != 1 or len(own) != 2:
        return None
    if len({tuple(page.keys[across[0]].printed.text) for page in pages}) > 1:
        return None
    decimal = table.info.decimal
    tried = ((placed, find_factors(sheet, placed, decimal)) for placed in placings(sheet, down))
    placed, factors = next((pair for pair in tried if pair[1]), (sheet, None))
    if factors and len(sheet.number) < sum(len(page.values[quantity.name].text) for page in pages):
        factors = find_factors(sheet_of(table, quantity.name, whole=True), placed, decimal)
    return _factored(table, quantity, factors, down[0], across[0]) if factors else None


def _factored(table: Table, quantity: Quantity, factors: Factors, down: str, across: str) -> Table:
    info = table.info
    word = "factor" if factors.is_product else "term"
    taken = [each.name for group in (info.keys, info.quantities, info.constants) for each in group]
    row, column = (_fresh(f"{way}_{word}", taken) for way in ("row", "column"))
    pages, start = [], 0
    for page in table.pages:
        height, width = (len(page.keys[name].printed.text) for name in (down, across))
        columns = np.append(factors.columns, np.full(width, np.nan))[:width]
        keys = {
            row: _given("row", factors.rows[start : start + height]),
            column: _given("column", columns),
        }
        pages.append(replace(page, keys={**page.keys, **keys}))
        start += height
    keys_ = (*info.keys, Key(row, follows=down), Key(column, follows=across))
    table = replace(table, info=replace(info, keys=keys_), pages=tuple(pages))
    formula, joined = (
        (f"{row}*{column}", "times") if factors.is_product else (f"{row} + {column}", "plus")
    )
    how = Inference(
        f"a {word} for each row {joined} one for each column", "", factors.agreeing, factors.tested
    )
    return _with_law(table, quantity, formula, factors.exact, how)


def _fresh(name: str, taken: Iterable[str]) -> str:
    folded = {other.casefold() for other in taken}
    return next(
        n for n in (name, *(f"{name}{i}" for i in range(2, len(folded) + 3))) if n not in folded
    )


def _given(along: Along, values: Floats) -> PageKey:
    numbers = np.array([significant(value, _FACTOR_DIGITS) for value in values.tolist()])
    zeros = np.zeros(len(values), dtype=np.int32)
    last = magnitude(numbers) - _FACTOR_DIGITS + 1
    return PageKey(
        along, Printed(np.full(len(values), "", dtype=object), numbers, last, zeros, zeros, zeros)
    )
