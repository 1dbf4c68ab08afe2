"""Faults that the keys show by themselves: unreadable keys, and lines out of order or missing."""

from collections.abc import Mapping

import numpy as np

from tablekit.model.arrays import Bools, Ints
from tablekit.model.audit import NONE
from tablekit.reconcile import messages
from tablekit.reconcile.calibrate.agreement import surveys
from tablekit.reconcile.calibrate.fit import Fit
from tablekit.reconcile.structure.relabel import KINDS, is_slip, key_finding, repair_key, support
from tablekit.reconcile.structure.sequence import Order, order_of, same
from tablekit.reconcile.workspace import Axis, Lattice
from tablekit.text.formatting import KEY_DIGITS, equation, shown, significant

_EVEN_STEPS = 3  # on both sides of a double step, before a line counts as missing


def check_keys(lattice: Lattice, fits: Mapping[str, Fit]) -> None:
    found = surveys(lattice, fits)
    axes = [axis for axis in lattice.axes.values() if axis.labels is None]
    for axis in axes:
        total, good = support(axis, found)
        _mend_from_steps(lattice, axis, untested=total == 0)
        order = order_of(axis)
        # A key between two that are out of order looks wrong too, unless its own step is even.
        odd = order.out_of_order & ~order.regular & (good == 0) & (total > 0)
        axis.doubtful[odd & (axis.finding == NONE)] = True
        _report_doubtful(lattice, axis)
    by_row = [a for a in lattice.axes.values() if (a.along == "row").any() and not a.key.follows]
    if len(by_row) == 1 and by_row[0].labels is None:
        order = order_of(by_row[0])
        _repeated_lines(lattice, by_row[0], order)
        _swapped_lines(lattice, by_row[0], order)
        _missing_lines(lattice, by_row[0], order)


def _mend_from_steps(lattice: Lattice, axis: Axis, untested: Bools) -> None:
    """Where no law can speak, even steps on both sides and one slip settle a key."""
    order = order_of(axis)
    odd = (np.isnan(axis.value) | order.out_of_order) & (axis.printed.text != "") & untested
    if not odd.any():
        return
    guesses = order.guesses
    for entry in np.flatnonzero(odd & same(guesses[:, 1:], guesses[:, :1]).all(axis=1)).tolist():
        value = significant(guesses[entry, 0], 12)
        if is_slip(lattice, axis, entry, value):
            why = "the keys on both sides go by even steps, and one slip makes the difference."
            repair_key(lattice, axis, entry, value, why, 0.9)


def _report_doubtful(lattice: Lattice, axis: Axis) -> None:
    unreadable = np.isnan(axis.value) & (axis.printed.text != "")
    for entry in np.flatnonzero(unreadable | axis.doubtful).tolist():
        start = (
            f"The {axis.key.name} “{axis.printed.text[entry]}” in line {axis.printed.line[entry]}"
        )
        if unreadable[entry]:
            cause = "unreadable"
            message = f"{start} is no number, so the values that it heads cannot be checked."
        else:
            cause = f"misread-{KINDS[axis.along[entry]]}"
            message = (
                f"{start} is out of order, and none of its values agrees with the law. "
                "They point to no other key, so they are left without a clean value."
            )
        axis.finding[entry] = lattice.report(key_finding(axis, entry, cause, message, 0.8))


def _next_line(axis: Axis, entries: Ints) -> Ints:
    """Those that the next entry follows directly, and not in another fold of the page."""
    return np.compress(axis.printed.field[entries] == axis.printed.field[entries + 1], entries)


def _repeated_lines(lattice: Lattice, axis: Axis, order: Order) -> None:
    twins = np.flatnonzero((order.shifted(1) == order.value) & (order.direction != 0))
    for entry in _next_line(axis, twins):
        row = (
            lattice.starts[axis.page[entry]]
            + entry
            - np.searchsorted(axis.page[:-1], axis.page[entry])
        )
        pairs = [(p, p.in_row(row), p.in_row(row + 1)) for p in lattice.panels.values()]
        equal = np.concatenate(
            [np.isin(p.printed.text[lower], p.printed.text[upper]) for p, upper, lower in pairs]
        )
        if 2 * equal.sum() > len(equal):
            lines = axis.printed.line[entry : entry + 2]
            message = (
                f"Line {lines[1]} repeats line {lines[0]}, with its {messages.key(axis, entry)}."
            )
            finding = lattice.report(key_finding(axis, entry + 1, "repeated-row", message, 0.99))
            for panel, _, lower in pairs:
                panel.discard(lower, finding)


def _swapped_lines(lattice: Lattice, axis: Axis, order: Order) -> None:
    four = np.array([order.shifted(-1), order.shifted(1), order.value, order.shifted(2)])
    sorted_if_swapped = (np.diff(four, axis=0) * order.direction > 0).all(axis=0)
    for entry in _next_line(axis, np.flatnonzero(sorted_if_swapped)):
        if (axis.finding[entry : entry + 2] == NONE).all():
            lines = axis.printed.line[entry : entry + 2]
            message = (
                f"Lines {lines[0]} and {lines[1]} have changed places: {messages.key(axis, entry)} "
                f"comes before {messages.key(axis, entry + 1)}. Their values stay with their keys."
            )
            lattice.report(key_finding(axis, entry, "swapped-rows", message, 0.9))


def _missing_lines(lattice: Lattice, axis: Axis, order: Order) -> None:
    half = (order.value - order.shifted(-1)) / 2
    gap = (order.direction != 0) & (half != 0)
    for back in (*range(-_EVEN_STEPS, 0), *range(1, _EVEN_STEPS + 1)):
        gap &= same(order.shifted(back) - order.shifted(back - 1), half)
    for entry in np.flatnonzero(gap).tolist():
        missing = equation(axis.key.name, order.value[entry] - half[entry], digits=KEY_DIGITS)
        message = (
            f"The row for {missing} is likely missing above line {axis.printed.line[entry]}: "
            f"the keys on both sides go by steps of {shown(abs(half[entry]))}."
        )
        lattice.report(key_finding(axis, entry, "missing-row", message, 0.7))
