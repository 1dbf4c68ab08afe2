"""A table's keys, and the ways in which a question may give them.

Inside the package every key is a number: a label is its index among the key's labels.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tablekit.errors import QueryError, suggest
from tablekit.laws import scope
from tablekit.laws.expression import parse
from tablekit.model.arrays import Floats, Texts
from tablekit.model.info import Key
from tablekit.query.amounts import to_number
from tablekit.query.interpolate.axis import SNAP, Dimension
from tablekit.query.labels import Labels
from tablekit.store.clean import CleanTable
from tablekit.text.formatting import equation, shown


@dataclass(frozen=True)
class Follower:
    """A key that another determines, as a nominal size does its bore."""

    leader: str
    leading: Floats  # the leader's values, ascending
    own: Floats
    continuous: bool  # both are numbers that rise or fall together, so they have values between

    def of(self, leader: Floats) -> Floats:
        return _translate(leader, self.leading, self.own, between=self.continuous)

    def leader_of(self, own: Floats) -> Floats:
        """NaN where no listed value matches, or several do."""
        values, first, counts = np.unique(self.own, return_index=True, return_counts=True)
        leading = np.where(counts == 1, self.leading[first], np.nan)
        return _translate(own, values, leading, between=self.continuous)


def _translate(values: Floats, known: Floats, results: Floats, *, between: bool) -> Floats:
    if not between:
        index = np.minimum(np.searchsorted(known, values - SNAP * np.abs(values)), len(known) - 1)
        return np.where(np.isclose(known[index], values, rtol=SNAP, atol=0), results[index], np.nan)
    below = (results[1] - results[0]) / (known[1] - known[0]) * np.minimum(values - known[0], 0)
    above = (
        (results[-1] - results[-2]) / (known[-1] - known[-2]) * np.maximum(values - known[-1], 0)
    )
    return np.asarray(np.interp(values, known, results) + below + above)


class Keys:
    """The keys of one table."""

    def __init__(self, clean: CleanTable) -> None:
        self.clean, self.info = clean, clean.info
        self.by_name = {key.name: key for key in clean.info.keys}
        needed = {name for q in clean.info.quantities if not q.echo for name in q.keys}
        self.leaders = [name for name in self.by_name if name in needed]
        self.labels = {key.name: self._labels(key) for key in clean.info.keys if key.label}
        self._columns: dict[tuple[str, str], Floats] = {}
        self._listed: dict[str, Floats] = {}

    def unit(self, name: str) -> str:
        """Of a key or a quantity."""
        return self.by_name[name].unit if name in self.by_name else self.info.quantity(name).unit

    def column(self, quantity: str, key: str) -> Floats:
        """The value of a key at each cell of a quantity."""
        if (quantity, key) not in self._columns:
            values = self.clean.cells[quantity].inputs[key]
            if key in self.labels:
                codes = {name: float(code) for code, name in enumerate(self.labels[key].names)}
                values = np.array([codes.get(name, np.nan) for name in values.tolist()])
            self._columns[quantity, key] = np.asarray(values, dtype=np.float64)
        return self._columns[quantity, key]

    def listed(self, key: str) -> Floats:
        """The values that a key takes, ascending."""
        if key not in self._listed:
            values = np.unique(self._everywhere(key))
            self._listed[key] = values[~np.isnan(values)]
        return self._listed[key]

    @cached_property
    def sole(self) -> dict[str, float]:
        """The leading keys that have one value only, which a question may leave out."""
        listed = {key: self.listed(key) for key in self.leaders}
        return {key: float(values[0]) for key, values in listed.items() if len(values) == 1}

    @cached_property
    def followers(self) -> dict[str, Follower]:
        keys = (key for key in self.info.keys if self._leader(key) and not key.copies)
        found = {key.name: self._follower(key) for key in keys}
        return {name: follower for name, follower in found.items() if follower}

    def dimension(self, name: str, quantity: str) -> Dimension:
        listed = self.listed(name)
        texts = self.clean.key_texts.get(name, {})
        first, last = (texts.get(float(end), "") for end in (listed[0], listed[-1]))
        through = self._governing_follower(name, quantity)
        return Dimension(
            key=name,
            discrete=name in self.labels or self.info.quantity(quantity).textual,
            open_below=any(sign in first for sign in "≤<"),
            open_above=any(sign in last for sign in "≥>"),
            through=through.of if through else None,
        )

    def leader_name(self, name: str) -> str:
        """The key that `name` gives, itself or through a follower."""
        if name in self.leaders:
            return name
        if name in self.followers:
            return self.followers[name].leader
        table, usable = self.info.id, [*self.leaders, *self.followers]
        if name in self.clean.cells:
            raise QueryError(
                f"{name} is a value of {table}, not a key. Its keys are {self.summary()}. "
                f"To find the key that gives a value, use inverse."
            )
        advice = suggest(name, usable)
        hint = f"{advice} " if advice.endswith("?") else ""
        raise QueryError(f"{table} has no key {name!r}. {hint}Its keys are {self.summary()}.")

    def read(self, given: Mapping[str, object]) -> dict[str, float]:
        """The point that a question names, by leading key."""
        point: dict[str, float] = {}
        for name, amount in given.items():
            leader = self.leader_name(name)
            value = self.read_one(name, amount)
            if leader in point and not np.isclose(point[leader], value, rtol=SNAP, atol=0):
                twice = [other for other in given if self.leader_name(other) == leader]
                raise QueryError(f"{' and '.join(twice)} do not belong together. Give one of them.")
            point.setdefault(leader, value)
        return point

    def read_one(self, name: str, amount: object, unit: str = "") -> float:
        """The value of `name`, or of its leader if it has one. A bare number is in `unit`."""
        if name in self.labels:
            text = shown(amount, digits=15) if isinstance(amount, float) else str(amount)
            value = float(self.labels[name].find(text))
        else:
            value = to_number(name, amount, self.unit(name), default=unit)
            self._refuse_aughts(name, amount)
        if name not in self.followers:
            return value
        follower = self.followers[name]
        leading = float(follower.leader_of(np.array(value)))
        if np.isnan(leading):
            listed = ", ".join(self.show(name, own) for own in np.unique(follower.own).tolist())
            raise QueryError(
                f"{self.state(name, value)} does not name one {follower.leader}. "
                f"The table lists {listed}."
            )
        return leading

    def other_readings(self, point: Mapping[str, float], given: Collection[str]) -> list[str]:
        """A hint where a size is given by a number that the table lists under another name."""
        return [
            f"{self.state(leader, point[leader])} is taken as the "
            f"{(self.by_name[leader].title or leader).lower()}. For the "
            f"{(self.by_name[name].title or name).lower()}, give {name}={shown(point[leader])}."
            for leader in self.info.nominal.keys() & given & point.keys()
            for name, follower in self.followers.items()
            if follower.leader == leader
            and follower.continuous
            and np.isclose(follower.own, point[leader], rtol=SNAP, atol=0).any()
            and not np.isclose(follower.of(np.array(point[leader])), point[leader])
        ]

    def with_followers(self, points: Mapping[str, Floats]) -> dict[str, Floats]:
        """Every key that these leading keys determine."""
        known = dict(points)
        for key in self.info.keys:
            follower = self.followers.get(key.name)
            if key.name in known:
                continue
            if key.formula and parse(key.formula).names & self.by_name.keys() <= known.keys():
                known[key.name] = scope.evaluate(key.formula, self.info, known)
            elif follower and follower.leader in known:
                known[key.name] = self._follow(key, follower, known[follower.leader])
        return known

    def named(self, point: Mapping[str, float]) -> dict[str, float | str]:
        """A point as the user sees it: in the table's order, with labels as text."""
        return {
            name: self.labels[name].names[int(point[name])] if name in self.labels else point[name]
            for name in self.by_name
            if name in point and not np.isnan(point[name])
        }

    def show(self, name: str, value: float) -> str:
        if name in self.labels:
            return repr(self.labels[name].names[int(value)])
        return shown(value, self.by_name[name].unit)

    def state(self, name: str, value: float) -> str:
        """Such as "Q = 8 l/s"."""
        return equation(name, self.show(name, value))

    def described(self, name: str) -> str:
        """Such as "C (Hazen-Williams coefficient, 80 to 140)"."""
        key, listed = self.by_name[name], self.listed(name)
        first = f"such as {self.show(name, listed[0])}" if key.label else shown(listed[0])
        span = first if key.label else f"{first} to {self.show(name, listed[-1])}"
        return f"{name} ({', '.join(filter(None, [key.title, span]))})"

    def summary(self) -> str:
        """Such as "Q (l/s), D (mm; or bore)"."""

        def described(name: str) -> str:
            others = [n for n, f in self.followers.items() if f.leader == name and f.continuous]
            notes = filter(None, [self.by_name[name].unit, *(f"or {other}" for other in others)])
            return f"{name} ({'; '.join(notes)})".removesuffix(" ()")

        return ", ".join(map(described, self.leaders))

    def _refuse_aughts(self, name: str, amount: object) -> None:
        """The wire gauges 00, 000 and 0000 are stored as -1, -2 and -3."""
        text = amount.strip() if isinstance(amount, str) else ""
        aughts = len(text) > 1 and not text.strip("0") and name in self.by_name
        if aughts and 1 - len(text) in self.listed(name):
            raise QueryError(
                f"{name}={text} may mean 0 or, as a gauge, {1 - len(text)}. Write one of these."
            )

    def _follow(self, key: Key, follower: Follower, leading: Floats) -> Floats:
        # A wall that is the same for two sizes names neither, yet it has values between sizes.
        numeric = not key.label and follower.leader not in self.labels
        between = numeric and len(follower.own) > 1 and bool(np.isfinite(follower.leading).all())
        return _translate(leading, follower.leading, follower.own, between=between)

    def _labels(self, key: Key) -> Labels:
        columns: list[Texts] = [
            np.asarray(cells.inputs[key.name], dtype=object) for cells in self.clean.cells.values()
        ]
        names = dict.fromkeys(name for column in columns for name in column.tolist() if name)
        return Labels(key.name, list(names), self.info.labels)

    def _everywhere(self, key: str) -> Floats:
        return np.concatenate([np.empty(0), *(self.column(q, key) for q in self.clean.cells)])

    def _leader(self, key: Key) -> str | None:
        """The one leading key on which `key` depends."""
        if key.name in self.leaders:
            return None
        sources = {key.follows} if key.follows else parse(key.formula or "0").names
        known = (self.by_name[name] for name in sources if name in self.by_name.keys() - {key.name})
        leaders = {k.name if k.name in self.leaders else self._leader(k) for k in known}
        return leaders.pop() if len(leaders) == 1 else None

    def _follower(self, key: Key) -> Follower | None:
        leader = self._leader(key) or ""
        leading, own = self._everywhere(leader), self._everywhere(key.name)
        both = ~np.isnan(leading) & ~np.isnan(own)
        nodes, first, group = np.unique(leading[both], return_index=True, return_inverse=True)
        values = own[both][first]
        if not len(nodes) or (values[group] != own[both]).any():
            return None
        numeric = not (key.label or leader in self.labels) and np.isfinite([nodes, values]).all()
        steps = np.diff(values) if numeric else np.empty(0)
        monotone = len(steps) > 0 and ((steps > 0).all() or (steps < 0).all())
        return Follower(leader, nodes, values, bool(monotone))

    def _governing_follower(self, name: str, quantity: str) -> Follower | None:
        """The follower to interpolate on: its true measure, or what the law uses in its place."""
        rising = {
            other: follower
            for other, follower in self.followers.items()
            if follower.leader == name and follower.continuous and follower.own[1] > follower.own[0]
        }
        if (measure := self.info.nominal.get(name)) in rising:
            return rising[measure]
        used = parse(self.info.quantity(quantity).formula or name).names
        candidates = [follower for other, follower in rising.items() if other in used]
        return candidates[0] if len(candidates) == 1 and name not in used else None
