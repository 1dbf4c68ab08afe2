"""What a look-up returns. The value is there at once; the rest is worked out when it is read."""

import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tablekit.errors import QueryError
from tablekit.model.audit import NONE, Status
from tablekit.query.caveats import Caveat, Caveats, conditions_of, described, doubt_of
from tablekit.query.interpolate.estimates import STATUS_NAMES, Estimates, Policy, as_points
from tablekit.query.interpolate.estimator import Estimator
from tablekit.query.interpolate.surface import Position, Surface
from tablekit.query.keys import Keys
from tablekit.text.formatting import format_number, last_digit, measured, significant
from tablekit.units.conversion import Conversion

BRIDGED = "interpolated across a suspect cell"
EXTRAPOLATED = "extrapolated"


@dataclass(frozen=True)
class SourceCell:
    """A printed cell on which an answer rests, in the table's own units."""

    inputs: Mapping[str, float | str]
    value: float
    printed_text: str
    status: str
    source: str
    line: int
    field: int
    part: int
    decision: str | None  # what a reviewer decided about it


class Answer:
    """One quantity at one point: `value` in `unit`, and what it rests on."""

    def __init__(
        self,
        value: float,
        unit: str,
        estimator: Estimator,
        point: Mapping[str, float],
        policy: Policy,
        change: Conversion | None,
    ) -> None:
        self.value, self.unit = value, unit
        self._estimator, self._point, self._policy, self._change = estimator, point, policy, change

    @property
    def name(self) -> str:
        return self._estimator.name

    @property
    def error(self) -> float:
        """How far the value may lie from the table's law: rounding, scatter and interpolation."""
        if self._estimator.quantity.textual:
            return math.nan
        shortcut = self._estimator.shortcut(self._policy)
        error = shortcut.error_at(self._point) if shortcut else math.nan
        if math.isnan(error):
            error = float(self._estimate.error[0])
        return error * self._change.scale if self._change else error

    @property
    def status(self) -> str:
        """The weakest status among `cells`; "computed" for a formula's value."""
        return STATUS_NAMES[int(self._estimate.status[0])]

    @property
    def extrapolated(self) -> bool:
        return bool(self._estimate.extrapolated[0])

    @property
    def method(self) -> str:
        """Such as "node", "log-log", "monotone cubic", "piecewise law" or "formula"."""
        if self._policy.method == "formula":
            return "formula"
        return "piecewise law" if self._estimate.guided[0] else self._surface.describe(self._place)

    @cached_property
    def cells(self) -> tuple[SourceCell, ...]:
        """The cells around the point."""
        return tuple(map(self._source_cell, self._indices))

    @property
    def notes(self) -> tuple[str, ...]:
        marks = ((EXTRAPOLATED, self.extrapolated), (BRIDGED, self._estimate.bridged[0]))
        outside = self._caveats.outside(as_points(self._point))
        return (*(note for note, on in marks if on), *(note for on, note in outside if on[0]))

    @property
    def conditions(self) -> tuple[str, ...]:
        """For what, and in what range, the table's spec says that its values hold."""
        return conditions_of(self._estimator.keys.info)

    @cached_property
    def findings(self) -> tuple[Caveat, ...]:
        """The findings of the audit that bear on this point, each with its size here."""
        if self._estimator.quantity.textual:
            return self._caveats.on_text(self._indices)
        return self._caveats.at(as_points(self._point), self._estimate, self._indices)

    @property
    def text(self) -> str:
        """The value to the digits that it merits; for a quantity that holds text, that text."""
        if self._estimator.quantity.textual:
            return str(self._estimator.cells.text[self._indices[0]])
        return format_number(self.value, self._last_digit)

    def __float__(self) -> float:
        return self.value

    def __str__(self) -> str:
        if self._estimator.quantity.textual:
            return f"{self.name} = {self.text}"
        return measured(self.name, self.value, self.error, self.unit, self._last_digit)

    def __repr__(self) -> str:
        return described(self, (self.status, *self.notes), self.findings)

    @property
    def _last_digit(self) -> int:
        as_printed = self.method == "node" and self._change is None
        printed = int(self._estimator.cells.last[self._indices[0]]) if as_printed else None
        last = last_digit(self.value, self.error) if printed is None else printed
        doubt = doubt_of(self.findings) * abs(self.value)
        return max(last, last_digit(self.value, doubt)) if doubt else last

    @cached_property
    def _caveats(self) -> Caveats:
        return Caveats(self._estimator)

    @cached_property
    def _estimate(self) -> Estimates:
        return self._estimator.estimates(as_points(self._point), self._policy)

    @property
    def _surface(self) -> Surface:
        return self._estimator.layers(self._policy)[int(self._estimate.layer[0])]

    @cached_property
    def _place(self) -> Position:
        with np.errstate(all="ignore"):
            return self._surface.position(self._estimator.on_lattice(as_points(self._point)))

    @cached_property
    def _indices(self) -> list[int]:
        if self._policy.method == "formula":
            return []
        samples = self._surface.sources([int(corner[0]) for corner in self._place.corners])
        return sorted(set(self._surface.samples.cell[samples].tolist()) - {NONE})

    def _source_cell(self, index: int) -> SourceCell:
        keys, cells = self._estimator.keys, self._estimator.cells
        point = {key: keys.column(self.name, key).item(index) for key in self._estimator.needs}
        return SourceCell(
            inputs=keys.named(point),
            value=float(cells.value[index]),
            printed_text=str(cells.text[index]),
            status=Status(cells.status[index]).label,
            source=keys.info.source,
            line=int(cells.line[index]),
            field=int(cells.field[index]),
            part=int(cells.part[index]),
            decision=cells.decision[index] or None,
        )


class Lookup(Mapping[str, Answer]):
    """The answers at one point, by quantity. `unanswered` says why any other is missing."""

    def __init__(
        self,
        keys: Keys,
        point: Mapping[str, float],
        answers: Mapping[str, Answer],
        unanswered: Mapping[str, str],
        given: Collection[str] = (),
    ) -> None:
        """`given` holds the names by which the question gave the point."""
        self._given = given
        self._keys, self._point, self._answers = keys, point, answers
        self.unanswered = unanswered

    @property
    def table_id(self) -> str:
        return self._keys.info.id

    @property
    def inputs(self) -> dict[str, float | str]:
        """The keys in the table's units, and those that follow from them, such as the bore."""
        known = self._keys.with_followers(as_points(self._point))
        unlisted = {
            name
            for name, follower in self._keys.followers.items()
            if self._unlisted.get(follower.leader, name) != name
        }
        return self._keys.named(
            {name: significant(v.item(), 14) for name, v in known.items() if name not in unlisted}
        )

    def unit_of(self, key: str) -> str:
        """The unit of one of the `inputs`."""
        return self._keys.by_name[key].unit

    @property
    def notes(self) -> tuple[str, ...]:
        """Warnings about the question as a whole."""
        inputs, keys = self.inputs, self._keys
        notes = []
        for name, measure in self._unlisted.items():
            note = f"{keys.state(name, self._point[name])} is not a listed size"
            if measure in inputs and measure != name:
                note += f"; its {measure} is taken as {keys.show(measure, float(inputs[measure]))}"
            notes.append(note + ".")
        return (*notes, *keys.other_readings(self._point, self._given))

    @property
    def conditions(self) -> tuple[str, ...]:
        return conditions_of(self._keys.info)

    @property
    def findings(self) -> tuple[Caveat, ...]:
        """Those of all the answers."""
        return tuple(caveat for answer in self.values() for caveat in answer.findings)

    @cached_property
    def _unlisted(self) -> dict[str, str]:
        """The nominal sizes that are not among those listed, each with its measure."""
        keys = self._keys
        return {
            name: measure
            for name, measure in keys.info.nominal.items()
            if name in self._point
            and any(follower.leader == name for follower in keys.followers.values())
            and not np.isclose(keys.listed(name), self._point[name], rtol=1e-9).any()
        }

    def __getitem__(self, name: str) -> Answer:
        try:
            return self._answers[name]
        except KeyError:
            answered = f"There are answers for: {', '.join(self._answers)}."
            raise KeyError(self.unanswered.get(name, f"No {name!r}. {answered}")) from None

    def __iter__(self) -> Iterator[str]:
        return iter(self._answers)

    def __len__(self) -> int:
        return len(self._answers)

    def __repr__(self) -> str:
        return f"<Lookup {'; '.join(map(str, self.values()))}>"


class Refusal(QueryError):
    """The table cannot answer. `partial` holds the quantities that it could answer, if any."""

    def __init__(self, message: str, partial: Lookup | None = None) -> None:
        super().__init__(message)
        self.partial = partial
