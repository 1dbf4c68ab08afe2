"""The order of the search for one quantity's law: from cheap and likely to dear and unlikely."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import combinations, islice

import numpy as np

from tablekit.discover.catalogue.families import Catalogue
from tablekit.discover.fit import terms
from tablekit.discover.fit.guesses import Guess, guesses
from tablekit.discover.fit.trial import Found, Printing, is_disguise, try_guess
from tablekit.discover.fit.writing import digits_of
from tablekit.discover.sampling.scenes import POINTS, Scene, joined, key_arguments, named
from tablekit.discover.sampling.sheet import Sheet
from tablekit.model.info import Quantity, TableInfo
from tablekit.reconcile.calibrate.law import power
from tablekit.text.formatting import significant

_SCENES, _WIDER_SCENES = 3, 2  # that get the catalogue, and the searches for terms
# Digits behind the best guess from which another is not worth trying, before and after a success.
_ALSO_RAN, _OUTRUN = 8.0, 2.0
_POINTING = 0.003  # the scatter of a fit that shows the right arguments and places
_TIE = 0.05  # digits
_CLEARLY = 2.0  # digits; among so many forms, one follows the rounding that much better by luck


class Effort(IntEnum):
    """How far a search goes. Each includes those before it, and tries one more guess a round."""

    POWERS = 0
    DIRECT = 1  # the families whose constants are all solved directly
    CATALOGUE = 2
    TERMS = 3


@dataclass(frozen=True)
class Search:
    info: TableInfo
    quantity: Quantity
    printing: Printing
    catalogue: Catalogue
    effort: Effort

    def by_keys(self, placed: Sequence[Sheet]) -> Found | None:
        """The law in the quantity's keys, from guesses at where its cells belong."""
        choices = key_arguments(self.info, self.quantity, self.printing.sheet)
        scenes = [Scene(sheet, arguments) for arguments in choices for sheet in placed]
        scenes = [scene for scene in scenes if scene.is_smooth]
        # A product of powers is quickly tried everywhere, and shows the way if it all but fits.
        fits = [guess for scene in scenes[len(scenes) == 1 :] for guess in _powers(scene)]
        if fits := [guess for guess in fits if guess.scatter <= _POINTING]:
            closest = min(fits, key=lambda guess: guess.loss).scene
            scenes.sort(key=lambda scene: scene is not closest)
        return self._best(self._rounds(scenes, self.effort))

    def by_columns(self, columns: Sequence[str]) -> Found | None:
        """The law in other columns of a list, and perhaps in its keys."""
        sheet = self.printing.sheet
        keys = [name for key in self.printing.keys for name in key.names]
        # Columns without a law of their own hold what the keys do not tell, so they come first.
        free = [*keys, *(name for name in columns if not self.info.quantity(name).formula)]
        names = list(dict.fromkeys([*free, *columns[::-1]]))[: terms.MOST_ARGUMENTS]
        sizes = (1, 2, 3) if self.effort > Effort.POWERS else (1, 2)
        groups = [g for size in sizes for g in combinations(names, size) if set(g) - set(keys)]
        scenes = {group: Scene(sheet, named(*group)) for group in groups}

        def rounds() -> Iterator[Iterable[Guess]]:
            yield [guess for scene in scenes.values() for guess in _powers(scene)]
            whole = Scene(sheet, named(*names))
            if self.effort > Effort.POWERS:
                yield guesses(terms.sums_of_powers(whole), whole, in_order=True)
            fresh = [scene for group, scene in scenes.items() if set(group) <= set(free)]
            if self.effort > Effort.DIRECT:
                yield from self._rounds(fresh, Effort(self.effort - 1))

        return self._best(rounds()) if groups else None

    def _rounds(self, scenes: Sequence[Scene], effort: Effort) -> Iterator[Iterable[Guess]]:
        direct = [f for f in self.catalogue if not f.starts and effort >= Effort.DIRECT]
        searched = [f for f in self.catalogue if f.starts and effort >= Effort.CATALOGUE]
        wider = (terms.sums_of_powers, terms.small_expressions) if effort >= Effort.TERMS else ()
        for rank, first in enumerate(scenes[:_SCENES]):
            alike = [*joined(first), first]
            yield (tried := [g for s in alike for g in (*_powers(s), *guesses(direct, s))])
            yield (more := [g for s in alike for g in guesses(searched, s)])
            closest = min(tried + more, key=lambda guess: guess.loss, default=None)
            for search in wider if rank < _WIDER_SCENES else ():
                found = [(scene, search(scene, closest)) for scene in alike]
                yield [g for scene, some in found for g in guesses(some, scene, in_order=True)]

    def _best(self, rounds: Iterable[Iterable[Guess]]) -> Found | None:
        """Try the few best guesses of each round, and stop after one that leaves no doubt."""
        best, to_beat = None, math.inf
        for round_ in rounds:
            lengths = ((round(self._length(guess), 1), guess) for guess in round_)
            ranked = sorted(lengths, key=lambda pair: pair[0])
            genuine = (pair for pair in ranked if not is_disguise(pair[1]))
            for length, guess in islice(genuine, self.effort + 1):
                if length <= min(ranked[0][0] + _ALSO_RAN, to_beat):
                    found = try_guess(guess, self.printing)
                    best = better(best, found)
                    if found and found is best:
                        to_beat = length + (_OUTRUN if found.ends_search else _ALSO_RAN)
            if best and best.ends_search:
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
        count = min(int(self.printing.sheet.readable.sum()), POINTS)
        return guess.family.cost + stated + guess.loss * count / math.log(10)


def better(one: Found | None, other: Found | None) -> Found | None:
    """An exact known law, else the simpler, else the first, unless the other is clearly shorter."""
    if one is None or other is None:
        return one or other
    doubtful = [found.trend or not found.family.is_known for found in (one, other)]
    if (doubtful[1], other.cost + _TIE) < (doubtful[0], one.cost):
        one, other = other, one
    return other if other.length < one.length - _CLEARLY else one


def _powers(scene: Scene) -> Iterator[Guess]:
    if len(scene.arguments) <= terms.MOST_ARGUMENTS:
        yield from guesses([terms.product_of_powers(len(scene.arguments))], scene, in_order=True)
