"""The keys of cells as JSON text, made for all the cells at once."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tablekit.model.arrays import Bools, Floats, Ints, Texts
from tablekit.model.audit import Audit
from tablekit.store.jsontext import dumps, key_text


def key_lists(audit: Audit, indices: Ints) -> Texts:
    """Every key of these cells, each cell's as a JSON array with null where one does not apply."""
    texts = np.full(len(indices), "[", dtype=object)
    for position, key in enumerate(audit.info.keys):
        distinct, codes = factorize(audit.cells.inputs[key.name][indices])
        items = ["," * bool(position) + dumps(value if value != "" else None) for value in distinct]
        texts += np.array(items, dtype=object)[codes]
    return np.asarray(texts + "]")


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
