"""Finding a fitting, a material or a lining in a source's lists, by the name that users have."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from tablekit.errors import QueryError
from tablekit.hydraulics.pipes import Load
from tablekit.query.amounts import Amount
from tablekit.query.answers import Answer, Lookup
from tablekit.query.interpolate.estimates import Policy
from tablekit.query.labels import listing, words_of
from tablekit.query.table import LookupTable, engine_of

# The names of one thing, and after them what a list may call its whole kind. Such a last resort
# must be an item of its own: "valve" in "bend, valve", but not in "check valve".
_NAMES = (
    (("foot valve", "bottom valve", "suction valve", "foot valve with strainer"), ""),
    (
        (
            *("gate valve", "on/off valve", "sluice valve", "stop valve", "shut-off valve"),
            *("shutoff valve", "isolation valve", "isolating valve"),
        ),
        "valve",
    ),
    (("check valve", "non-return valve", "nonreturn valve", "one-way valve", "NRV"), ""),
    (("flow control valve", "control valve", "regulating valve", "throttle valve"), ""),
    (("bend", "elbow", "90° bend", "90° elbow", "90 degree bend", "90 degree elbow", "ell"), ""),
    (("tee", "T", "T-piece", "T-junction", "branch tee"), ""),
    (("galvanized", "galvanised", "galvanized steel", "galvanised steel", "galvanized iron"), ""),
    (("PVC", "uPVC", "PVC-U"), ""),
)


@dataclass(frozen=True)
class Row:
    """One named row of a list."""

    table: LookupTable
    key: str
    name: str  # as the table has it

    @property
    def quantity(self) -> str:
        """What the list gives."""
        return next(iter(engine_of(self.table).estimators))

    def value(self, pipe: Lookup, unit: str, policy: Policy) -> Answer:
        """For this pipe, where the list goes by size."""
        leaders = engine_of(self.table).keys.leaders
        shared: Mapping[str, Amount] = {
            key: value if isinstance(value, str) else (value, pipe.unit_of(key))
            for key, value in pipe.inputs.items()
            if key in leaders
        }
        return self.table.lookup(
            {**shared, self.key: self.name},
            quantities=self.quantity,
            units={self.quantity: unit},
            printed_only=policy.printed_only,
            extrapolate=policy.extrapolate,
        )[self.quantity]


def find_row(kind: str, text: str, table_ids: str | Sequence[str], load: Load) -> Row:
    """The row that `text` names, from the first list that knows it. It never guesses."""
    every = rows_of(table_ids, load)
    tables = list(dict.fromkeys(row.table for row in every))
    for rows in _candidates(text, tables):
        if len(rows) > 1:
            raise QueryError(f"The {kind} {text!r} may mean: {listing([r.name for r in rows])}.")
        if rows:
            return rows[0]
    names = list(dict.fromkeys(row.name for row in every))
    near = sorted(names, key=lambda name: -len(words_of(name) & words_of(text)))
    raise QueryError(f"No {kind} {text!r} is listed. Choose from: {listing(near)}.")


def rows_of(table_ids: str | Sequence[str], load: Load) -> list[Row]:
    ids = [table_ids] if isinstance(table_ids, str) else table_ids
    return [row for table_id in ids for row in _rows(load(table_id))]


def _candidates(text: str, tables: Sequence[LookupTable]) -> Iterator[list[Row]]:
    """By the name as given, then by its other names, then by its kind."""
    words = words_of(text)
    names, kind = next((e for e in _NAMES if words in map(words_of, e[0])), ((), ""))
    for name in (text, *names):
        for table in tables:
            rows = _rows(table)
            labels = engine_of(table).keys.labels[rows[0].key]
            yield [rows[index] for index in labels.matches(name, loose=True)]
    for table in tables if kind else ():
        yield [row for row in _rows(table) if words_of(kind) in map(words_of, row.name.split(","))]


def _rows(table: LookupTable) -> list[Row]:
    engine = engine_of(table)
    key = next((key for key in engine.keys.leaders if key in engine.keys.labels), None)
    if key is None or not engine.estimators:
        raise QueryError(f"{table.info.id} has no named rows.")
    return [Row(table, key, name) for name in engine.keys.labels[key].names]
