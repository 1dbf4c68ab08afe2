"""A quick fit of one family to a few cells, some of which are wrong.

Every reading of the inputs and every start is solved on several small sets of cells at once. The
best is then refined, with less and less weight on the cells that stay off.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import permutations, product

import numpy as np

from tablekit.discover.catalogue.families import Family
from tablekit.discover.catalogue.forms import LOGARITHM, Form
from tablekit.discover.sampling.scenes import Arguments, Scene
from tablekit.laws.expression import Formula
from tablekit.laws.tree import Name
from tablekit.model.arrays import Floats
from tablekit.reconcile.calibrate.law import ONE_OFF, Law, power

# Sets of cells for each start. With a tenth of the cells wrong, one of the fewest is all but sure
# to be clean; where there are few starts, more sets cost next to nothing and outlast more faults.
_SETS, _SOLVES = (8, 32), 64
_STEPS, _PROGRESS = 25, 0.03  # a fit stops when a step gains fewer nats a cell than this
_HOPELESS = 0.05  # a law solved directly that misses most cells by this share is not refined
PROMISING = 0.01  # a fit that scatters by more is no guess
_CLOSE = 3.0  # nats a cell; nearer than this, a second reading of the inputs may be the right one
_RARITY = 2.0  # the second reading of an input is taken to be four times as rare as the first
_STRIDES = np.array([1.0, 0.4, 0.1, 0.0])[:, None]
_NUDGE = 1e-6
ROUNDING = 12**-0.5  # standard deviation of rounding, in units of the last digit


@dataclass(frozen=True)
class Guess:
    """A family fitted to a scene's points."""

    family: Family
    scene: Scene
    law: Law  # over the table's names; all its constants are free
    loss: float  # nats a cell
    scatter: float  # relative, beyond rounding
    near: float  # the share of the points that it gives, but for the last digit


class Target:
    """The printed numbers that a fit aims at."""

    def __init__(self, number: Floats, unit: Floats) -> None:
        self.number, self.unit = number, unit
        # A value that passes through zero is no better known there than nearby.
        floor = np.median(np.abs(number)) / 4 if number.min() < 0 < number.max() else 0.0
        self.size = (np.abs(number) + floor) / unit + 1

    def errors(self, values: Floats) -> Floats:
        return np.fmin(np.abs(values - self.number) / self.unit, self.size)

    def loss(self, values: Floats) -> Floats:
        return np.asarray(np.log1p(self.errors(values)).mean(axis=-1))

    def scatter(self, errors: Floats) -> float:
        excess = np.sort(np.maximum(errors - 0.5, 0) / self.size)
        return float(excess[len(excess) // 2])

    def weights(self, values: Floats) -> Floats:
        errors = self.errors(values)
        sigma = np.hypot(ROUNDING, 1.5 * self.scatter(errors) * self.size)
        return np.asarray(1 / (sigma * self.unit * (1 + (errors / (3 * sigma)) ** 2)))


def guesses(families: Iterable[Family], scene: Scene, in_order: bool = False) -> Iterator[Guess]:
    """Fits of each family that has the scene's number of inputs, in one order of them or all."""
    points, count = scene.points, len(scene.arguments)
    if not len(points):
        return
    target = Target(points.number, power(points.last))
    for family in families:
        free = len(family.form.terms) + len(family.starts)
        if len(family.inputs) == count and len(points) > free + 1:
            for order in [range(count)] if in_order else permutations(range(count)):
                yield from _fit(family, scene, order, target)


def _fit(family: Family, scene: Scene, order: Sequence[int], target: Target) -> Iterator[Guess]:
    printed = {name: scene.values[at] for name, at in zip(family.inputs, order, strict=True)}
    readings = list(product(*family.inputs.values()))
    read = {
        name: {reading: reading.evaluate({"x": printed[name]}) for reading in options}
        for name, options in family.inputs.items()
    }
    inputs = {
        name: np.array([read[name][reading[at]] for reading in readings])[:, None]
        for at, name in enumerate(family.inputs)
    }
    starts = _starts(family, printed)
    problem = _Problem(family, target)
    for reading, start, solved in problem.screen(inputs, starts):
        own = {name: values[reading, 0] for name, values in inputs.items()}
        searched, solved, values = problem.refine(own, starts[start], solved)
        scatter = target.scatter(target.errors(values))
        constants = problem.constants(searched, solved)
        if scatter <= PROMISING and np.isfinite(list(constants.values())).all():
            arguments = tuple(
                how.substitute({"x": scene.arguments[at]})
                for how, at in zip(readings[reading], order, strict=True)
            )
            law = _bound(family, arguments, constants)
            near = float(np.mean(target.errors(values) <= ONE_OFF))
            ranks = zip(family.inputs.values(), readings[reading], strict=True)
            rarity = sum(math.log10(1 + options.index(how)) for options, how in ranks)
            read_so = replace(family, cost=family.cost + _RARITY * rarity)
            yield Guess(read_so, scene, law, float(target.loss(values)), scatter, near)


def _bound(family: Family, arguments: Arguments, constants: Mapping[str, float]) -> Law:
    """In the table's names. No name of a table holds a #, so no constant is taken for one."""
    names = {name: Formula(Name(f"#{name}")) for name in constants}
    formula = family.formula.substitute(names | dict(zip(family.inputs, arguments, strict=True)))
    return Law(formula, {f"#{name}": value for name, value in constants.items()})


def _starts(family: Family, printed: Mapping[str, Floats]) -> Floats:
    if not family.starts:
        return np.zeros((1, 0))
    sizes = {name: np.abs(v[np.isfinite(v)]).max(initial=0) for name, v in printed.items()}
    options = [[float(s.evaluate(sizes)) for s in starts] for starts in family.starts.values()]
    return np.array(list(product(*options)))


@cache
def subsets(count: int, size: int, sets: int) -> Floats:
    """Rows of ones and zeros, which pick cells from each of `size` stretches of the cells."""
    edges = np.linspace(0, count, min(size, max(count * 2 // 3, 1)) + 1).astype(np.int64)
    picked = np.random.default_rng(0).integers(edges[:-1], edges[1:], (sets, len(edges) - 1))
    masks = np.zeros((sets, count))
    np.put_along_axis(masks, picked, 1.0, axis=1)
    return masks


class _Problem:
    """Variable projection: for any searched constants, the others follow by least squares."""

    def __init__(self, family: Family, target: Target) -> None:
        self.form: Form = family.form
        self.searched, self.target = tuple(family.starts), target
        negative = self.form.link is LOGARITHM and np.median(target.number) < 0
        self.sign = -1.0 if negative and self.form.factors else 1.0
        self.linked = self.form.link.forward(self.sign * target.number)
        self.slope = np.abs(self.form.link.slope(target.number))

    def design(self, inputs: Mapping[str, Floats], searched: Floats) -> Floats:
        """(…, cells, terms + 1) for each row of searched constants. The last column is the rest."""
        env = {**inputs, **{n: searched[:, at, None] for at, n in enumerate(self.searched)}}
        shape = np.broadcast_shapes((len(searched), 1), *(v.shape for v in inputs.values()))
        design = np.empty((*shape, len(self.form.terms) + 1))
        for at, term in enumerate([*self.form.terms.values(), self.form.rest]):
            design[..., at] = term.evaluate(env)
        return design

    def values(self, design: Floats, solved: Floats) -> Floats:
        """(…, sets, cells) for constants of the shape (…, sets, terms)."""
        summed = solved @ design[..., :-1].swapaxes(-1, -2) + design[..., None, :, -1]
        return self.sign * self.form.link.back(summed)

    def weighted(self, design: Floats, weights: Floats) -> tuple[Floats, Floats]:
        """The rows of the least-squares problem, and the scale that each column was cut by."""
        rows = design.copy()
        rows[..., -1] = self.linked - design[..., -1]
        rows *= (weights / self.slope)[:, None]
        rows[~(np.abs(rows).sum(axis=-1) < 1e150)] = 0
        scale = np.abs(rows).max(axis=-2, keepdims=True) + 1e-300
        scale[..., -1] = 1
        return rows / scale, scale[..., :-1]

    def screen(
        self, inputs: Mapping[str, Floats], starts: Floats
    ) -> Iterator[tuple[int, int, Floats]]:
        """The best readings, each with its best start and the constants solved for it."""
        design, count = self.design(inputs, starts), len(self.form.terms)
        solved = np.zeros((*design.shape[:2], 1, 0))
        if count:
            rows, scale = self.weighted(design, 1 / (self.target.size * self.target.unit))
            sets = int(np.clip(_SOLVES // math.prod(design.shape[:2]), *_SETS))
            masks = subsets(len(self.linked), count + len(self.searched) + 1, sets)
            pairs = rows[..., :-1, None] * rows[..., None, :]
            normal = (masks @ pairs.reshape(*rows.shape[:-1], -1)).reshape(
                *rows.shape[:2], len(masks), count, count + 1
            )
            matrix = normal[..., :-1] + 1e-13 * np.eye(count)
            solved = np.linalg.solve(matrix, normal[..., -1:])[..., 0] / scale
        loss = self.target.loss(self.values(design, solved))
        least = loss.min(axis=(1, 2))
        for reading in np.argsort(least, kind="stable")[:2].tolist():
            if least[reading] == least.min() or least[reading] < min(least.min() + 0.5, _CLOSE):
                start, chosen = divmod(int(loss[reading].argmin()), loss.shape[2])
                yield reading, start, solved[reading, start, chosen]

    def refine(
        self, inputs: Mapping[str, Floats], searched: Floats, solved: Floats
    ) -> tuple[Floats, Floats, Floats]:
        design = self.design(inputs, searched[None])[0]
        values = self.values(design, solved[None])[0]
        loss, best = self.target.loss(values), (searched, solved, values)
        hopeless = self.target.scatter(self.target.errors(values)) > _HOPELESS
        if not len(searched) and (hopeless or not len(solved)):
            return best
        for step in range(_STEPS):
            weights = self.target.weights(values)
            options, designs = searched[None], design[None]
            if len(searched):
                options = searched + _STRIDES * self._step(inputs, searched, solved, weights)
                designs = self.design(inputs, options)
            rows, scale = self.weighted(designs, weights)
            solutions = np.array([_solve(part) for part in rows])[:, None] / scale
            tried = self.values(designs, solutions)[:, 0]
            misses = self.target.errors(tried) * self.target.unit * weights
            at = int(np.square(misses).sum(axis=1).argmin())
            searched, design, solved, values = options[at], designs[at], solutions[at, 0], tried[at]
            gain = loss - self.target.loss(values)
            if gain > 0:
                loss, best = loss - gain, (searched, solved, values)
            if gain < _PROGRESS * min(float(loss), 1) and (step or not len(searched)):
                break
        return best

    def _step(
        self, inputs: Mapping[str, Floats], searched: Floats, solved: Floats, weights: Floats
    ) -> Floats:
        """Gauss-Newton on all the constants, of which the searched ones' part is kept."""
        nudge = np.where(searched == 0, _NUDGE, searched * _NUDGE)
        designs = self.design(inputs, searched + np.vstack([0 * nudge, np.diag(nudge)]))
        sums = designs @ np.append(solved, 1)
        slopes = (sums[1:] - sums[0]).T / nudge
        rows, scale = self.weighted(np.hstack([slopes, designs[0]]), weights)
        return np.asarray((_solve(rows) / scale[0])[: len(searched)])

    def constants(self, searched: Floats, solved: Floats) -> dict[str, float]:
        found = dict(zip(self.form.terms, solved.tolist(), strict=True))
        for at, name in enumerate(name for name in self.form.terms if name in self.form.factors):
            found[name] = float(np.exp(found[name])) * (1.0 if at else self.sign)
        return found | dict(zip(self.searched, searched.tolist(), strict=True))


def _solve(rows: Floats) -> Floats:
    return np.asarray(np.linalg.lstsq(rows[:, :-1], rows[:, -1], rcond=1e-13)[0])
