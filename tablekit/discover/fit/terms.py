"""Laws that no catalogue lists: short sums of terms, picked from many by a beam search.

The terms are powers and their products, and then all small expressions. The sum may give the
value, its logarithm, its reciprocal or its square.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations, product

import numpy as np

from tablekit.discover.catalogue.families import SIMPLE, Family, general_family
from tablekit.discover.catalogue.forms import LINKS, LOGARITHM, Link
from tablekit.discover.fit.guesses import Guess, Target, subsets
from tablekit.discover.sampling.scenes import Scene
from tablekit.laws.expression import parse
from tablekit.model.arrays import Floats, Ints
from tablekit.reconcile.calibrate.law import power

_NAMES = ("x", "y", "z", "u", "v", "w")
MOST_ARGUMENTS = len(_NAMES)
_POWERS = ("{}", "{}^2", "1/{}", "sqrt({})", "ln({})", "{}^3", "1/{}^2", "{}^1.5", "1/sqrt({})")
_FUNCTIONS = (
    "sqrt({})", "({})^2", "1/({})", "ln({})", "exp({})", "exp(-({}))", "(1 + {})", "(1 - {})",
)  # fmt: skip
_OF_LEAVES = (
    "sin({})", "cos({})", "tan({})", "atan({})", "sinh({})", "cosh({})", "tanh({})",
    "sin(radians({}))", "cos(radians({}))",
    "tan(radians({}))", "{}/100", "2*{}",
)  # fmt: skip
# Sets of cells, one of which should hold no wrong one: how many, of what size, for how many terms.
_SETS = ((8, 7, 2), (4, 11, 4))
_OUTLYING = 8  # times the usual distance from a rough law
_WORK = 60_000  # beam width times terms, at each step
_CLOSE = 3.0  # units; a sum that misses its set by more is not worth a proper fit
_DEPENDENT = 1e-13  # a term with no more of its own than this is made of those already taken

_Terms = tuple[list[str], Floats]  # their texts, and their values at the points


def product_of_powers(count: int) -> Family:
    factors = "*".join(f"{name}^p{name}" for name in _NAMES[:count])
    return general_family(f"k*{factors}", _NAMES[:count], SIMPLE)


def sums_of_powers(scene: Scene, rough: Guess | None = None) -> Iterator[Family]:
    names = _NAMES[: len(scene.arguments)]
    terms = _powers(len(names))
    yield from _search(scene, rough, terms, _evaluate(terms, names, scene), most=4)


def small_expressions(scene: Scene, rough: Guess | None = None) -> Iterator[Family]:
    if len(scene.arguments) <= 2:
        terms, values = _expressions(scene)
        yield from _search(scene, rough, terms, values, most=2)


@cache
def _powers(count: int) -> list[str]:
    """The more arguments there are, the fewer powers of them are multiplied together."""
    names, mixed = _NAMES[:count], _POWERS if count <= 2 else _POWERS[:3]
    terms = [form.format(name) for name in names for form in _POWERS]
    terms += [f"{names[0]}^4", f"{names[0]}*ln({names[0]})", f"ln({names[0]})^2"] * (count == 1)
    for one, other in combinations(names, 2):
        terms += [f"{a.format(one)}*{b.format(other)}" for a, b in product(mixed, repeat=2)]
    return terms + ["*".join(three) for three in combinations(names, 3)]


def _evaluate(terms: Sequence[str], names: Sequence[str], scene: Scene) -> Floats:
    env = dict(zip(names, scene.values, strict=True))
    return np.array([parse(term).evaluate(env) for term in terms])


def _expressions(scene: Scene) -> _Terms:
    """Every distinct expression of up to four or five operations, built from the smaller ones."""
    names = _NAMES[: len(scene.arguments)]
    second = [form.format(name) for form in (*_FUNCTIONS, *_OF_LEAVES) for name in names]
    levels = [(list(names), np.array(scene.values)), (second, _evaluate(second, names, scene))]
    while len(levels) < 4:
        below, values = levels[-1]
        texts = [form.format(text) for form in _FUNCTIONS for text in below]
        parts = [parse(form.format("x")).evaluate({"x": values}) for form in _FUNCTIONS]
        for left, right in zip(levels[:-1], levels[-2::-1], strict=True):
            more, joined = _joined(left, right)
            texts, parts = texts + more, [*parts, joined]
        levels.append(_distinct(texts, np.concatenate(parts)))
    if len(names) == 1:  # with one argument, there is time for a function times a function
        levels.append(_joined(levels[1], levels[1]))
    texts = [text for level, _ in levels for text in level]
    return _distinct(texts, np.concatenate([values for _, values in levels]))


def _joined(left: _Terms, right: _Terms) -> _Terms:
    pairs = {"a": left[1][:, None], "b": right[1][None]}
    texts = [f"(({a}){sign}({b}))" for sign in "*/+-" for a, b in product(left[0], right[0])]
    values = np.array([parse(f"a{sign}b").evaluate(pairs) for sign in "*/+-"])
    return texts, values.reshape(len(texts), -1)


def _distinct(texts: Sequence[str], values: Floats) -> _Terms:
    usable = np.flatnonzero(np.mean(np.abs(values) < 1e30, axis=1) > 0.9)
    marks = np.arcsinh(np.nan_to_num(values[usable], posinf=0, neginf=0)).sum(axis=1).round(9)
    kept = usable[np.sort(np.unique(marks, return_index=True)[1])]
    return [texts[at] for at in kept], values[kept]


def _search(
    scene: Scene, rough: Guess | None, terms: Sequence[str], values: Floats, most: int
) -> Iterator[Family]:
    points = scene.points
    target = Target(points.number, power(points.last))
    likely = np.ones(len(points), dtype=bool)
    if rough:  # a law that is only close still tells which cells are wrong
        errors = target.errors(rough.law.evaluate(points.env))
        likely = errors <= _OUTLYING * (target.scatter(errors) * target.size + 0.5)
    found: dict[str, float] = {}
    for link in LINKS if len(terms) else ():
        linked, slope = link.forward(target.number), np.abs(link.slope(target.number))
        weight = 1 / (slope * target.unit)
        usable = np.flatnonzero(np.isfinite(linked * weight) & (weight > 0) & likely)
        for cells, count in _sets(usable, most):
            rows = np.vstack([np.ones(len(cells)), values[:, cells]]) * weight[cells]
            chosen = _beam(rows, (linked * weight)[cells], count)
            if chosen is not None:
                text = _text(link, [terms[at - 1] for at in chosen])
                found[text] = SIMPLE + math.log10(len(LINKS) * math.comb(len(terms), len(chosen)))
    for text, cost in found.items():
        yield general_family(text, _NAMES[: len(scene.arguments)], cost)


def _sets(cells: Ints, most: int) -> Iterator[tuple[Ints, int]]:
    for sets, size, count in _SETS if len(cells) > most else ():
        for mask in subsets(len(cells), size, sets) if count <= most else ():
            yield cells[mask > 0], min(count, int(mask.sum()) - 3)


def _beam(rows: Floats, target: Floats, most: int) -> Ints | None:
    """The fewest rows that come close to the target, beside the first, which is always taken."""
    rows = np.nan_to_num(rows / np.linalg.norm(rows, axis=1, keepdims=True), posinf=0, neginf=0)
    rows -= np.outer(rows @ rows[0], rows[0]) * (np.arange(len(rows)) > 0)[:, None]
    rest = (target - rows[0] * (rows[0] @ target))[None]
    rows[0] = 0
    rows = np.nan_to_num(rows / np.fmax(np.linalg.norm(rows, axis=1, keepdims=True), 1e-7))
    taken = np.zeros((1, 0), dtype=np.int64)
    bases = np.zeros((1, 0, len(target)))
    own = np.square(rows).sum(axis=1)[None]
    for _ in range(most):
        left = np.square(rest).sum(axis=1, keepdims=True) - np.square(rest @ rows.T) / own
        left = np.where(own > _DEPENDENT, left, np.inf).ravel()
        width = min(_WORK // len(rows), 4 * len(rows), int(np.isfinite(left).sum()))
        if not width:
            return None
        state, row = np.divmod(np.argpartition(left, width - 1)[:width], len(rows))
        bases, new = bases[state], rows[row]
        for _ in range(2):  # once more, for what rounding left of the earlier rows
            new = new - np.einsum("sk,skn->sn", np.einsum("skn,sn->sk", bases, new), bases)
            new /= np.linalg.norm(new, axis=1, keepdims=True)
        rest = rest[state] - new * np.sum(rest[state] * new, axis=1, keepdims=True)
        taken = np.column_stack([taken[state], row])
        misses = np.nan_to_num(np.abs(rest).max(axis=1), nan=np.inf)
        if misses.min() <= _CLOSE:
            # Of those that fit alike, the first rows hold the simplest terms.
            alike = np.flatnonzero(misses <= max(1.5 * misses.min(), 0.6))
            if misses.min() <= 0.6 or taken.shape[1] == most:
                return np.sort(taken[alike[taken[alike].sum(axis=1).argmin()]])
        bases = np.concatenate([bases, new[:, None]], axis=1)
        own = own[state] - np.square(new @ rows.T)
    return None


def _text(link: Link, terms: Sequence[str]) -> str:
    if link is not LOGARITHM:
        return link.template.format(
            " + ".join(["c", *(f"c{n}*({t})" for n, t in enumerate(terms))])
        )
    factors = ["c"]
    for at, term in enumerate(terms):
        logarithm = getattr(parse(term).tree, "function", "") == "ln"
        factors.append(f"{term[2:]}^c{at}" if logarithm else f"exp(c{at}*({term}))")
    return "*".join(factors)
