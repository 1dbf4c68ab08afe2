"""The verdicts on a table: what the store keeps and the reports show."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Literal, TypeAlias

from tablekit.model.arrays import Bools, Floats, Ints, Texts
from tablekit.model.grid import Grid
from tablekit.model.info import TableInfo

Scope: TypeAlias = Literal["cell", "row", "column", "region", "header", "table"]
# What the picture of a page says of a fault. misreading: the page is right, and was read wrongly.
# misprint: the page is wrong. undecided: the picture is too poor to tell.
Origin: TypeAlias = Literal["misreading", "misprint", "undecided"]

NONE = -1  # in an array of indices: no finding, or no place in the table


class Status(IntEnum):
    """How far a cell's clean value can be trusted, from the strongest to the weakest."""

    CONFIRMED = 0
    PLAUSIBLE = 1
    CORRECTED = 2
    RECOMPUTED = 3
    UNCHECKED = 4
    SUSPECT = 5
    SPURIOUS = 6

    @property
    def label(self) -> str:
        return self.name.lower()


@dataclass(frozen=True)
class Finding:
    """One cause of disagreement, with its evidence in `message`."""

    scope: Scope
    cause: str  # a code of tablekit.model.causes
    message: str
    line: int | None = None
    field: int | None = None
    printed_text: str | None = None
    corrected_text: str | None = None
    cell_count: int = 1
    confidence: float = 1.0
    effect: float = 0.0  # the largest relative error of a reader who trusts the print
    quantity: str | None = None
    origin: Origin | None = None  # only where the source is a picture


@dataclass(frozen=True)
class Cells:
    """One entry for each printed value, in reading order. NaN stands for NULL."""

    quantity: Ints  # index into TableInfo.quantities; echoes are included
    page: Ints  # page, row and column count from 0 in the lattice of model.table.Page
    row: Ints
    column: Ints
    home_row: Ints  # where it belongs, or NONE
    home_column: Ints
    line: Ints
    field: Ints
    part: Ints
    text: Texts
    printed: Floats
    # Every key, also those that follow another, at the place where the value belongs. NaN, or
    # "" for a label, where the key does not apply. A spurious cell has no column key.
    inputs: Mapping[str, Floats | Texts]
    computed: Floats
    value: Floats
    last: Ints  # power of ten of the clean value's last digit
    status: Ints  # of Status
    moved: Bools
    cause: Texts  # "" for none; a slip in a shifted row has the slip's code
    confidence: Floats  # in the cause; NaN without one
    finding: Ints  # index of the finding on its number, or NONE
    placement: Ints  # index of the finding on its place or its keys, or NONE
    proposal: Floats  # for a suspect cell: a repair too uncertain to make unasked
    # What a reviewer decided: "accept", "keep", "set" or "". The store fills these two in, and
    # then `value`, `last` and `status` reflect the decision.
    decision: Texts | None = None
    note: Texts | None = None
    clean_text: Texts | None = None  # a text cell as a review corrected it; "" if the print stands

    def __len__(self) -> int:
        return len(self.line)


@dataclass(frozen=True)
class KeyCells:
    """The values of one key on one page, as printed and after repair."""

    key: str
    page: int
    along: Literal["page", "row", "column"]
    text: Texts
    line: Ints
    field: Ints
    value: Floats | Texts
    finding: Ints


@dataclass(frozen=True)
class PageSpan:
    """Where a page is printed."""

    title: str
    first_line: int
    last_line: int


@dataclass(frozen=True)
class Calibration:
    """The arithmetic that a quantity's authors used, as far as its cells show it."""

    # exact: the law gives the printed digits. approximate: the values scatter about it.
    # smooth: no law, so checked against neighbours. rejected: the law does not describe the
    # values. none: nothing to check them against.
    kind: Literal["exact", "approximate", "smooth", "rejected", "none"]
    formula: str | None = None  # over keys, `constants` and other quantities
    constants: Mapping[str, float] = field(default_factory=dict)  # with pi and g where used
    scatter: float = 0.0  # relative standard deviation, beyond rounding
    truncated: bool = False
    summary: str = ""  # one sentence on how the values were checked


@dataclass(frozen=True)
class Audit:
    """A table with a verdict on every printed value."""

    info: TableInfo
    cells: Cells
    findings: tuple[Finding, ...]
    calibrations: Mapping[str, Calibration]  # by quantity
    pages: tuple[PageSpan, ...]
    key_cells: tuple[KeyCells, ...]
    grid: Grid
    image_data: bytes | None = None
