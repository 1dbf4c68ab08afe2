"""A table of keyed, printed cells, before any verdict."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

from tablekit.model.arrays import Floats, Ints, Texts
from tablekit.model.grid import Grid
from tablekit.model.info import TableInfo

Along: TypeAlias = Literal["page", "row", "column"]


@dataclass(frozen=True)
class Printed:
    """Printed numbers with their positions. All the arrays have one shape.

    A blank, or a dash that stands for one, has the text "". Text that is no number, such as
    `1O.5` or a decimal comma among points, keeps its text and has the number NaN.
    """

    text: Texts
    number: Floats
    last: Ints  # power of ten of the last printed digit: -3 for 0.998, -6 for 2.7e-5
    line: Ints
    field: Ints
    part: Ints


@dataclass(frozen=True)
class PageKey:
    """The values that one key takes on a page: one, one a row, or one a column.

    A key that the spec gives, and that is not printed, has the text "" and the line 0.
    """

    along: Along
    printed: Printed  # one-dimensional
    labels: Texts | None = None  # for a label key: English names, else the printed ones


@dataclass(frozen=True)
class Page:
    """One lattice of rows and columns.

    A quantity that has a column key has the shape (rows, columns), any other (rows, 1).
    Fields beyond the last header lie in extra columns whose keys are blank and NaN. Wrapped,
    folded and transposed layouts are unfolded here; `line` and `field` still tell where each
    number was printed.
    """

    keys: Mapping[str, PageKey]  # every key without a formula
    values: Mapping[str, Printed]  # by quantity; a page need not hold every quantity
    first_line: int  # of its caption or header
    last_line: int
    title: str = ""  # such as "D=60 mm"


@dataclass(frozen=True)
class Table:
    """A family of pages that share their keys and laws."""

    info: TableInfo
    pages: tuple[Page, ...]
    grid: Grid  # the rows of all pages, with captions and headers; no line occurs twice
    image_data: bytes | None = None
