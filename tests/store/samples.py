"""A small audit written out by hand, with one of each kind of verdict.

The law is y = x·D, and w = 2·x. The page reads:

    line 1   x   w   10     20     80      (80 is a misread 30)
    line 2   1   2   10.0   2.00   30.0    (2.00 is a slip for 20.0)
    line 3   2   4   40.0   60.0   60.0    (shifted left by one, with a repeated tail)
    line 4   3   6   30.0   71.0   90.0    (71.0 is suspect; 61.0 is proposed)
"""

from dataclasses import replace

import numpy as np

from tablekit.model.audit import (
    NONE,
    Audit,
    Calibration,
    Cells,
    Finding,
    KeyCells,
    PageSpan,
    Status,
)
from tablekit.model.grid import Box, Grid
from tablekit.model.info import Claim, Constant, Key, Pipe, Quantity, TableInfo

NAN = float("nan")
HEADER, SLIP, SHIFT, TAIL, DOUBT, REMARK = range(1, 7)  # the findings' numbers

ROWS = [
    ["x", "w", "10", "20", "80"],
    ["1", "2", "10.0", "2.00", "30.0"],
    ["2", "4", "40.0", "60.0", "60.0"],
    ["3", "6", "30.0", "71.0", "90.0"],
]
INFO = TableInfo(
    id="sample",
    source="sample.csv",
    keys=(
        Key("x", "l/s", "Flow", "Debi"),
        Key("D", "mm", "Size"),
        Key("bore", "mm", follows="D", formula="D - wall"),
    ),
    quantities=(
        Quantity("w", ("x",), "m/s", formula="2*x"),
        Quantity("y", ("x", "D"), "m", "Loss", formula="x*D"),
    ),
    title="A sample",
    citation="Nobody, 1900",
    constants=(Constant("wall", 1.0),),
    claims=(Claim("Equation 1", "y", "x*D", line=1, within=0.01),),
    rules=("y > w",),
    labels={"bend": "dirsek"},
    pipe=Pipe("x", "D", "bore", "y"),
)
# quantity, row, column, home column, value, status, cause, finding, placement
_VERDICTS = [
    (0, 0, 0, 0, 2, "confirmed", "", 0, 0),
    (1, 0, 0, 0, 10, "confirmed", "", 0, 0),
    (1, 0, 1, 1, 20, "corrected", "decimal-shift", SLIP, 0),
    (1, 0, 2, 2, 30, "confirmed", "", 0, HEADER),
    (0, 1, 0, 0, 4, "confirmed", "", 0, 0),
    (1, 1, 0, 1, 40, "confirmed", "shifted-row", 0, SHIFT),
    (1, 1, 1, 2, 60, "confirmed", "shifted-row", 0, SHIFT),
    (1, 1, 2, NONE, NAN, "spurious", "repeated-tail", 0, TAIL),
    (0, 2, 0, 0, 6, "confirmed", "", 0, 0),
    (1, 2, 0, 0, 30, "confirmed", "", 0, 0),
    (1, 2, 1, 1, NAN, "suspect", "unexplained", DOUBT, 0),
    (1, 2, 2, 2, 90, "confirmed", "", 0, HEADER),
]


def texts(items):
    return np.array(list(items), dtype=object)


def sample(table_id="sample", rows=ROWS, first_line=1):
    """The audit above. Other `rows` change the printed text and leave the verdicts."""
    quantity, row, column, home, value, status, cause, finding, placement = map(
        np.array, zip(*_VERDICTS, strict=True)
    )
    field = np.where(quantity == 0, 2, column + 3)
    text = texts(rows[r + 1][f - 1] for r, f in zip(row, field, strict=True))
    x = row + 1.0
    size = np.where((quantity == 1) & (home != NONE), 10.0 * (home + 1), NAN)
    cells = Cells(
        quantity=quantity,
        page=np.zeros_like(row),
        row=row,
        column=column,
        home_row=np.where(home == NONE, NONE, row),
        home_column=home,
        line=row + first_line + 1,
        field=field,
        part=np.ones_like(row),
        text=text,
        printed=text.astype(float),
        inputs={"x": x, "D": size, "bore": size - 1},
        computed=np.where(quantity == 0, 2 * x, x * size),
        value=value,
        last=-quantity,
        status=np.array([Status[each.upper()] for each in status]),
        moved=placement == SHIFT,
        cause=cause.astype(object),
        confidence=np.where(cause == "", NAN, 0.9),
        finding=finding - 1,
        placement=placement - 1,
        proposal=np.where(status == "suspect", 61.0, NAN),
    )
    lines = np.arange(4) + first_line
    none = np.full(3, NONE)
    key_cells = (
        KeyCells("x", 0, "row", texts(r[0] for r in rows[1:]), lines[1:], -none, x[::4], none),
        KeyCells(
            *("D", 0, "column", texts(rows[0][2:]), np.full(3, first_line), np.arange(3, 6)),
            *(np.array([10.0, 20.0, 30.0]), np.array([NONE, NONE, HEADER - 1])),
        ),
    )
    return Audit(
        info=replace(INFO, id=table_id),
        cells=cells,
        findings=(
            Finding("header", "misread-header", "80 is 30.", 1, 5, "80", "30", 3, 0.99, 0.6),
            Finding("cell", "decimal-shift", "A slip.", 2, 4, "2.00", "20.0", 1, 0.9, 0.9, "y"),
            Finding("row", "shifted-row", "Shifted.", 3, 3, cell_count=2),
            Finding("row", "repeated-tail", "Repeated.", 3, 5),
            Finding("cell", "unexplained", "Doubtful.", 4, 4, "71.0"),
            Finding("table", "convention", "Truncated.", cell_count=0),
        ),
        calibrations={
            "w": Calibration("exact", "2*x"),
            "y": Calibration("approximate", "k*x*D", {"k": 1.0}, 0.01, True, "Checked."),
        },
        pages=(PageSpan("Page", first_line, first_line + 3),),
        key_cells=key_cells,
        grid=Grid(
            rows=rows,
            lines=lines.tolist(),
            caption="Çizelge ۱",
            raw=[",".join(each) for each in rows],
            boxes={(1, 3): Box(1, 0.1, 0.2, 0.3, 0.4, 90.0)},
            spans={(1, 0): (0, 0)},
            decimal=".",
        ),
        image_data=b"\x89PNG\0\xff",
    )


def edited(line, field, text):
    """The rows with one field changed."""
    rows = [list(row) for row in ROWS]
    rows[line - 1][field - 1] = text
    return rows


def renamed(audit, names, title=""):
    new = dict(zip(["x", "D", "bore", "w", "y"], names, strict=True))
    keys = [
        replace(key, name=new[key.name], follows=new.get(key.follows), title=title, unit=title)
        for key in audit.info.keys
    ]
    quantities = [
        replace(each, name=new[each.name], keys=tuple(map(new.get, each.keys)))
        for each in audit.info.quantities
    ]
    info = replace(audit.info, keys=keys, quantities=quantities, title=title, source=title)
    inputs = {new[name]: values for name, values in audit.cells.inputs.items()}
    return replace(audit, info=info, cells=replace(audit.cells, inputs=inputs), key_cells=())
