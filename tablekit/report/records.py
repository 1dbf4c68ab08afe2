"""An audit as the rows of the `cells` and `findings` views."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tablekit.model.arrays import Bools, Floats, Ints, Texts
from tablekit.model.audit import Audit, Finding, Status
from tablekit.report.jsontext import dumps, key_text

CELL_COLUMNS = (
    *("table_id", "quantity", "unit", "source", "line", "field", "part", "inputs"),
    *("printed_text", "printed", "computed", "value", "status", "moved", "cause"),
)
FINDING_COLUMNS = (
    *("table_id", "source", "line", "field", "scope", "cause", "printed_text", "corrected_text"),
    *("cell_count", "confidence", "message"),
)
STATUS_LABELS = np.array([status.label for status in Status], dtype=object)


def listed_cells(audit: Audit) -> Ints:
    """Indices of the cells that are rows of `cells`: all but those that restate a key."""
    echo = np.array([quantity.echo for quantity in audit.info.quantities], dtype=bool)
    return np.flatnonzero(~echo[audit.cells.quantity])


def status_counts(audit: Audit) -> Ints:
    """How many listed cells have each status."""
    return np.bincount(audit.cells.status[listed_cells(audit)], minlength=len(Status))


def cell_columns(audit: Audit) -> dict[str, NDArray[Any]]:
    """The `cells` view as arrays. NaN and None stand for NULL."""
    cells, info, at = audit.cells, audit.info, listed_cells(audit)
    quantity = cells.quantity[at]
    arrays = (
        np.full(len(at), info.id, dtype=object),
        np.array([each.name for each in info.quantities], dtype=object)[quantity],
        np.array([each.unit for each in info.quantities], dtype=object)[quantity],
        np.full(len(at), info.source, dtype=object),
        *(array[at] for array in (cells.line, cells.field, cells.part)),
        inputs_json(audit, at),
        *(array[at] for array in (cells.text, cells.printed, cells.computed, cells.value)),
        STATUS_LABELS[cells.status[at]],
        cells.moved[at].astype(np.int64),
        np.where(cells.cause[at] == "", np.array(None), cells.cause[at]),
    )
    return dict(zip(CELL_COLUMNS, arrays, strict=True))


def finding_row(audit: Audit, finding: Finding) -> tuple[object, ...]:
    """One row of the `findings` view."""
    own = (getattr(finding, name) for name in FINDING_COLUMNS[2:])
    return (audit.info.id, audit.info.source, *own)


def finding_rows(audit: Audit) -> list[tuple[object, ...]]:
    """The `findings` view, in the order of `audit.findings`."""
    return [finding_row(audit, finding) for finding in audit.findings]


def inputs_json(audit: Audit, indices: Ints) -> Texts:
    """The keys of these cells, each as a JSON object."""
    texts = np.full(len(indices), "{", dtype=object)
    for members in input_members(audit, indices, str):
        texts += members
    return texts + "}"


def input_members(audit: Audit, indices: Ints, escape: Callable[[str], str]) -> Iterator[Texts]:
    """For each key, what it adds to the JSON object of each cell: a member, or nothing."""
    begun = np.zeros(len(indices), dtype=bool)
    for key in audit.info.keys:
        located = np.array([key.name in each.keys for each in audit.info.quantities])
        if not located.any():
            continue
        values = audit.cells.inputs[key.name][indices]
        present = located[audit.cells.quantity[indices]] & is_present(values)
        distinct, codes = factorize(values)
        name = dumps(key.name)
        members = [
            escape(f"{name}: {dumps(value) if isinstance(value, str) else key_text(value)}")
            for value in distinct
        ]
        choices = np.array([*members, *(", " + member for member in members), ""], dtype=object)
        yield choices[np.where(present, codes + len(members) * begun, -1)]
        begun |= present


def is_present(values: Floats | Texts) -> Bools:
    """Where a key applies."""
    return np.asarray(values != "" if values.dtype == object else ~np.isnan(values))


def factorize(values: NDArray[Any]) -> tuple[list[Any], Ints]:
    """The distinct values, and for each of `values` its index among them."""
    if values.dtype != object:
        distinct, codes = np.unique(values, return_inverse=True)
        return distinct.tolist(), codes
    items = values.tolist()
    places = {item: index for index, item in enumerate(dict.fromkeys(items))}
    return list(places), np.fromiter(map(places.__getitem__, items), np.intp, len(items))
