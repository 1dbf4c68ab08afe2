"""From a stored audit back to the table as printed, so that it can be audited again."""

import math
from collections.abc import Iterator

import numpy as np

from tablekit.model.arrays import Ints
from tablekit.model.audit import NONE, Audit, KeyCells
from tablekit.model.table import Page, PageKey, Printed, Table
from tablekit.spec.fields import split_affixes
from tablekit.store.review.places import leader
from tablekit.text.formatting import full_last, significant
from tablekit.text.numbers import parse_number, parse_numbers

_DOUBLE_DIGITS = 15


def printed_table(verdicts: Audit) -> Table:
    """The table that these verdicts were made on: every number at its place in the print."""
    keys: list[list[KeyCells]] = [[] for _ in verdicts.pages]
    for each in verdicts.key_cells:
        keys[each.page].append(each)
    order = np.argsort(verdicts.cells.page, kind="stable")
    cells = np.split(order, np.searchsorted(verdicts.cells.page[order], range(1, len(keys))))
    pages = (
        Page(
            keys={each.key: _page_key(verdicts, each) for each in own_keys},
            values=dict(_values(verdicts, own_keys, own_cells)),
            first_line=span.first_line,
            last_line=span.last_line,
            title=span.title,
        )
        for span, own_keys, own_cells in zip(verdicts.pages, keys, cells, strict=True)
    )
    return Table(verdicts.info, tuple(pages), verdicts.grid, verdicts.image_data)


def printed_last(audit: Audit, at: Ints) -> Ints:
    """The power of ten of the last printed digit of these cells, whatever their verdicts."""
    cells = audit.cells
    printed = cells.printed[at]
    read, last = parse_numbers(cells.text[at], audit.info.decimal)
    # The text alone does not give a number that has a unit beside it, or a scale in its header.
    for index in np.flatnonzero((read != printed) & ~np.isnan(printed)):
        last[index] = full_last(printed[index], int(cells.last[at[index]]))
    return last


def printed_key(audit: Audit, keys: KeyCells, at: int) -> float:
    """A key's number as printed, in the table's unit even if it is `1 m` among millimetres."""
    if keys.finding[at] == NONE:
        return float(keys.value[at])
    printed, _ = number_in(keys.text[at], audit.info.decimal)
    corrected = audit.findings[keys.finding[at]].corrected_text
    repaired, _ = number_in(corrected or "", audit.info.decimal)
    if repaired > 0 and 0 < keys.value[at] < math.inf:
        power = math.log10(keys.value[at] / repaired)
        if math.isclose(power, round(power)):
            return significant(printed * 10.0 ** round(power), _DOUBLE_DIGITS)
    return printed


def number_in(heading: str, decimal: str) -> tuple[float, int]:
    """The 80 of `D=80 mm`, and its last digit. Keys may have another decimal mark than values."""
    found = split_affixes(heading)
    readings = (parse_number(found.number, mark) for mark in (decimal, ".", ",") if found)
    return next((each for each in readings if not math.isnan(each[0])), (math.nan, 0))


def _page_key(audit: Audit, keys: KeyCells) -> PageKey:
    label = audit.info.key(keys.key).label
    number, last = np.full(len(keys.text), np.nan), np.zeros(len(keys.text), dtype=np.int32)
    if not label:
        read, last = parse_numbers(keys.text, audit.info.decimal)
        number[:] = keys.value
        for at in np.flatnonzero(keys.finding != NONE).tolist():
            number[at] = printed_key(audit, keys, at)
        for at in np.flatnonzero(read != number).tolist():
            last[at] = number_in(keys.text[at], audit.info.decimal)[1]
    printed = Printed(keys.text, number, last, keys.line, keys.field, np.ones_like(keys.line))
    return PageKey(keys.along, printed, np.asarray(keys.value, dtype=object) if label else None)


def _values(audit: Audit, keys: list[KeyCells], at: Ints) -> Iterator[tuple[str, Printed]]:
    cells = audit.cells

    def extent(index: Ints, spanning: list[KeyCells]) -> int:
        return max([int(index.max(initial=0)) + 1, *(len(each.text) for each in spanning)])

    height = extent(cells.row[at], [each for each in keys if each.along == "row"])
    across = [each for each in keys if each.along == "column"]
    columns = (cells.text[at], cells.printed[at], printed_last(audit, at))
    columns_and_blanks = zip(
        (*columns, cells.line[at], cells.field[at], cells.part[at]),
        ("", np.nan, 0, 0, 0, 1),
        strict=True,
    )
    sources = list(columns_and_blanks)
    for position, quantity in enumerate(audit.info.quantities):
        own = cells.quantity[at] == position
        row, column = cells.row[at][own], cells.column[at][own]
        width = extent(
            column, [each for each in across if leader(audit, each.key) in quantity.keys]
        )
        arrays = [np.full((height, width), blank, dtype=source.dtype) for source, blank in sources]
        for array, (source, _) in zip(arrays, sources, strict=True):
            array[row, column] = source[own]
        yield quantity.name, Printed(*arrays)
