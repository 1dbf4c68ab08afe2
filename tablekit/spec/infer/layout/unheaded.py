"""The layout of a matrix whose header is left to the reader, as in some tables of sines."""

from collections.abc import Iterator

import numpy as np

from tablekit.read.body import cell_at
from tablekit.spec.infer.layout.aliases import Column
from tablekit.spec.infer.layout.headings import Heading
from tablekit.spec.infer.layout.plan import Plan, columns_at
from tablekit.spec.infer.layout.view import View, numbers_in
from tablekit.spec.schema import KeySpec
from tablekit.text.formatting import significant

_COUNTED = (5, 6, 10, 11, 12)  # columns into which one step of an argument is divided


def unheaded_plans(view: View, name: str) -> Iterator[Plan]:
    """Many columns of numbers with no header, as a matrix whose columns count from 0.

    They count in ones, or else in parts of the step between rows.
    """
    columns = range(view.first + 1, view.width)
    if view.head or len(view.top) < 2 or any(view.kind(c) != "number" for c in columns):
        return
    whole = [all(map(str.isdigit, view.sample(c))) for c in columns]
    # Proportional parts are whole numbers after the decimals.
    count = whole.index(True) if any(whole) and not whole[0] else len(columns)
    if count not in _COUNTED:
        return
    end = columns[count - 1] + 1 if count < len(columns) else ""
    lane = Column(columns[0], Heading(), "value", span=f"{columns[0] + 1}-{end}")
    side = [c for at in (view.first, *columns[count:]) for c in columns_at(view, at, Heading(), 1)]
    stride = np.median(abs(np.diff(numbers_in([cell_at(row, view.first) for row in view.top]))))
    for step in (1.0, float(stride) / count) if stride > 0 else (1.0,):
        given = tuple(significant(n * step, 9) for n in range(count))
        note = f"The unheaded columns go on from one another, so they count 0 to {given[-1]:g}."
        yield Plan(view, side, [lane], {name: KeySpec(given=given, per="column")}, notes=(note,))
