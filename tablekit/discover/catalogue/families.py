"""The families of laws that are tried, read from TOML files: ours, and any of the user's."""

import os
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

from tablekit.discover.catalogue.forms import Form, form_of
from tablekit.errors import SpecError, TablekitError, suggest
from tablekit.laws.expression import Formula, parse

_FOLDER = Path(__file__).parent
_AS_PRINTED = (parse("x"),)
_SETTINGS = {
    "name": str, "citation": str, "formula": str | list, "inputs": list | dict, "start": dict,
    "words": str, "simple": bool,
}  # fmt: skip
_MOST_INPUTS, _MOST_SEARCHED = 4, 3  # every order of the inputs, and every mix of starts, is tried
# A start that is given as a size alone is tried at these multiples of it.
_MULTIPLES = (1, -1, 3, -3, 0.3, -0.3, 10, -10, 0.05, -0.05)
# Digits that it takes to say which law is meant: one of the few simplest forms or of the user's
# own, one of the other general forms, or one of the many with a citation.
SIMPLE, _GENERAL, _CITED = 1.0, 2.0, 2.5
_HINT = 1.0  # digits; a word of the caption can only tip the scales between near equals
_TELLING_WORD = 5  # letters; shorter words of a law's name say nothing of its subject
_IDLE = frozenset({"equation", "formula", "function", "functions", "value", "values"})

Readings: TypeAlias = tuple[Formula, ...]  # of a printed key x


@dataclass(frozen=True)
class Family:
    """A formula whose constants are still to be found."""

    name: str
    formula: Formula
    form: Form
    inputs: Mapping[str, Readings]
    # The constants that are searched for. An input in a start stands for its largest size.
    starts: Mapping[str, tuple[Formula, ...]] = field(default_factory=dict)
    citation: str = ""
    words: frozenset[str] = frozenset()  # that a caption or header of such a table may hold
    cost: float = SIMPLE  # digits
    is_known: bool = True  # a law that somebody uses, and no mere way of following a curve
    is_expected: bool = True  # so common, or so named in the table, that slight evidence will do


Catalogue: TypeAlias = tuple[Family, ...]


def load_catalogue(paths: Iterable[str | os.PathLike[str]] = ()) -> Catalogue:
    """The laws of these files, then the bundled ones. Among equals the first wins."""
    return (*(family for path in paths for family in _load(Path(path))), *_bundled())


def hinted(catalogue: Catalogue, text: str) -> Catalogue:
    """With the laws that a table's captions and headers speak of made a little likelier."""
    said = _words(text)
    return tuple(
        replace(f, cost=f.cost - _HINT, is_expected=True) if f.words & said and f.citation else f
        for f in catalogue
    )


def general_family(text: str, inputs: Iterable[str], cost: float) -> Family:
    """For a formula that a search has put together. It is linear in its constants."""
    formula, readings = parse(text), dict.fromkeys(inputs, _AS_PRINTED)
    family = Family("", formula, _form(formula, readings), readings, cost=cost)
    return replace(family, is_known=cost == SIMPLE, is_expected=cost == SIMPLE)


@cache
def _bundled() -> Catalogue:
    return tuple(family for path in sorted(_FOLDER.glob("*.toml")) for family in _load(path))


@cache
def _bundled_kinds() -> dict[str, Readings]:
    return _kinds(_read(_FOLDER / "kinds.toml"))


def _read(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise SpecError(f"Cannot read the laws in {path}: {error.strerror}.") from None
    except ValueError as error:
        raise SpecError(f"{path.name} is no valid TOML in UTF-8: {error}") from None


def _load(path: Path) -> list[Family]:
    content, place = _read(path), path.name
    families: list[Family] = []
    try:
        _check(content, {"law": list, "kinds": dict})
        if not content:
            raise SpecError("it holds no [[law]].")
        kinds = _bundled_kinds() | _kinds(content)
        for number, entry in enumerate(content.get("law", ()), 1):
            place = f"{path.name}, law {number}"
            families += _families(entry, kinds, own=path.parent != _FOLDER)
    except TablekitError as error:
        raise SpecError(f"{place}: {error}") from None
    return families


def _check(entry: object, settings: Mapping[str, Any]) -> None:
    if not isinstance(entry, dict):
        raise SpecError("a law is a table under [[law]].")
    for key, value in entry.items():
        if key not in settings:
            raise SpecError(f"there is no setting {key!r}. {suggest(key, settings)}")
        if not isinstance(value, settings[key]):
            raise SpecError(f"{key} cannot be {value!r}.")


def _formulas(texts: object, names: Iterable[str] | None = None) -> tuple[Formula, ...]:
    """One formula or a list of them, which may use only the given names."""
    formulas = tuple(parse(str(text)) for text in (texts if isinstance(texts, list) else [texts]))
    if not formulas:
        raise SpecError("a list of formulas is empty.")
    for formula in formulas:
        if names is not None and (unknown := formula.names - {*names, "pi"}):
            raise SpecError(f"nothing defines {min(unknown)!r} in {formula.text!r}.")
    return formulas


def _kinds(content: Mapping[str, Any]) -> dict[str, Readings]:
    return {name: _formulas(texts, "x") for name, texts in content.get("kinds", {}).items()}


def _families(entry: Any, kinds: Mapping[str, Readings], own: bool) -> Iterator[Family]:
    _check(entry, _SETTINGS)
    for key in ("name", "formula", "inputs"):
        if not entry.get(key):
            raise SpecError(f"it needs {key} = …")
    inputs = _inputs(entry["inputs"], kinds)
    starts = {name: _starts(given, inputs) for name, given in entry.get("start", {}).items()}
    if len(inputs) > _MOST_INPUTS or len(starts) > _MOST_SEARCHED:
        raise SpecError(f"a law may have {_MOST_INPUTS} inputs and {_MOST_SEARCHED} starts.")
    cost = SIMPLE if own or entry.get("simple") else _CITED if entry.get("citation") else _GENERAL
    for formula in _formulas(entry["formula"]):
        if unused := inputs.keys() - formula.names:
            raise SpecError(f"the formula does not use its input {min(unused)!r}.")
        searched = {name: starts[name] for name in starts if name in formula.names - inputs.keys()}
        # A cited law with constants to search for is often a general form in disguise.
        disguise = cost == _CITED and bool(searched)
        yield Family(
            # A general form's name would often be wrong once a constant is nought or one.
            entry["name"] if own or entry.get("citation") else "",
            formula,
            _form(formula, [*inputs, *searched]),
            inputs,
            searched,
            entry.get("citation", ""),
            _words(entry.get("words", "")) | _words(entry["name"], _TELLING_WORD) - _IDLE,
            cost + disguise,
            cost != _GENERAL,
            cost == SIMPLE,
        )


def _words(text: str, letters: int = 1) -> frozenset[str]:
    return frozenset(re.findall(rf"\w{{{letters},}}", text.casefold()))


def _inputs(
    given: list[Any] | dict[str, Any], kinds: Mapping[str, Readings]
) -> dict[str, Readings]:
    named = given if isinstance(given, dict) else dict.fromkeys(map(str, given), "any")
    for kind in map(str, named.values()):
        if kind not in kinds:
            raise SpecError(f"there is no kind of input {kind!r}. {suggest(kind, kinds)}")
    return {name: kinds[str(kind)] for name, kind in named.items()}


def _starts(given: object, inputs: Iterable[str]) -> tuple[Formula, ...]:
    if isinstance(given, str):
        given = [f"{multiple}*({given})" for multiple in _MULTIPLES]
    return _formulas(given, inputs)


def _form(formula: Formula, known: Iterable[str]) -> Form:
    solved = formula.names - {*known, "pi"}
    if form := form_of(formula, solved):
        return form
    raise SpecError(
        f"{formula.text!r} cannot be solved for {', '.join(sorted(solved))} directly. Give those "
        "that stand inside a function a start, as in start = { b = [0.1, 10] }."
    )
