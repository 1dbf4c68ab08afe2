"""Audits written out directly, so that these tests do not depend on the reconciler."""

import io
import math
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
from tablekit.model.grid import Grid
from tablekit.model.info import Key, Quantity, TableInfo

HOSTILE = [
    "</script><script>window.hacked=1</script>",
    '=HYPERLINK("x","y")',
    "[bold red]x[/]\x1b[31m",
    "<img src=x onerror=window.hacked=1><!--",
    "لوله فولادی",
    "@SUM(1,2)\n+2",
]

# J = 1000·Q/D. The header is a field short, as transcriptions often are. In line 4 the row sits
# one column left, has a decimal slip, and ends in a repeat. In line 5 the last value is invented.
ROWS = [
    ["Loss in pipes"],
    ["Size", "10", "20", "40", "50"],
    ["1", "60", "100.0", "50.0", "25.0", "-"],
    ["2", "120", "100.0", "5.00", "40.0", "40.0"],
    ["3", "180", "-", "150.0", "75.0", "63.1"],
]
SIZES = [10.0, 20.0, 40.0, 50.0]
FINDINGS = (
    Finding("row", "shifted-row", "The row sits one column left.", 4, 3, None, None, 3, 1.0, 1.0),
    Finding("cell", "decimal-shift", "5.00 should be 50.0.", 4, 4, "5.00", "50.0", 1, 0.98, 0.9),
    Finding("cell", "repeated-tail", "40.0 repeats.", 4, 6, "40.0", None, 1, 0.9, 0.1),
    Finding("cell", "unexplained", "63.1 should be 60.0.", 5, 6, "63.1", "60.0", 1, 1.0, 0.05),
)


def texts(values):
    return np.array(list(values), dtype=object)


def cells_of(records):
    """Cells from one dict each; what a dict leaves out is that of a confirmed cell."""
    full = []
    for record in records:
        given = {"part": 1, "quantity": 0, "page": 0, "last": -1, "cause": "", "moved": False}
        given |= {"status": Status.CONFIRMED, "finding": NONE, "placement": NONE} | record
        given.setdefault("home_row", given["row"])
        given.setdefault("home_column", given["column"])
        for name in ("computed", "value"):
            given.setdefault(name, given["printed"])
        full.append({"confidence": math.nan, "proposal": math.nan} | given)

    def column(values):
        return texts(values) if isinstance(values[0], str) else np.array(values)

    arrays = {name: column([each[name] for each in full]) for name in full[0] if name != "inputs"}
    inputs = {name: column([each["inputs"][name] for each in full]) for name in full[0]["inputs"]}
    return Cells(inputs=inputs, **arrays)


def key_cells(key, along, printed, lines, fields, values):
    none = np.full(len(printed), NONE)
    return KeyCells(key, 0, along, texts(printed), np.array(lines), np.array(fields), values, none)


def pipes():
    """A small table with a shifted row, a slip in it, a spurious tail and a recomputed cell."""
    shifted = {"moved": True, "placement": 0, "cause": "shifted-row", "confidence": 1.0}
    slip = {"status": Status.CORRECTED, "cause": "decimal-shift", "finding": 1, "confidence": 0.98}
    tail = {"status": Status.SPURIOUS, "cause": "repeated-tail", "placement": 2}
    special = {
        (1, 0): shifted | {"home_column": 1},
        (1, 1): shifted | slip | {"home_column": 2},
        (1, 2): shifted | {"home_column": 3},
        (1, 3): tail | {"home_row": NONE, "home_column": NONE},
        (2, 3): {"status": Status.RECOMPUTED, "cause": "unexplained", "finding": 3},
    }
    records = []
    for row, fields in enumerate(ROWS[2:]):
        for field, text in enumerate(fields[1:], start=2):
            if text == "-":
                continue
            record = {"row": row, "column": max(field - 3, 0), "line": row + 3, "field": field}
            record |= {"text": text, "printed": float(text), "inputs": {"Q": row + 1.0}}
            if field == 2:
                record["inputs"]["D"] = math.nan
                records.append(record | {"quantity": 1, "last": 0})
                continue
            record |= special.get((row, field - 3), {})
            home = record.get("home_column", record["column"])
            size = record["inputs"]["D"] = math.nan if home == NONE else SIZES[home]
            law = 1000 * (row + 1) / size
            records.append(record | {"computed": law, "value": law})
    keys = (Key("Q", "l/s", "flow"), Key("D", "mm", "size"))
    quantities = (
        Quantity("J", ("Q", "D"), "m/km", "loss", formula="k*Q/D"),
        Quantity("Qm", ("Q",), "l/min", formula="60*Q", echo=True),
    )
    return Audit(
        TableInfo("pipes", "pipes.txt", keys, quantities, title="Loss in pipes"),
        cells_of(records),
        FINDINGS,
        {
            "J": Calibration("exact", "k*Q/D", {"k": 1000.0}, summary="The law is exact."),
            "Qm": Calibration("exact", "60*Q"),
        },
        (PageSpan("", 1, 5),),
        (
            key_cells("Q", "row", "123", [3, 4, 5], [1, 1, 1], np.array([1.0, 2.0, 3.0])),
            key_cells("D", "column", ROWS[1][1:], [2] * 4, [2, 3, 4, 5], np.array(SIZES)),
        ),
        Grid(ROWS, [1, 2, 3, 4, 5], raw=["\t".join(row) for row in ROWS]),
    )


def labelled(labels=HOSTILE, printed=None):
    """A list of labels, each with one value. A value that is no number is suspect."""
    printed = printed or ["-1.5", *labels[1:]]
    records = []
    for row, (label, text) in enumerate(zip(labels, printed, strict=True)):
        record = {"row": row, "column": 0, "line": row + 1, "field": 2, "text": text}
        record |= {"inputs": {"name": label}, "computed": math.nan}
        try:
            records.append(record | {"printed": float(text), "status": Status.PLAUSIBLE})
        except ValueError:
            fault = {"status": Status.SUSPECT, "cause": "unreadable", "finding": 0}
            records.append(record | {"printed": math.nan} | fault)
    lines = list(range(1, len(labels) + 1))
    rows = [list(pair) for pair in zip(labels, printed, strict=True)]
    quantities = (Quantity("value", ("name",), "=unit"),)
    return Audit(
        TableInfo("list", "<b>.csv", (Key("name", label=True),), quantities, " ".join(labels)),
        cells_of(records),
        (Finding("cell", "unreadable", " ".join(labels), 2, 2, labels[-1], None, len(rows) - 1),),
        {"value": Calibration("smooth")},
        (PageSpan(labels[0], 1, len(rows)),),
        (key_cells("name", "row", labels, lines, [1] * len(rows), texts(labels)),),
        Grid(rows, lines),
    )


def products(height, width, slips=()):
    """A multiplication table of any size; the cells at the (row, column) `slips` are tenfold."""
    row, column = np.divmod(np.arange(height * width), width)
    law = (row + 1.0) * (column + 1.0)
    at = np.array([r * width + c for r, c in slips], dtype=int)
    printed, finding = law.copy(), np.full(len(law), NONE)
    printed[at] *= 10
    finding[at] = np.arange(len(at))
    text = printed.astype(int).astype(str).astype(object)
    zeros, nans, wrong = np.zeros(len(law), dtype=int), np.full(len(law), np.nan), finding != NONE
    cells = Cells(
        *(zeros, zeros, row, column, row, column, row + 2, column + 2, zeros + 1, text, printed),
        *({"a": row + 1.0, "b": column + 1.0}, law, law, zeros, wrong * int(Status.CORRECTED)),
        *(zeros.astype(bool), texts(["", "decimal-shift"])[wrong.astype(int)], nans, finding),
        *(zeros + NONE, nans),
    )
    down, across = np.arange(1, height + 1), np.arange(1, width + 1)
    rows = [["a", *map(str, across)]]
    rows += [[str(a), *line] for a, line in zip(down, text.reshape(height, width), strict=True)]
    slip = Finding("cell", "decimal-shift", "Ten times too large.", effect=9.0)
    return Audit(
        TableInfo("products", "p.csv", (Key("a"), Key("b")), (Quantity("y", ("a", "b")),)),
        cells,
        tuple(replace(slip, line=r + 2, field=c + 2) for r, c in slips),
        {"y": Calibration("exact", "a*b")},
        (PageSpan("", 1, height + 1),),
        (
            key_cells("a", "row", list(map(str, down)), down + 1, [1] * height, down * 1.0),
            key_cells("b", "column", rows[0][1:], [1] * width, across + 1, across * 1.0),
        ),
        Grid(rows, range(1, height + 2)),
    )


def cell_at(audit, line, field):
    return int(np.flatnonzero((audit.cells.line == line) & (audit.cells.field == field))[0])


def with_cells(audit, cell, **changes):
    """A copy in which one cell has other entries in these arrays."""
    arrays = {}
    for name, value in changes.items():
        before = getattr(audit.cells, name)
        arrays[name] = texts([""] * len(audit.cells)) if before is None else before.copy()
        arrays[name][cell] = value
    return replace(audit, cells=replace(audit.cells, **arrays))


def reviewed():
    """`pipes`, after a review kept the printed 63.1."""
    audit = pipes()
    kept = {"value": 63.1, "status": Status.UNCHECKED, "decision": "keep", "note": "=as the book"}
    return with_cells(audit, cell_at(audit, 5, 6), **kept)


class Terminal(io.StringIO):
    def isatty(self):
        return True


def written(write, *args, out=None, **options):
    """What `write(*args, out)` writes."""
    out = io.StringIO(newline="") if out is None else out
    write(*args, out, **options)
    return out.getvalue()
