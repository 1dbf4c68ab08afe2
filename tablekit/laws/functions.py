"""The operators, functions and constants that a formula may use."""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from tablekit.laws.hydraulics import LAWS
from tablekit.model.arrays import Floats
from tablekit.units.sizes import GRAVITY

CONSTANTS = {"pi": math.pi, "e": math.e, "g": GRAVITY}

_ANY_NUMBER = 99
_ENDLESS = 1e10  # degrees of freedom that no printed digit tells from ∞


@dataclass(frozen=True)
class Function:
    apply: Callable[..., Any]
    least: int = 1
    most: int = 1
    constants: tuple[str, ...] = ()  # those of CONSTANTS that it takes by keyword

    def describe_arguments(self) -> str:
        if self.least == self.most:
            return f"{self.least} argument" + "s" * (self.least > 1)
        return f"{self.least} to {self.most} arguments"


def _condition(test: Callable[..., Any]) -> Callable[..., Any]:
    """A test that gives 1 or 0, and NaN where an argument is unknown."""

    def apply(*arguments: Floats) -> Floats:
        unknown = reduce(np.logical_or, map(np.isnan, arguments))
        return np.where(unknown, np.nan, test(*arguments))

    return apply


def _choose(condition: Floats, yes: Floats, no: Floats) -> Floats:
    return np.where(np.isnan(condition), np.nan, np.where(condition != 0, yes, no))


def _round(value: Floats, digits: Floats | float = 0.0) -> Floats:
    """Half away from zero, as a person rounds."""
    scale = np.power(10.0, digits)
    return np.asarray(np.sign(value) * np.floor(np.abs(value) * scale + 0.5 + 1e-9) / scale)


def _log(value: Floats, base: Floats | float = math.e) -> Floats:
    return np.log(value) / np.log(base)


def _binomial_cdf(successes: Floats, trials: Floats, chance: Floats) -> Floats:
    """As an incomplete beta function, since SciPy's own wants a whole number of trials."""
    from scipy.special import betainc

    most = np.floor(successes)
    below = betainc(trials - most, most + 1, 1 - chance)
    return np.where(most >= trials, 1.0, np.where(most < 0, 0.0, below))


def _f_quantile(first: Floats, second: Floats, chance: Floats) -> Floats:
    """Tables end in a row and a column for ∞, for which SciPy has no value."""
    from scipy.special import fdtri

    value = fdtri(np.minimum(first, _ENDLESS), np.minimum(second, _ENDLESS), chance)
    return np.where(np.isposinf(first) & np.isposinf(second), 1.0, value)


def _special(name: str, count: int = 1) -> Function:
    def apply(*arguments: Floats) -> Any:
        import scipy.special

        return getattr(scipy.special, name)(*arguments)

    return Function(apply, count, count)


def _law(law: Callable[..., Any]) -> Function:
    parameters = inspect.signature(law).parameters.values()
    positional = [p for p in parameters if p.kind is not p.KEYWORD_ONLY]
    required = [p for p in positional if p.default is p.empty]
    constants = tuple(p.name for p in parameters if p.kind is p.KEYWORD_ONLY)
    return Function(law, len(required), len(positional), constants)


OPERATORS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "neg": np.negative,
    "<": _condition(np.less),
    "<=": _condition(np.less_equal),
    ">": _condition(np.greater),
    ">=": _condition(np.greater_equal),
    "==": _condition(np.equal),
    "!=": _condition(np.not_equal),
    "and": _condition(np.logical_and),
    "or": _condition(np.logical_or),
    "not": _condition(np.logical_not),
}

_FROM_NUMPY = """sqrt cbrt exp log10 log2 sin cos tan asin acos atan arcsin arccos arctan
    sinh cosh tanh asinh acosh atanh abs sign floor ceil trunc radians degrees"""
_FROM_SCIPY = {
    "erf": "erf", "erfc": "erfc", "erfinv": "erfinv", "gamma": "gamma", "lgamma": "gammaln",
    "factorial": "factorial", "normal_cdf": "ndtr", "phi": "ndtr", "φ": "ndtr",
    "normal_quantile": "ndtri", "j0": "j0", "j1": "j1", "ellipk": "ellipk", "ellipe": "ellipe",
    "y0": "y0", "y1": "y1", "i0": "i0", "i1": "i1", "k0": "k0", "k1": "k1", "expint": "exp1",
}  # fmt: skip

FUNCTIONS: dict[str, Function] = {
    **{name: Function(getattr(np, name)) for name in _FROM_NUMPY.split()},
    **{name: _special(special) for name, special in _FROM_SCIPY.items()},
    "t_quantile": _special("stdtrit", 2),
    "t_cdf": _special("stdtr", 2),
    "chi2_upper": _special("chdtri", 2),
    "chi2_cdf": _special("chdtr", 2),
    "f_quantile": Function(_f_quantile, 3, 3),
    "poisson_cdf": _special("pdtr", 2),
    "binomial_cdf": Function(_binomial_cdf, 3, 3),
    "comb": _special("binom", 2),
    "ln": Function(np.log),
    "log": Function(_log, 1, 2),
    "cot": Function(lambda x: 1 / np.tan(x)),
    "sec": Function(lambda x: 1 / np.cos(x)),
    "csc": Function(lambda x: 1 / np.sin(x)),
    "atan2": Function(np.arctan2, 2, 2),
    "hypot": Function(np.hypot, 2, 2),
    "copysign": Function(np.copysign, 2, 2),
    "pow": Function(np.power, 2, 2),
    "mod": Function(np.mod, 2, 2),
    "round": Function(_round, 1, 2),
    "min": Function(lambda *values: reduce(np.minimum, values), 2, _ANY_NUMBER),
    "max": Function(lambda *values: reduce(np.maximum, values), 2, _ANY_NUMBER),
    "if": Function(_choose, 3, 3),
    "where": Function(_choose, 3, 3),
    **{law.__name__: _law(law) for law in LAWS},
}
