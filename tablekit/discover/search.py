"""The order of the search for one quantity's law: from cheap and likely to dear and unlikely."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from tablekit.discover import terms
from tablekit.discover.catalogue import Catalogue
from tablekit.discover.fitting import Guess, guesses
from tablekit.discover.scenes import POINTS, Scene, joined, key_arguments, named, placings, varies
from tablekit.discover.sheet import Sheet
from tablekit.discover.trial import Found, try_guess
from tablekit.discover.writing import digits_of
from tablekit.model.info import Key, Quantity, TableInfo
from tablekit.reconcile.calibrate.law import power
from tablekit.text.formatting import significant

_SCENES = 3  # that get the whole catalogue; the first two get the wider searches as well
_FINALISTS = 4  # guesses of one round that are tried on all the cells
# Digits behind the best guess from which another is not worth trying, before and after a success.
_ALSO_RAN, _OUTRUN = 8.0, 2.0
_HINT = 1.0  # digits; a word of the caption can only tip the scales between equals


@dataclass(frozen=True)
class Search:
    info: TableInfo
    quantity: Quantity
    sheet: Sheet
    catalogue: Catalogue
    rounded: Mapping[str, float]  # the units of inputs that may be rounded results

    def by_keys(self, thorough: bool) -> Found | None:
        """The law in the quantity's keys."""
        scenes = self._scenes()
        return self._best(self._rounds(scenes[: _SCENES if thorough else 1], thorough))

    def by_columns(
        self, columns: Sequence[str], lawless: Sequence[str], thorough: bool
    ) -> Found | None:
        """The law in other columns of a list, and perhaps its keys."""
        keys = [name for name in self.quantity.keys if varies(self.sheet.inputs[name])]
        # Columns without a law of their own hold what the keys do not tell.
        names = [*keys, *lawless, *(name for name in columns[::-1] if name not in lawless)]
        names = names[: terms.MOST_ARGUMENTS]
        groups = [g for size in (1, 2, 3) for g in combinations(names, size) if set(g) - set(keys)]
        scenes = [Scene(self.sheet, named(*group)) for group in groups]

        def rounds() -> Iterator[Iterable[Guess]]:
            powers = [guess for scene in scenes for guess in _powers(scene)]
            yield powers
            whole = Scene(self.sheet, named(*names))
            yield guesses(terms.sums_of_powers(whole), whole, in_order=True)
            if thorough and lawless:
                fresh = [
                    s for s, g in zip(scenes, groups, strict=True) if set(g) <= {*keys, *lawless}
                ]
                yield from self._rounds(fresh[:_SCENES], thorough=False)

        return self._best(rounds()) if groups else None

    def _scenes(self) -> list[Scene]:
        """The likeliest first, unless a product of powers fits another closely."""
        choices = key_arguments(self.info, self.quantity, self.sheet)
        sheets = placings(self.sheet, self.quantity.keys) if choices else []
        scenes = [Scene(sheet, arguments) for arguments in choices for sheet in sheets]
        fits = [guess for scene in scenes[len(scenes) == 1 :] for guess in _powers(scene)]
        best = min(fits, key=lambda guess: guess.loss, default=None)
        if best:
            scenes.sort(key=lambda scene: scene is not best.scene)
        return scenes

    def _rounds(self, scenes: Sequence[Scene], thorough: bool) -> Iterator[Iterable[Guess]]:
        direct = [family for family in self.catalogue if not family.starts]
        searched = [family for family in self.catalogue if family.starts]
        for rank, first in enumerate(scenes):
            alike = [*joined(first), first]
            yield [g for scene in alike for g in (*_powers(scene), *guesses(direct, scene))]
            yield [g for scene in alike for g in guesses(searched, scene)]
            for search in (
                (terms.sums_of_powers, terms.small_expressions) if thorough and rank < 2 else ()
            ):
                yield [g for scene in alike for g in guesses(search(scene), scene, in_order=True)]

    def _best(self, rounds: Iterable[Iterable[Guess]]) -> Found | None:
        """Stop at the first round that leaves no doubt."""
        best = None
        for round_ in rounds:
            ranked = sorted(
                ((self._length(guess), guess) for guess in round_),
                key=lambda pair: round(pair[0], 1),
            )
            for length, guess in ranked[:_FINALISTS]:
                if length <= ranked[0][0] + (_OUTRUN if best and best.certain else _ALSO_RAN):
                    found = try_guess(guess, self.sheet, self.rounded, self.info.decimal)
                    best = better(best, found and self._hinted(found))
            if best and best.certain:
                break
        return best

    def _length(self, guess: Guess) -> float:
        """Roughly, the digits that the law and then its points take to state."""
        points = guess.scene.points
        figures = math.log10(np.quantile(np.abs(points.number) / power(points.last), 0.8) + 1)
        stated = sum(
            digits_of(significant(value, max(round(figures), 1)))
            for value in guess.law.constants.values()
        )
        count = min(int(self.sheet.readable.sum()), POINTS)
        return guess.family.cost + stated + guess.loss * count / math.log(10)

    def _hinted(self, found: Found) -> Found:
        parts: list[TableInfo | Quantity | Key] = [self.info, self.quantity, *self.info.keys]
        said = " ".join([self.quantity.name, *(f"{p.title} {p.original}" for p in parts)])
        hinted = found.family.words & set(re.findall(r"\w+", said.casefold()))
        return replace(found, length=found.length - _HINT) if hinted else found


def better(one: Found | None, other: Found | None) -> Found | None:
    """The one that leaves less to be said; the first, if they are all but equal."""
    if one is None or other is None:
        return one or other
    return other if other.length < one.length - 0.05 else one


def _powers(scene: Scene) -> Iterator[Guess]:
    if len(scene.arguments) <= terms.MOST_ARGUMENTS:
        yield from guesses([terms.product_of_powers(len(scene.arguments))], scene, in_order=True)
