"""What the audit and the spec know against a quantity at a point, and how much it matters there.

A finding reaches an answer in one of two ways: it is on a cell that the answer rests on, or it
sets the whole table against another formula, which is then evaluated at the point.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tablekit.laws import scope
from tablekit.laws.expression import parse
from tablekit.model.arrays import Bools, Floats
from tablekit.model.audit import NONE, Finding
from tablekit.model.causes import CAUSES
from tablekit.model.info import Claim, TableInfo
from tablekit.query.interpolate.estimates import Estimates, Points
from tablekit.query.interpolate.estimator import Estimator
from tablekit.query.interpolate.formula import is_repaired
from tablekit.text.formatting import percent, shown

_GARBLED = 3  # a printed formula that is off by this factor is misprinted, and no rival
_SAME = 1e-9  # relative; two ways to work out one number differ by less


@dataclass(frozen=True)
class Caveat:
    """A finding of the audit, as it bears on one answer."""

    number: int  # as `errata` and `review` count it
    cause: str
    # By what share the value lies over the claim or the formula; for a repair, the print over
    # the clean value. NaN where there is nothing to compare.
    size: float
    repaired: bool  # the answer rests on the repair, so it is not off by `size`
    casts_doubt: bool  # it may be the answer that is off by `size`
    note: str  # a sentence on this point
    message: str  # the finding itself

    def __str__(self) -> str:
        return f"Finding {self.number}: {self.note}"


@dataclass(frozen=True)
class _Rival:
    """Another formula for the quantity, which a finding says that the table does not follow."""

    index: int
    subject: str
    formula: str
    constants: dict[str, float]
    claim: Claim | None = None

    @property
    def casts_doubt(self) -> bool:
        """A formula that the source prints is the one at fault, unless it outranks the table."""
        return self.claim is None or self.claim.reference or self.claim.line is None


def conditions_of(info: TableInfo) -> tuple[str, ...]:
    """Such as "water at 0 °C" and "V from 0.4 to 2.4 m/s"."""
    units = {key.name: key.unit for key in info.keys} | {q.name: q.unit for q in info.quantities}

    def span(name: str, low: float, high: float) -> str:
        if math.isinf(high):
            return f"{name} from {shown(low, units[name])}"
        start = "up" if math.isinf(low) else f"from {shown(low)}"
        return f"{name} {start} to {shown(high, units[name])}"

    return (*info.conditions, *(span(name, *ends) for name, ends in info.valid.items()))


def doubt_of(caveats: Iterable[Caveat]) -> float:
    """The largest share by which these findings say that an answer may be off."""
    sizes = (abs(caveat.size) for caveat in caveats if caveat.casts_doubt)
    return max(filter(math.isfinite, sizes), default=0.0)


def described(answer: object, marks: Iterable[str], caveats: Iterable[Caveat]) -> str:
    """The `repr` of an answer of any kind, which does not hide what stands against it."""
    against = "".join(f". {caveat}".removesuffix(".") for caveat in caveats if not caveat.repaired)
    return f"<{type(answer).__name__} {', '.join((str(answer), *marks))}{against}>"


class Caveats:
    """The findings and the range of validity of one quantity."""

    def __init__(self, estimator: Estimator) -> None:
        self._estimator, self._name = estimator, estimator.name
        self._info, self._findings = estimator.keys.info, estimator.keys.clean.findings

    def at(self, point: Points, found: Estimates, cells: Sequence[int]) -> tuple[Caveat, ...]:
        """For the one point of `found`, which rests on `cells`."""
        caveats = list(self._on_cells(point, found.value.item(), cells))
        index = found.unlawful.item()
        if index != NONE and all(caveat.number != index + 1 for caveat in caveats):
            note = "The formula holds for only part of the table, and may not hold here."
            caveats.append(self._caveat(index, math.nan, note, doubt=False))
        for rival, sizes in self._sizes(point, found):
            if not math.isnan(size := sizes.item()):
                note = self._note(rival, size)
                caveats.append(self._caveat(rival.index, size, note, rival.casts_doubt))
        return tuple(sorted(caveats, key=lambda caveat: caveat.number))

    def on_text(self, cells: Sequence[int]) -> tuple[Caveat, ...]:
        """For a quantity that holds text, where a finding has no size."""
        own = self._estimator.cells
        return tuple(
            self._caveat(index, math.nan, self._findings[index].message, not done, repaired=done)
            for index, done in zip(
                own.finding[cells].tolist(), is_repaired(own, cells).tolist(), strict=True
            )
            if index != NONE
        )

    def marks(self, points: Points, found: Estimates) -> Iterator[tuple[Bools, str]]:
        """Short warnings for many points, each with the points that it is for."""
        for index in np.unique(found.unlawful[found.unlawful != NONE]).tolist():
            cause = CAUSES[self._findings[index].cause]
            yield found.unlawful == index, f"finding {index + 1}: {cause}"
        for rival, sizes in self._sizes(points, found):
            with np.errstate(all="ignore"):  # to the two digits of a percentage
                step = 10 ** (np.floor(np.log10(np.abs(sizes))) - 1)
                sizes = np.round(sizes / step) * step
            for size in np.unique(sizes[~np.isnan(sizes)]).tolist():
                note = self._note(rival, size).removesuffix(".")
                yield sizes == size, f"finding {rival.index + 1}: {note}"

    def outside(self, points: Points) -> Iterator[tuple[Bools, str]]:
        """For each range of validity, the points that leave it, and a warning."""
        known = self._estimator.known(points, self._info.valid) if self._info.valid else {}
        for name, (low, high) in self._info.valid.items():
            values = known[name]
            left = (values < low - _SAME * abs(low)) | (values > high + _SAME * abs(high))
            yield left, f"outside the valid range of {name}"

    def _on_cells(self, point: Points, value: float, indices: Sequence[int]) -> Iterator[Caveat]:
        cells = self._estimator.cells
        # Of the cells under one finding, the one that it changed most speaks for all.
        changes = {n: abs(_excess(cells.printed[n], cells.value[n])) for n in indices}
        by_finding = {int(cells.finding[n]): n for n in sorted(changes, key=changes.__getitem__)}
        for index in by_finding.keys() - {rival.index for rival in self._rivals} - {NONE}:
            cell, cause = by_finding[index], self._findings[index].cause
            subject = _sentence(CAUSES.get(cause, cause))
            if is_repaired(cells, [cell])[0]:
                size = _excess(cells.printed[cell], cells.value[cell])
                clean = shown(cells.value[cell], digits=12)
                note = f"{subject}: line {cells.line[cell]} prints {cells.text[cell]} for {clean}."
                yield self._caveat(index, size, note, doubt=False, repaired=True)
                continue
            size = _excess(value, self._estimator.law_at(point).item())
            if math.isnan(size):
                size = _excess(cells.value[cell], cells.computed[cell])
            note = f"{subject}: the answer rests on the print"
            if not math.isnan(size):
                note += f", and here {self._name} is {_beside(size)} the formula"
            lawless = self._estimator.unlawful[cell] != NONE  # then the formula is what is off
            yield self._caveat(index, size, f"{note}.", doubt=not lawless)

    def _sizes(self, points: Points, found: Estimates) -> Iterator[tuple[_Rival, Floats]]:
        """How far the values lie over each rival; NaN where that is within their error."""
        for rival in self._rivals:
            claim = rival.claim
            where = (claim and claim.where) or "1"
            known = self._estimator.known(
                points, {self._name} | parse(rival.formula).names | parse(where).names
            )
            given = scope.evaluate(rival.formula, self._info, known, rival.constants)
            own = np.where(found.unlawful == NONE, known[self._name], found.value)
            with np.errstate(all="ignore"):
                size = own / given - 1
                allowed = found.error + ((claim and claim.within) or 0) * np.abs(given)
                bears = (np.abs(found.value - given) > allowed) & (np.abs(size) > _SAME)
                bears &= scope.evaluate(where, self._info, known, rival.constants) == 1
                if claim and _is_printed_for_all(claim):
                    bears &= (size > 1 / _GARBLED - 1) & (size < _GARBLED - 1)
            yield rival, np.where(bears & np.isfinite(size), size, np.nan)

    @cached_property
    def _rivals(self) -> list[_Rival]:
        found = {
            index: finding
            for index, finding in self._findings.items()
            if finding.scope == "table" and finding.quantity == self._name
        }
        used = dict(self._estimator.calibration.constants)
        fitted = {c.name: used[c.name] for c in self._info.constants if c.fit and c.name in used}
        # A claim is not about π or g, so it is evaluated with the authors' own.
        stated = {constant.name for constant in self._info.constants if not constant.fit}
        habits = {name: value for name, value in used.items() if name not in stated}
        rivals = []
        for claim in self._info.claims:
            index = _finding_on(claim, found) if claim.quantity == self._name else None
            if index is not None and (claim.within or not _is_printed_for_all(claim)):
                rivals.append(_Rival(index, _sentence(claim.says), claim.formula, habits, claim))
        law = self._estimator.quantity.formula
        for index, finding in found.items():
            constants = {"wrong-branch": used, "formula-gap": fitted}.get(finding.cause)
            if law and constants is not None:
                rivals.append(_Rival(index, _sentence(CAUSES[finding.cause]), law, constants))
        return rivals

    def _note(self, rival: _Rival, size: float) -> str:
        differs = f"{self._name} is {_beside(size)}"
        if rival.claim is None:
            return f"{rival.subject}: here {differs} the formula as stated."
        side = "" if rival.casts_doubt else " The fault is not the table's."
        return f"{rival.subject} is not met here: {differs} it.{side}"

    def _caveat(
        self, index: int, size: float, note: str, doubt: bool, *, repaired: bool = False
    ) -> Caveat:
        finding = self._findings[index]
        return Caveat(index + 1, finding.cause, size, repaired, doubt, note, finding.message)


def _finding_on(claim: Claim, findings: dict[int, Finding]) -> int | None:
    """The finding that this claim is false. It stands in the claim's line, and quotes it."""
    for index, finding in findings.items():
        quoted = claim.says.casefold() in finding.message.casefold()
        if finding.cause == "false-claim" and finding.line == claim.line and quoted:
            return index
    return None


def _is_printed_for_all(claim: Claim) -> bool:
    """A formula or header printed for the whole table. A misprint there taints no value."""
    return claim.line is not None and claim.where is None and not claim.reference


def _excess(value: float, base: float) -> float:
    return float(value / base - 1) if base and math.isfinite(base) else math.nan


def _beside(size: float) -> str:
    if -1 < size < 1:
        return f"{percent(size)} {'over' if size > 0 else 'under'}"
    return f"{shown(size + 1, digits=3)} times"


def _sentence(phrase: str) -> str:
    return phrase[:1].upper() + phrase[1:]
