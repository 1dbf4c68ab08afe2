"""What a table is about: its keys, quantities, laws and claims."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Key:
    """A variable that locates a value."""

    name: str
    unit: str = ""
    title: str = ""
    original: str = ""  # the title in the source's language
    label: bool = False  # its values are names, not numbers
    # The key that determines this one, as an outside diameter does its wall and its bore.
    # Such a key serves formulas and interpolation, and is not part of a cell's `inputs`.
    follows: str | None = None
    formula: str | None = None  # for a key that is not printed but derived from earlier keys
    # The table's argument, which the print splits among the keys in its formula, as z = 1.96
    # into the row 1.9 and the column 6. Questions take it in their place.
    whole: bool = False
    # An unprinted key that holds another row's key or quantity, for `prev(x)` and `next(x)`.
    copies: str | None = None
    offset: int = 0  # how many rows further down


@dataclass(frozen=True)
class Inference:
    """How a law that nobody stated was found in the numbers."""

    name: str = ""  # of the law or the general form
    citation: str = ""
    agreeing: int = 0  # cells that bear it out
    tested: int = 0


@dataclass(frozen=True)
class Quantity:
    """What a set of printed values measures, and the law that they should obey."""

    name: str
    keys: tuple[str, ...]  # the keys that locate it, without those that follow another
    unit: str = ""
    title: str = ""
    original: str = ""
    formula: str | None = None  # over keys, constants and other quantities
    approximate: bool = False  # the law only describes the values, so it never replaces one
    # Restates a key, as m³/h beside l/s. It is checked like any value, but is no row of
    # `cells` and no answer of a look-up.
    echo: bool = False
    textual: bool = False  # holds text, which is stored unchecked
    # The source computed every cell by this law, so a region that leaves it is at fault.
    throughout: bool = False
    inferred: Inference | None = None  # where `formula` was found, not given
    # For text that is itself a formula: what each row's should equal, by the row's label.
    laws: Mapping[str, str] = field(default_factory=dict)
    # For an amount in mixed units: each smaller unit, and how many make one of the unit before.
    subunits: tuple[tuple[str, float], ...] = ()
    step: float | None = None  # between the amounts that its print can show, as 1/12 for inches


@dataclass(frozen=True)
class Constant:
    """A named number in a table's formulas."""

    name: str
    value: float  # as given, or where the fit starts
    fit: bool = False


@dataclass(frozen=True)
class Claim:
    """Something that the source says of its own table, for the reconciler to test."""

    says: str  # a noun phrase, such as "Equation 5"
    quantity: str
    formula: str
    line: int | None = None
    where: str | None = None  # a condition on the keys
    within: float | None = None  # a relative tolerance; else the table's own precision
    reference: bool = False  # the formula outranks the table, which is at fault where they differ


@dataclass(frozen=True)
class Symbol:
    """A letter in printed formulas: the range in which to try it, or how it derives."""

    name: str
    low: float = 1.0
    high: float = 2.0
    formula: str | None = None


@dataclass(frozen=True)
class Pipe:
    """Which of a table's names play the parts that pipe design needs."""

    flow: str
    size: str  # the key by which pipes are listed
    bore: str  # the key that holds the inside diameter; may be `size` itself
    loss: str
    velocity: str | None = None
    # The ids of tables, searched in this order: of equivalent lengths, and of what a material
    # gives, which is a factor on the loss, a key such as C, or a roughness.
    fittings: str | Sequence[str] | None = None
    materials: str | Sequence[str] | None = None
    roughness: str | None = None  # a key, or a length such as "0.007 mm", for Colebrook
    viscosity: str | None = None  # for which the losses hold, such as "1.79e-6 m2/s"
    friction: str | None = None  # the key that holds Darcy's friction factor


@dataclass(frozen=True)
class TableInfo:
    """Everything about a table but its printed cells."""

    id: str
    source: str  # file name
    keys: tuple[Key, ...]
    quantities: tuple[Quantity, ...]
    title: str = ""
    original: str = ""
    citation: str = ""
    constants: tuple[Constant, ...] = ()
    claims: tuple[Claim, ...] = ()
    rules: tuple[str, ...] = ()  # conditions between the quantities of a row
    labels: Mapping[str, str] = field(default_factory=dict)  # English name → original name
    pipe: Pipe | None = None
    decimal: str = "."
    symbols: tuple[Symbol, ...] = ()
    notes: tuple[str, ...] = ()  # what was not read, or only guessed, and what to do about it
    source_digest: str = ""  # SHA-256 of a user's file, by which no output overwrites it
    conditions: Sequence[str] = ()  # for which the values hold, such as "water at 0 °C"
    # The lowest and the highest value of a key or a quantity for which they hold.
    valid: Mapping[str, Sequence[float]] = field(default_factory=dict)

    @property
    def nominal(self) -> dict[str, str]:
        """Each key whose values are sizes in a catalogue, with the key that truly measures it."""
        return {self.pipe.size: self.pipe.bore} if self.pipe else {}

    def key(self, name: str) -> Key:
        return next(key for key in self.keys if key.name == name)

    def quantity(self, name: str) -> Quantity:
        return next(quantity for quantity in self.quantities if quantity.name == name)
