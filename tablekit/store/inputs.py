"""What the views and the exports both make of cells, for all the cells at once."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tablekit.model.arrays import Bools, Floats, Ints, Texts
from tablekit.model.audit import Audit, Cells, Status
from tablekit.store.jsontext import dumps, key_text


def listed_cells(audit: Audit) -> Ints:
    """Indices of the cells that are rows of `cells`: all but those that restate a key."""
    echo = np.array([quantity.echo for quantity in audit.info.quantities], dtype=bool)
    return np.flatnonzero(~echo[audit.cells.quantity])


def clean_texts(cells: Cells) -> Texts:
    """The printed texts, but a reviewer's in place of each that was corrected."""
    if cells.clean_text is None:
        return cells.text
    return np.where(cells.clean_text == "", cells.text, cells.clean_text)


def text_values(cells: Cells) -> Texts:
    """As `clean_texts`, with "" for a suspect text, which like a suspect number has no value."""
    return np.where(cells.status == Status.SUSPECT, np.array("", object), clean_texts(cells))


def inputs_json(audit: Audit, indices: Ints) -> Texts:
    """The keys of these cells, each as a JSON object."""
    texts = np.full(len(indices), "{", dtype=object)
    for members in input_members(audit, indices, str):
        texts += members
    return np.asarray(texts + "}")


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


def groups(columns: Iterable[NDArray[Any]], count: int) -> Ints:
    """A number below `count` for each row of the columns, which equal rows share."""
    numbers: Ints = np.zeros(count, dtype=np.int64)
    for column in columns:
        distinct, codes = factorize(column)
        numbers = numbers * len(distinct) + codes
        if numbers.max(initial=0) >= count:
            numbers = np.unique(numbers, return_inverse=True)[1]
    return numbers


def earlier_alike(values: Ints) -> Ints:
    """For each value, how many before it are equal to it."""
    order = np.argsort(values, kind="stable")
    counts = np.empty(len(values), dtype=np.int64)
    counts[order] = np.arange(len(values)) - np.searchsorted(values[order], values[order])
    return counts
