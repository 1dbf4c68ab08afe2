"""The work that a whole spec may ask for, counted in cells before any of it is done.

Each limit on one table holds, and yet a short spec can name the same large file 500 times.
"""

from collections.abc import Iterable

from tablekit import limits
from tablekit.errors import LimitError
from tablekit.laws.expression import parse, split_equation
from tablekit.laws.tree import walk
from tablekit.spec.schema import TableSpec

WORK = 6 * limits.CELLS  # room for the largest table, read once and checked by a long formula
_OPERATIONS_PER_CELL = 20  # evaluating this many takes about as long as reading one cell
_CALIBRATION = 2_000  # trying the conventions of one law takes as long as so many cells
_FIT = 20_000  # and so does fitting one constant


class Budget:
    def __init__(self) -> None:
        self.spent = 0.0

    def charge(self, table: TableSpec, shapes: Iterable[tuple[int, int]]) -> None:
        """`shapes` are the rows and columns of the table's pages."""
        shapes = [shape[::-1] if table.transposed else shape for shape in shapes]
        self.spent += sum(rows * width for rows, width in shapes) + _FIT * len(table.fit)
        cells = {}
        for name, value in table.values.items():
            cells[name] = sum(
                rows
                * len(value.span.indices(width, value.every))
                * (width // (table.fold or width))
                for rows, width in (shapes if value.place is not None else ())
            )
            self.spent += cells[name]
        most = max(cells.values())
        formulas = [(entry.formula, cells.get(name, most)) for name, entry in table.entries.items()]
        formulas += [(split_equation(claim.formula)[1], most) for claim in table.claims]
        for formula, count in [*formulas, *((rule, most) for rule in table.rules)]:
            if formula is not None:
                operations = sum(1 for _ in walk(parse(formula).tree))
                self.spent += _CALIBRATION + count * operations / _OPERATIONS_PER_CELL
        if self.spent > WORK:
            raise LimitError(
                f"With table {table.id}, the spec asks for more work than reading {WORK:,} cells, "
                "which is the limit. Give each table its own `lines`, or split the spec."
            )
