"""Find the authors' arithmetic for one quantity, before any of its cells is judged."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tablekit import limits
from tablekit.errors import LimitError
from tablekit.laws import scope
from tablekit.laws.expression import CONSTANTS, Formula, parse
from tablekit.model.arrays import Bools, Floats, Ints
from tablekit.model.audit import NONE
from tablekit.reconcile.calibrate.constants import biweight, least_squares, refine, search
from tablekit.reconcile.calibrate.conventions import (
    Branch,
    Habit,
    arithmetic,
    coarse_steps,
    find_branch,
    find_habits,
    inline,
    needs_coarseness,
    paddings,
    rounded_midway,
)
from tablekit.reconcile.calibrate.extent import borne_out, leaning
from tablekit.reconcile.calibrate.law import Law, Sample, choose
from tablekit.reconcile.calibrate.noise import Noise, fit_noise, good_density, wrong_density
from tablekit.reconcile.calibrate.precision import find_step, odd_length
from tablekit.reconcile.calibrate.rounded import rounded_inputs, with_fractions, with_unrounded
from tablekit.reconcile.calibrate.snapping import roundest, snap_exact
from tablekit.reconcile.workspace import Env, Lattice, Panel

_SAMPLE = 2000  # cells; more would not change a constant
SPARE_CELLS = 2  # beyond one for each free constant, or the fit proves nothing
# Before cells are moved and keys solved, a law needs this much support to guide the search.
_GUIDING_SHARE, _GUIDING_LIKELIHOOD = 0.08, 4.0
# The odds of a good cell against a wrong one, when a cell is tried at another place.
_EXACT_ODDS, _SCATTERED_ODDS = 5.0, 1.0
_WORTH_POLISHING = 0.35  # a fit with a smaller share of good cells only guides the alignment
_FOUND = 0.7  # with this share of good cells, a fit needs no new search
_FOR_EXACT = 15.0  # nats in favour of constants that give the printed digits
_HABIT_IN_SCATTER = 15.0  # nats that a habit must gain where the values scatter anyway
_NARROWINGS = 3  # fitted constants move when cells are set aside, and other cells then lean
_ASIDE, _MOST_ASIDE = 0.05, 0.4  # fewer cells than the first share do not widen a tolerance
_TIGHTER = 0.8  # of the tolerance must be left, or the cells set aside were scatter after all
_MOST_SOLVED, _NOTHING_AMISS = 20_000, 0.95  # cells, and their good share, to solve for keys in
MOST_EVIDENCE = 10.0  # nats; no single cell is proof, however many digits it has


@dataclass(frozen=True)
class Fit:
    """A calibrated law, with the tolerance that the table itself shows."""

    law: Law
    noise: Noise
    given: Law  # before any habit was tried
    free: tuple[str, ...] = ()
    habits: tuple[Habit, ...] = ()
    branch: Branch | None = None

    @property
    def guides(self) -> bool:
        noise = self.noise
        return noise.good_share >= _GUIDING_SHARE and noise.likelihood >= _GUIDING_LIKELIHOOD

    @property
    def settled(self) -> bool:
        """Whether its constants need no new search."""
        return self.guides and (self.noise.exact or self.noise.good_share > _FOUND)

    def is_empirical(self, panel: Panel) -> bool:
        """Whether the law only describes the values, which were not computed from it."""
        return not self.noise.exact and (bool(self.free) or panel.quantity.approximate)

    def expect(self, env: Env, shape: tuple[int, ...]) -> "Expected":
        value = np.ascontiguousarray(np.broadcast_to(self.law.evaluate(env), shape))
        if self.noise.exact:
            return Expected(self, value, np.broadcast_to(0.0, shape))
        return Expected(self, value, self.noise.scatter(self.law, env, value))

    def everywhere(self, lattice: Lattice, panel: Panel) -> "Expected":
        return self.expect(lattice.all_inputs(panel), panel.shape)

    def at_home(self, lattice: Lattice, panel: Panel) -> "Expected":
        return self.everywhere(lattice, panel).at(panel.home_row, panel.home_column)

    def shares(self, lattice: Lattice, panel: Panel) -> tuple[Floats, Floats]:
        """The error and the tolerance of each cell, as shares of the law's value."""
        expected, (middle, unit) = self.at_home(lattice, panel), self.reading(panel)
        tolerance = self.noise.tolerance(expected.scatter, unit)
        return middle / expected.value - 1, tolerance / np.abs(expected.value)

    def reading(self, panel: Panel, cells: Ints | slice = slice(None)) -> tuple[Floats, Floats]:
        return self.law.reading(panel.printed.number[cells], panel.printed.last[cells])


@dataclass(frozen=True)
class Expected:
    """What a calibrated law gives at some places."""

    fit: Fit
    value: Floats
    scatter: Floats

    def at(self, row: Ints, column: Ints) -> "Expected":
        """NaN outside the lattice."""
        height, width = self.value.shape
        place = row * np.int64(width) + column
        value = self.value.take(place, mode="clip")
        value[(row < 0) | (row >= height) | (column < 0) | (column >= width)] = np.nan
        if self.fit.noise.exact:
            return Expected(self.fit, value, np.broadcast_to(0.0, value.shape))
        return Expected(self.fit, value, self.scatter.take(place, mode="clip"))

    def agrees(self, middle: Floats, unit: Floats) -> Bools:
        return np.abs(middle - self.value) <= self.fit.noise.tolerance(self.scatter, unit)

    def evidence(self, middle: Floats, unit: Floats, distance: Floats) -> Floats:
        """Nats for a number belonging here, against its being wrong by about `distance`."""
        noise = self.fit.noise
        if noise.exact:
            good = _EXACT_ODDS * self.agrees(middle, unit)
        else:
            sigma = noise.sigma(self.scatter, unit)
            good = _SCATTERED_ODDS * good_density((middle - self.value) / unit, sigma / unit)
        sizes = np.abs(middle) / unit
        odds = good / wrong_density(np.fmin(distance / unit, sizes + 1), sizes)
        return np.asarray(np.minimum(np.log1p(np.nan_to_num(odds)), MOST_EVIDENCE))


def sample_of(
    lattice: Lattice, panel: Panel, law: Law, every: bool = False, aside: Bools | None = None
) -> Sample:
    """Readable cells, at their present places, for which the law's inputs are known."""
    usable = panel.placed & np.isfinite(panel.printed.number)
    cells = np.flatnonzero(usable if aside is None else usable & ~aside)
    if not every:
        cells = cells[panel.finding[cells] == NONE]
        cells = cells[choose(len(cells), _SAMPLE)]
        cells = cells if law.step else cells[~odd_length(lattice, panel, cells)]
    env = lattice.inputs(panel.home_row[cells], panel.home_column[cells])
    env = {name: values for name, values in env.items() if name in law.formula.names}
    known = np.ones(len(cells), dtype=bool)
    for values in env.values():
        known &= ~np.isnan(values)
    return Sample(env, panel.printed.number[cells], panel.printed.last[cells]).take(known)


def expand(lattice: Lattice, formula: Formula, fits: Mapping[str, Fit]) -> Formula:
    """The formula with derived keys, and quantities that their own laws give, written out."""
    laws = {
        name: inline(law.formula, {c: v for c, v in law.constants.items() if c not in CONSTANTS})
        for name in formula.names & fits.keys() - lattice.data.keys()
        for law in [fits[name].law]
    }
    formula = _within_limits(formula.substitute(laws))
    for key in reversed(lattice.table.info.keys):
        if key.formula and key.name in formula.names:
            formula = _within_limits(formula.substitute({key.name: parse(key.formula)}))
    return formula


def _within_limits(formula: Formula) -> Formula:
    """Formulas that build on each other can double in size at every step."""
    try:
        parse(formula.text)
    except LimitError as error:
        raise LimitError(f"{error} That counts the keys and columns that it builds on.") from None
    return formula


def given_law(lattice: Lattice, formula: Formula, fits: Mapping[str, Fit]) -> Law:
    full = expand(lattice, formula, fits)
    constants = scope.constants_of(lattice.table.info)
    used = (full.names | full.implied) - lattice.axes.keys() - lattice.panels.keys()
    return Law(full, {name: value for name, value in constants.items() if name in used})


def calibrate(lattice: Lattice, panel: Panel, fits: Mapping[str, Fit]) -> Fit | None:
    """The fit of a quantity's law, or None if it has too few cells to test one."""
    formula = parse(panel.quantity.formula or "")
    law = replace(given_law(lattice, formula, fits), step=find_step(panel))
    free = tuple(c.name for c in lattice.table.info.constants if c.fit and c.name in law.constants)
    if len(free) > limits.FITTED_CONSTANTS:
        raise LimitError(
            f"The formula for {panel.name} has {len(free)} constants to fit; "
            f"the most is {limits.FITTED_CONSTANTS}."
        )
    midway = [
        rounded_midway(name, expand(lattice, parse(name), fits), -_usual(lattice.panels[name]))
        for name in sorted(formula.names & fits.keys() - lattice.data.keys())
    ]
    fit = fit_law(lattice, panel, law, free, midway, fits.get(panel.name))
    if fit is None or panel.quantity.approximate:
        return fit
    if unrounded := _from_unrounded_keys(lattice, panel, fit):
        return unrounded
    # A region that leaves the law by degrees passes for scatter, until it is set aside.
    trial: Fit | None = fit
    for _ in range(_NARROWINGS if free else 1):
        if trial is None or trial.noise.exact:
            break
        middle, unit = trial.reading(panel)
        aside = leaning(panel, (middle - trial.at_home(lattice, panel).value) / unit)
        if np.count_nonzero(aside) < _ASIDE * len(panel):
            break
        trial = fit_law(lattice, panel, law, free, midway, trial, aside)
        if trial and trial.guides and _is_tighter(lattice, panel, trial, fit, aside):
            return trial
    return fit


def _from_unrounded_keys(lattice: Lattice, panel: Panel, fit: Fit) -> Fit | None:
    """An exact fit, if the cells were computed from keys with more digits than are printed."""
    if len(panel) > _MOST_SOLVED or (fit.noise.exact and fit.noise.good_share > _NOTHING_AMISS):
        return None
    for name in sorted(rounded_inputs(lattice, fit.law, digits=2).keys() & lattice.axes.keys()):
        sample = sample_of(lattice, panel, fit.law, every=True)
        for start in (fit.given.printed_like(fit.law), fit.law):
            law = with_unrounded(start, sample, lattice.axes[name], bool(fit.free))
            if law and (noise := fit_noise(law, sample, {}, len(fit.free))).exact:
                habit = Habit(lambda law: law, f"more digits of {name} than are printed")
                habits = (*fit.habits, habit) if start is fit.law else (habit,)
                return replace(fit, law=law, noise=noise, habits=habits)
    return None


def _is_tighter(lattice: Lattice, panel: Panel, trial: Fit, fit: Fit, aside: Bools) -> bool:
    (errors, tolerances), (_, before) = (each.shares(lattice, panel) for each in (trial, fit))
    ratio = tolerances / before
    if np.count_nonzero(ratio < _TIGHTER) <= np.count_nonzero(ratio >= _TIGHTER):
        return False
    if trial.noise.exact:
        return borne_out(errors, tolerances, len(fit.free))
    # Where most cells lean, the differences are a smooth gap and no scatter at all.
    return bool(aside.mean() < _MOST_ASIDE)


def fit_law(
    lattice: Lattice,
    panel: Panel,
    given: Law,
    free: tuple[str, ...],
    extra: Sequence[Habit] = (),
    earlier: Fit | None = None,
    aside: Bools | None = None,
) -> Fit | None:
    sample = sample_of(lattice, panel, given, aside=aside)
    if len(sample) < (len(free) + SPARE_CELLS if free else 1):
        return None
    rounded = rounded_inputs(lattice, given)
    if free:
        starts = [given.with_constants(earlier.given.constants)] if earlier else []
        if not (earlier and earlier.settled):
            starts += search(given, free, sample.thinned(_SAMPLE // 4))
        given = refine(min(starts, key=sample.loss), free, sample)
    choices = [[*paddings(sample), *([] if given.step else coarse_steps(sample))]]
    if not panel.quantity.approximate:
        stated = [constant.name for constant in lattice.table.info.constants]
        choices += [*([habit] for habit in extra), *arithmetic(given, free, stated)]
    law, habits = find_habits(given, free, sample, choices)
    if not needs_coarseness(law, given, sample):
        law, habits = find_habits(given, free, sample, choices[1:])
    law = with_fractions(lattice, law, sample)
    law = refine(law, free, sample) if habits or law.fractions else law
    branch = find_branch(law, sample)
    law = branch.used if branch else law
    noise = fit_noise(law, sample, rounded, len(free))
    idle = law.truncated and not sample.matches(law)
    if habits and (idle or not noise.exact):
        # Where values scatter, another π or exponent is easily fitted to the noise.
        plain = refine(given.printed_like(law), free, sample)
        plain_noise = fit_noise(plain, sample, rounded, len(free))
        if idle or noise.likelihood < plain_noise.likelihood + _HABIT_IN_SCATTER:
            law, noise, habits, branch = plain, plain_noise, [], None
    if free and noise.good_share >= _WORTH_POLISHING:
        law, noise = _polish(law, noise, free, sample, rounded)
    return Fit(law, noise, given, free, tuple(habits), branch)


def _polish(
    law: Law, noise: Noise, free: Sequence[str], sample: Sample, rounded: Mapping[str, float]
) -> tuple[Law, Noise]:
    """Fit the constants under the noise that was found, and round them as far as it allows."""
    for _ in range(0 if noise.exact else 2):
        law = least_squares(law, free, sample, _weights(law, noise, sample))
        noise = fit_noise(law, sample, rounded, len(free))
    laws = [] if noise.exact else [roundest(law, free, sample, _weights(law, noise, sample))]
    if noise.exact or sample.matches(law) > _FOUND * noise.good_share * len(sample):
        laws.append(snap_exact(law, free, sample))
    tried = [(option, fit_noise(option, sample, rounded, len(free))) for option in laws]
    return max(tried, key=lambda pair: pair[1].likelihood + pair[1].exact * _FOR_EXACT)


def _weights(law: Law, noise: Noise, sample: Sample) -> Floats:
    _, unit = law.reading(sample.number, sample.last)
    expected = np.broadcast_to(law.evaluate(sample.env), unit.shape)
    return biweight(
        sample.errors(law), noise.sigma(noise.scatter(law, sample.env, expected), unit) / unit
    )


def _usual(panel: Panel) -> int:
    return int(np.median(panel.printed.last)) if len(panel) else 0
