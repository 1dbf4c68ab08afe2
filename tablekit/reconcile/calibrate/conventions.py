"""The habits of arithmetic and printing that authors differ in, tried against the cells."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from itertools import product

import numpy as np

from tablekit.laws.expression import Formula, parse
from tablekit.laws.tree import Call, Name, Node, Number, rewrite, walk
from tablekit.model.arrays import Bools
from tablekit.reconcile.calibrate.constants import refine
from tablekit.reconcile.calibrate.law import HALF, Law, Padding, Sample, is_multiple, magnitude
from tablekit.text.formatting import shown

_PI = ("3.141592653589793", "22/7", "3.14", "3.1416", "3.142")
_GRAVITY = (("9.80665", "9.81", "9.8", "9.806", "9.807"), ("32.174", "32.2", "32.16", "32.17"))
# Spellings of one number. Hazen-Williams has two exponents and a coefficient, each rounded freely.
_ALIKE = (
    _PI,
    *_GRAVITY,
    ("19.6133", "19.62", "19.6"),
    ("64.348", "64.4", "64.32"),
    ("1.85", "1/0.54", "1.852"),
    ("4.87", "2.63/0.54", "4.8704", "4.871", "4.8655"),
    ("0.85", "0.849", "0.8492"),
    ("1.49", "1.486"),
    ("273.15", "273.16", "273"),
    ("1/3", "0.33", "0.333"),
    ("2/3", "0.67", "0.667"),
)
_CHANGE_COST = 6.0  # nats; a habit has to explain about three cells more
_MOST_AT_ONCE, _MOST_FITTED = 300, 64  # combinations; with more, habits are tried one at a time
_SAMPLE = 400
_PADDED_SHARE = 0.6  # of the cells must end in such zeros; chance gives a tenth
# Of the round cells this share must agree only as rounded, or so many for each that is not round.
_NEEDED_SHARE, _NEEDED_CELLS = 0.4, 2
_OFF_STEP, _STEP_EVIDENCE = 0.1, 8.0  # the share that slips may put off a step; nats for a step
_LEAST_CELLS = 8  # that agree with the other branch to the last digit
_PURITY = 0.95  # of the cells that tell the branches apart must fall on their side of the limit


@dataclass(frozen=True)
class Habit:
    """One way in which the authors' arithmetic may differ from the formula as given."""

    apply: Callable[[Law], Law]
    says: str = ""  # empty when it is no news
    departs: bool = False  # from a number that the formula states


def find_habits(
    law: Law, free: Sequence[str], sample: Sample, choices: Sequence[Sequence[Habit]]
) -> tuple[Law, list[Habit]]:
    """The law under the habits that explain the most cells, at most one of each choice."""
    sample = sample.thinned(_SAMPLE)
    choices = [choice for choice in choices if choice]

    def tried(habits: Sequence[Habit | None], start: Law) -> tuple[float, Law]:
        used = [habit for habit in habits if habit]
        base = law.with_constants({name: start.constants[name] for name in free})
        changed = refine(
            reduce(lambda x, habit: habit.apply(x), used, base), free, sample, quick=True
        )
        return sample.loss(changed) + _CHANGE_COST * len(used), changed

    chosen: Sequence[Habit | None] = [None] * len(choices)
    cost, best = sample.loss(law), law
    at_once = math.prod(len(c) + 1 for c in choices) <= (_MOST_FITTED if free else _MOST_AT_ONCE)
    while choices and cost > _CHANGE_COST:
        steps: list[Sequence[Habit | None]] = (
            list(product(*([None, *choice] for choice in choices)))
            if at_once
            else [[*chosen[:i], h, *chosen[i + 1 :]] for i, c in enumerate(choices) for h in c]
        )
        results = [tried(step, best) for step in steps]
        index = int(np.argmin([result[0] for result in results]))
        if results[index][0] > cost - 1:
            break
        chosen, (cost, best) = steps[index], results[index]
        if at_once:
            break
    return best, [habit for habit in chosen if habit]


def _value(spelling: str) -> float:
    return float(parse(spelling).evaluate({}))


def _others(value: float) -> Sequence[str]:
    for family in _ALIKE:
        if any(_value(spelling) == value for spelling in family):
            return [spelling for spelling in family if _value(spelling) != value]
    return ()


def _shown(spelling: str) -> str:
    return "the true π" if spelling == _PI[0] else spelling


def arithmetic(law: Law, free: Sequence[str], stated: Sequence[str]) -> list[list[Habit]]:
    """The choices for rounding, for each constant, and for each number in the formula."""
    choices = [[Habit(partial(replace, truncated=True), "truncation in place of rounding")]]
    for name, value in law.constants.items():
        others = () if name in free else _others(value)
        habits = []
        for other in others:
            says = f"{'π' if name == 'pi' else name} = {_shown(other)}"
            if name in stated:
                says += f" in place of {shown(value)}"
            elif name == "g" or other == _PI[0]:
                says = ""
            change = partial(Law.with_constants, changed={name: _value(other)})
            habits.append(Habit(change, says, departs=name in stated))
        choices.append(habits)
    literals = sorted({node.value for node in walk(law.formula.tree) if isinstance(node, Number)})
    for value in literals:
        choices.append(
            [
                Habit(
                    partial(_respelt, old=value, new=other),
                    f"{_shown(other)} in place of {shown(value)}",
                    departs=True,
                )
                for other in _others(value)
            ]
        )
    return choices


def _respelt(law: Law, old: float, new: str) -> Law:
    tree = rewrite(law.formula.tree, lambda node: parse(new).tree if node == Number(old) else None)
    return replace(law, formula=Formula(tree))


def rounded_midway(name: str, inner: Formula, decimals: int) -> Habit:
    """The habit of going on with another column's printed value, not its exact one."""
    rounded = parse(f"round(x, {decimals})").substitute({"x": inner})

    def change(node: Node) -> Node | None:
        return rounded.tree if node == inner.tree else None

    def apply(law: Law) -> Law:
        return replace(law, formula=Formula(rewrite(law.formula.tree, change)))

    return Habit(apply, f"{name} rounded as printed")


def inline(formula: Formula, constants: Mapping[str, float]) -> Formula:
    """The formula with numbers in place of the named constants."""
    return formula.substitute({name: Formula(Number(value)) for name, value in constants.items()})


def needs_coarseness(law: Law, given: Law, sample: Sample) -> bool:
    """Whether round numbers were made so. Where the law itself gives them, they are exact."""
    finer = law.printed_like(given)
    (_, unit), (_, own) = (each.reading(sample.number, sample.last) for each in (law, finer))
    coarse = sample.take(unit > own)
    matches, anyway = coarse.matches(law), coarse.matches(finer)
    needed = min(_NEEDED_SHARE * matches, _NEEDED_CELLS * (len(sample) - len(coarse)))
    return not len(coarse) or matches - anyway >= max(needed, _NEEDED_CELLS)


def coarse_steps(sample: Sample) -> list[Habit]:
    """The coarsest step such as 5, 25 or a sixteenth, of which nearly all cells are multiples."""
    unit = 10.0 ** int(np.median(sample.last))
    steps = [lead * unit * 10**tens for lead in (2, 5, 25) for tens in range(3)]
    steps += [1 / parts for parts in (8, 16, 32, 64) if unit * parts < 1]
    for step in sorted(steps, reverse=True):
        on_step = is_multiple(sample.number / step, np.array(0))
        by_chance = np.count_nonzero(on_step) * math.log(step / unit) < _STEP_EVIDENCE
        if np.count_nonzero(~on_step) <= max(_OFF_STEP * len(sample), 1) and not by_chance:
            return [Habit(partial(replace, step=step, loose_step=True))]
    return []


def paddings(sample: Sample) -> list[Habit]:
    """The coarsest significant digits, and the coarsest fixed place, that most cells keep to."""
    sample = sample.take(sample.number != 0)
    if not len(sample):
        return []
    sizes = magnitude(sample.number)
    by_digits = [Padding(digits=d) for d in range(2, int((sizes - sample.last).max()) + 1)][:15]
    places = range(int(np.median(sizes)) - 1, int(sample.last.min()), -1)
    habits = []
    for paddings in (by_digits, [Padding(floor=place) for place in places[:15]]):
        for padding in paddings:
            last = padding.last(sample.number)
            padded = last > sample.last
            if padded.any() and is_multiple(sample.number, last)[padded].mean() >= _PADDED_SHARE:
                habits.append(Habit(partial(replace, padding=padding)))
                break
    return habits


@dataclass(frozen=True)
class Branch:
    """Where a piecewise law keeps to one branch, whatever its own condition says."""

    stated: Law
    used: Law
    where: Formula
    condition: Formula
    taken: Formula


def find_branch(law: Law, sample: Sample) -> Branch | None:
    agrees = np.abs(sample.errors(law)) <= HALF
    if np.count_nonzero(~agrees) < _LEAST_CELLS:
        return None
    for node in walk(law.formula.tree):
        if not (isinstance(node, Call) and node.function == "if"):
            continue
        for taken in node.arguments[1:]:
            other = np.abs(sample.errors(_with(law, node, taken))) <= HALF
            for where in _limits(sample, other & ~agrees, agrees & ~other):
                used = _with(law, node, Call("if", (where, taken, node)))
                return Branch(law, used, Formula(where), Formula(node.arguments[0]), Formula(taken))
    return None


def _with(law: Law, old: Node, new: Node) -> Law:
    tree = rewrite(law.formula.tree, lambda node: new if node is old else None)
    return replace(law, formula=Formula(tree))


def _limits(sample: Sample, gained: Bools, lost: Bools) -> Iterator[Node]:
    """Limits on one key that hold for the gained cells and not for the lost ones."""
    if np.count_nonzero(gained) < _LEAST_CELLS:
        return
    for name, values in sample.env.items():
        for operator, limit in ((">=", values[gained].min()), ("<=", values[gained].max())):
            where = Call(operator, (Name(name), Number(float(limit))))
            wrongly = np.count_nonzero(Formula(where).evaluate(sample.env)[lost])
            if np.isfinite(limit) and wrongly <= (1 - _PURITY) * np.count_nonzero(gained):
                yield where
