"""Whether the authors could have printed the key that its cells imply."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tablekit.model.arrays import Floats
from tablekit.reconcile.calibrate.law import HALF, is_multiple, magnitude
from tablekit.reconcile.structure.keys.relabel import finest_place
from tablekit.reconcile.structure.keys.sequence import Order, same
from tablekit.reconcile.structure.keys.witnesses import Witnesses, hear
from tablekit.reconcile.workspace import Axis

FELLOWS = 4  # trusted keys, to show how round a key should be
# Values that are off by any factor imply some key. It has to be this close to a printable one.
_BY_CHANCE = 0.05  # of a unit of its last digit
_ROUND_FACTOR = 3  # digits, as in 1.05; such a factor turns round keys into printable ones


@dataclass(frozen=True)
class Candidate:
    """Another value for one printed key."""

    axis: Axis
    entry: int
    value: float
    witnesses: Sequence[Witnesses]  # of that key alone

    def is_pinned(self, within: float) -> bool:
        """Whether the cells agree with it better than with the keys so far from it."""
        keys = self.value + within * np.array([[0, -1, 1]])
        here, *beside = hear(self.axis.key.name, self.witnesses, keys).agreeing[0]
        return bool(here > max(beside))

    def outweighs_print(self, order: Order, trusted: Floats, slip: bool, stepped: bool) -> bool:
        """Against a key that is in order, given whether a slip or an even step leads to it."""
        printed, place = float(self.axis.value[self.entry]), finest_place(np.array([self.value]))
        if (
            abs(self.value - printed) <= HALF * 10.0 ** self.axis.printed.last[self.entry]
            and not stepped
        ):
            return False  # the print is a rounding of it
        if stepped:
            return slip or self._is_no_accident(place)
        if same(order.foretold[self.entry], np.array(printed)):
            onward = np.array([2 * printed - order.shifted(way)[self.entry] for way in (-1, 1)])
            return bool(same(onward, np.array(self.value)).any()) and self._is_no_accident(place)
        fellows = trusted[np.argsort(np.abs(trusted - printed))[:FELLOWS]]
        was, now = is_multiple(np.array([printed, self.value]) / _grain(fellows), np.array(0))
        finest = min(finest_place(trusted), self.axis.printed.last[self.entry]) - (not was)
        if not slip or place < finest:
            return False
        if was and not now:
            return self._is_no_accident(place)
        # Some slip lies near any key. Where the law may not hold, the cells have to single it out.
        throughout = all(w.survey.panel.quantity.throughout for w in self.witnesses)
        return throughout or self.is_pinned(10.0**place / 2)

    def _is_no_accident(self, place: int) -> bool:
        factor = self._law(self.value) / self._law(self.axis.value[self.entry])
        is_round = is_multiple(factor, magnitude(factor) + 1 - _ROUND_FACTOR).all()
        return not is_round and self.is_pinned(_BY_CHANCE * 10.0**place)

    def _law(self, key: float) -> Floats:
        keyed = {self.axis.key.name: np.array(key)}
        return np.hstack([w.survey.fit.law.evaluate(w.env | keyed) for w in self.witnesses])


def _grain(values: Floats) -> float:
    """The largest step of which all the values are multiples, such as 5 or a sixteenth."""
    unit = 10.0 ** finest_place(values)
    return float(np.gcd.reduce(np.rint(values / unit).astype(np.int64)) * unit)
