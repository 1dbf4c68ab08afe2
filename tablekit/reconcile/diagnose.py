"""Name the cause of each wrong cell, and no cause that is a coincidence."""

import math
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from tablekit.model.arrays import Bools, Floats, Ints
from tablekit.model.audit import NONE
from tablekit.reconcile.copies import SIDE_NAMES
from tablekit.reconcile.lattice import Panel
from tablekit.reconcile.law import power
from tablekit.reconcile.slips import Slip, find_slip, originals

COPY = "copied-neighbour"
# How often an error of a few units looks like this slip; each digit more leaves a tenth of it.
_CHANCE = {"wrong-digit": 0.5, "look-alike-digit": 0.15, "transposed-digits": 0.06, COPY: 0.1}
_OTHER_CHANCE = 0.1
_CLEAR = 0.004  # a chance below which a slip stands, even inside a drifting region
_NAMED, _PROPOSED = 0.6, 0.25  # probabilities from which a slip is named, and is mentioned

# Under an approximate law: how likely each slip is, shared among the ways it can strike a number.
_LIKELIHOOD = {
    "decimal-shift": 0.2 / 4, "lost-point": 0.1, "wrong-exponent": 0.05, "lost-sign": 0.05,
    "look-alike-digit": 0.2 / 6, "wrong-digit": 0.1 / 25, "transposed-digits": 0.05 / 3,
    "dropped-digit": 0.05 / 4, "doubled-digit": 0.03 / 4, "extra-digit": 0.02 / 40,
}  # fmt: skip
_NO_SLIP = 0.3  # the likelihood of an error that no slip explains
_TAIL = 20.0  # standard deviations out to which an error may just be an unusually large scatter
_OTHER_FORMAT = 0.03  # for an original with other decimals than the table prints
_WITHIN = 3.0  # standard deviations
_UNRIVALLED = 0.9  # the best original's share among all the originals


@dataclass
class Diagnosis:
    """The slips of some wrong cells."""

    cells: Ints
    slips: list[Slip | None]
    confidence: Floats
    chance: Floats = field(init=False)

    def __post_init__(self) -> None:
        self.chance = np.ones(len(self.cells))

    @property
    def clear(self) -> Bools:
        return self.chance < _CLEAR


def exact_slips(panel: Panel, cells: Ints, right: Floats, last: Ints, decimal: str) -> Diagnosis:
    """Compare each text with the one that the law gives."""
    text, number = panel.printed.text[cells].tolist(), panel.printed.number[cells].tolist()
    slips = [
        find_slip(*cell, decimal)
        for cell in zip(text, number, right.tolist(), last.tolist(), strict=True)
    ]
    found = Diagnosis(cells, slips, np.zeros(len(cells)))
    found.chance = _chances(slips) * 10.0 ** -_digits_off(panel, cells, right, last)
    return found


def _chances(slips: list[Slip | None]) -> Floats:
    return np.array([_CHANCE.get(s.cause, _OTHER_CHANCE) if s else np.inf for s in slips])


def _digits_off(panel: Panel, cells: Ints, right: Floats, last: Ints) -> Ints:
    """The power of ten of the error in units; large for a text that is no number."""
    units = np.abs(panel.printed.number[cells] - right) / power(last)
    return np.asarray(np.clip(np.nan_to_num(np.log10(units + 0.5), nan=9), 0, 9), dtype=np.int64)


def weigh(
    panel: Panel, found: Diagnosis, right: Floats, last: Ints, sides: Ints, open_: Bools
) -> None:
    """Keep a slip only where the table has more of its kind than chance would give."""
    slips, digits = found.slips, _digits_off(panel, found.cells, right, last)
    plain: dict[str, int] = defaultdict(int)
    for slip, side, counted in zip(slips, sides.tolist(), open_.tolist(), strict=True):
        if counted and (slip is None) != (side == NONE):
            plain[slip.cause if slip else COPY] += 1
    for index in np.flatnonzero(sides != NONE):
        slip = slips[index]
        rival = _LIKELIHOOD.get(slip.cause, 1.0) * (plain[slip.cause] + 1) if slip else 0.0
        if 0.04 * (plain[COPY] + 1) > rival:
            slips[index] = Slip(COPY, f"it is a copy of the value {SIDE_NAMES[sides[index]]}")
    causes = np.array([slip.cause if slip else "" for slip in slips], dtype=object)
    unexplained = np.bincount(digits[open_ & (causes == "")], minlength=10) + 0.5
    for cause in set(causes) - {""}:
        mine = open_ & (causes == cause)
        chance = _CHANCE.get(cause, _OTHER_CHANCE) * 10.0 ** -np.arange(10)
        # A third or so of the errors in the last digit look like no slip at all.
        by_chance = unexplained * chance / np.where(np.arange(10) == 0, 0.35, 1)
        seen = np.bincount(digits[mine], minlength=10)
        found.confidence[mine] = np.clip(1 - by_chance / np.maximum(seen, 1), 0, 0.99)[digits[mine]]
    for index in np.flatnonzero(found.confidence < _NAMED):
        slips[index] = None


def likely_slips(
    panel: Panel, cells: Ints, expected: Floats, sigma: Floats, last: Ints | None, decimal: str
) -> Diagnosis:
    """Search the originals that the scatter allows, and write the best into the proposals.

    `last` is the last digit that each should have, if the table keeps to a format.
    """
    found = Diagnosis(cells, [None] * len(cells), np.zeros(len(cells)))
    number, unit = panel.printed.number[cells], power(panel.printed.last[cells])
    columns = (
        panel.printed.text[cells],
        number,
        expected,
        sigma,
        np.full(len(cells), None) if last is None else last,
    )
    options = [
        _weigh_originals(text, printed, centre, spread, usual, decimal)
        for text, printed, centre, spread, usual in zip(*(c.tolist() for c in columns), strict=True)
    ]
    # An error with no slip is likelier in a table that has many, and close to the scatter.
    odds = (options.count([]) + _NO_SLIP) / (len(cells) - options.count([]) + 1)
    distance = np.maximum(np.abs(number - expected), unit)
    decades = np.nan_to_num(np.abs(np.log10(np.abs(number / expected))), posinf=0)
    density = unit / (16 * distance) * (1 + _TAIL * sigma / distance) / (1 + decades) ** 3
    others = np.nan_to_num(np.clip(odds, _NO_SLIP, 1) * density)
    for index, (cell, weights, other) in enumerate(zip(cells, options, others, strict=True)):
        if not weights:
            continue
        weight, value, own, slip = max(weights, key=lambda option: option[0])
        total = sum(option[0] for option in weights)
        found.confidence[index] = min(weight / (total + other), 0.99)
        if found.confidence[index] >= _PROPOSED:
            panel.proposal[cell], panel.last[cell] = value, own
        if found.confidence[index] >= _NAMED and weight >= _UNRIVALLED * total:
            found.slips[index] = slip
            found.chance[index] = (1 - found.confidence[index]) / 10
    return found


def _weigh_originals(
    text: str, number: float, centre: float, spread: float, usual: int | None, decimal: str
) -> list[tuple[float, float, int, Slip]]:
    options: dict[float, tuple[float, float, int, Slip]] = {}
    for value, last in originals(text, number, decimal):
        unit = 10.0 ** min(max(last, -300), 300)
        width = math.hypot(spread, unit / 2)
        if value == number or not abs(value - centre) <= _WITHIN * width or width > abs(centre) / 2:
            continue
        if slip := find_slip(text, number, value, last, decimal):
            density = math.exp(-(((value - centre) / width) ** 2) / 2) * unit / (2.5066 * width)
            weight = _LIKELIHOOD.get(slip.cause, 0.1) * min(density, 1.0)
            weight *= 1 if usual in (last, None) or slip.cause == "decimal-shift" else _OTHER_FORMAT
            if weight > options.get(value, (0.0,))[0]:
                options[value] = (weight, value, last, slip)
    return list(options.values())
