"""A formula with its constants and printing habits, and the cells that it is tried on."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from tablekit.laws.expression import Formula
from tablekit.model.arrays import Bools, Floats, Ints
from tablekit.reconcile.workspace import Env

# Half a unit, and room for binary fractions, so that a tie may be rounded either way.
HALF = 0.5 + 1e-6
_CUT = 0.5 - 1.5e-6
ONE_OFF = 1.5  # units; up to here the last digit is off by one, as it often is in old tables
# Digits beyond these are noise of double precision, in the table or in our own arithmetic.
_MOST_DIGITS = 13
_REACH = 330
_POWERS = np.array([float(f"1e{exponent}") for exponent in range(-_REACH, _REACH)])
# What one cell that misses the last digit costs, in nats, before the size of the miss counts.
_MISS = 2.0
_DENOMINATORS = (3, 6, 12, 4, 8, 16, 32, 64)  # of the fractions that are printed as decimals
_FINE = 0.35  # of a fraction's step; a key with a coarser last digit could be any of them


def magnitude(values: Floats) -> Ints:
    """The power of ten of the first digit; 0 for zero and for what is no number."""
    power = np.floor(np.log10(np.abs(values)) + 1e-12)
    return np.where(np.isfinite(power), power, 0).astype(np.int16)


def power(exponent: Ints) -> Floats:
    return _POWERS.take(exponent + _REACH, mode="clip")


def is_multiple(values: Floats, exponent: Ints) -> Bools:
    scaled = values / power(exponent)
    return np.asarray(np.abs(scaled - np.rint(scaled)) < 1e-9 + 1e-14 * np.abs(scaled))


def round_to(values: Floats, exponent: Ints, truncate: bool = False) -> Floats:
    """The nearest double to the decimal that a person would write; ties go away from zero."""
    scale = power(np.abs(exponent))
    scaled = np.abs(np.where(exponent < 0, values * scale, values / scale))
    units = np.copysign(np.floor(scaled * (1 + 4e-16) + (1e-9 if truncate else 0.5 + 1e-9)), values)
    return np.where(exponent < 0, units / scale, units * scale) + 0.0


def _fractions(keys: Floats, unit: float) -> Floats:
    found = keys
    for parts in reversed([parts for parts in _DENOMINATORS if unit * parts < _FINE]):
        exact = np.rint(keys * parts) / parts
        found = np.where(np.abs(exact - keys) <= HALF * unit, exact, found)
    return found


def _looked_up(keys: Floats, printed: Floats, exact: Floats) -> Floats:
    at = np.minimum(np.searchsorted(printed, keys), len(printed) - 1)
    return np.where(printed[at] == keys, exact[at], keys)


@dataclass(frozen=True)
class Padding:
    """Zeros that only fill up a number, after some significant digits or below a power of ten."""

    digits: int = 99
    floor: int = -999

    def last(self, values: Floats) -> Ints:
        return np.maximum(magnitude(values) - self.digits + 1, self.floor)


@dataclass(frozen=True)
class Law:
    """A formula over printed keys and data columns, and how its results were written."""

    formula: Formula
    constants: Mapping[str, float]
    truncated: bool = False
    padding: Padding | None = None
    step: float = 0.0  # between the numbers that can be printed, if that is no power of ten
    loose_step: bool = False  # a number off the step is read at its own digits
    # Keys that are rounded fractions, as 0.313 is 5/16, each with the unit of its last digit.
    fractions: Mapping[str, float] = field(default_factory=dict)
    # Other rounded keys: their printed values in order, and those that the authors worked with.
    unrounded: Mapping[str, tuple[Floats, Floats]] = field(default_factory=dict)

    def evaluate(self, env: Env) -> Floats:
        exact = {n: _fractions(env[n], unit) for n, unit in self.fractions.items() if n in env}
        exact |= {n: _looked_up(env[n], *pair) for n, pair in self.unrounded.items() if n in env}
        values = self.formula.evaluate({**self.constants, **env, **exact})
        return np.where(np.isfinite(values), values, np.nan)

    def with_constants(self, changed: Mapping[str, float]) -> "Law":
        return replace(self, constants={**self.constants, **changed})

    def printed_like(self, other: "Law") -> "Law":
        """With the numbers filled up or rounded to a step as another law's are."""
        return replace(self, padding=other.padding, step=other.step, loose_step=other.loose_step)

    def last(self, number: Floats, last: Ints) -> Ints:
        """The last digit of printed numbers that carries meaning."""
        if self.padding is not None:
            padded = self.padding.last(number)
            last = np.where((padded > last) & is_multiple(number, padded), padded, last)
        return last

    def reading(self, number: Floats, last: Ints) -> tuple[Floats, Floats]:
        """The middle and the width of the interval that each printed number stands for."""
        unit = np.fmax(power(self.last(number, last)), np.abs(number) * 10.0**-_MOST_DIGITS)
        if self.step:
            on_step = is_multiple(number / self.step, np.array(0)) | (not self.loose_step)
            unit = np.fmax(unit, self.step * on_step)
        # A value that ends exactly at the last digit is not cut down to the one below.
        return (number + np.sign(number) * unit * _CUT if self.truncated else number), unit

    def written(self, values: Floats, last: Ints) -> Floats:
        """The values as the authors would have rounded them."""
        if self.step:
            return round_to(values / self.step, np.zeros_like(last), self.truncated) * self.step
        return round_to(values, last, self.truncated)


@dataclass(frozen=True)
class Sample:
    """Some readable cells of a quantity, with what its law reads there."""

    env: Env
    number: Floats
    last: Ints

    def __len__(self) -> int:
        return len(self.number)

    def take(self, which: Ints | Bools) -> "Sample":
        env = {name: values[which] for name, values in self.env.items()}
        return Sample(env, self.number[which], self.last[which])

    def thinned(self, most: int) -> "Sample":
        return self if len(self) <= most else self.take(choose(len(self), most))

    def errors(self, law: Law) -> Floats:
        """How far the print is from the law, in units of the last digit."""
        middle, unit = law.reading(self.number, self.last)
        return (middle - law.evaluate(self.env)) / unit

    def matches(self, law: Law) -> int:
        return int(np.count_nonzero(np.abs(self.errors(law)) <= HALF))

    def loss(self, law: Law) -> float:
        _, unit = law.reading(self.number, self.last)
        return float(misfit(self.errors(law), np.abs(self.number) / unit))


def choose(total: int, most: int) -> Ints:
    """At most so many positions, in order, at random but the same on every run."""
    if total <= most:
        return np.arange(total)
    return np.sort(np.random.default_rng(0).choice(total, most, replace=False))


def misfit(errors: Floats, sizes: Floats) -> Floats:
    """The cost of describing misses, summed over the last axis. It needs no scale of its own."""
    capped = np.fmin(np.abs(errors), sizes + 1)
    return np.asarray(np.where(capped <= HALF, 0, _MISS + np.log(2 * capped)).sum(axis=-1))
