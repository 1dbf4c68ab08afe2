"""Small clean tables, printed from known laws."""

import math
from collections import defaultdict

import numpy as np

from tablekit.model.audit import NONE, Calibration, Status
from tablekit.model.info import Key, Pipe, Quantity, TableInfo
from tablekit.query.table import LookupTable
from tablekit.store.clean import CleanCells, CleanTable


def cell(
    value, last=-6, *, status=Status.CONFIRMED, page=0, line=None, text=None, finding=NONE, **keys
):
    """One cell, rounded to 10**last. A value of None is a suspect cell."""
    if value is None:
        value, status = math.nan, Status.SUSPECT
    return {
        "keys": keys,
        "value": round(value, -last),
        "last": last,
        "status": status,
        "page": page,
        "finding": finding,
        "line": line,
        "text": text or f"{value:.{max(-last, 0)}f}",
    }


def table(keys, cells, *, units=None, laws=None, key_texts=None, textual=(), findings=(), **info):
    """`cells` maps each quantity to its cells; `laws` to its Calibration or an exact formula."""
    keys = tuple(Key(key) if isinstance(key, str) else key for key in keys)
    calibrations = {name: Calibration("none") for name in cells}
    for name, law in (laws or {}).items():
        calibrations[name] = Calibration("exact", law) if isinstance(law, str) else law
    leading = [key.name for key in keys if not key.follows and not key.formula]
    quantities = tuple(
        Quantity(
            name,
            tuple(key for key in leading if key in listed[0]["keys"]),
            (units or {}).get(name, ""),
            formula=calibrations[name].formula,
            textual=name in textual,
        )
        for name, listed in cells.items()
    )
    info = TableInfo(info.pop("id", "test"), "test.csv", keys, quantities, **info)
    clean = {name: _clean_cells(keys, listed) for name, listed in cells.items()}
    return LookupTable(
        CleanTable(info, calibrations, clean, key_texts or {}, dict(enumerate(findings)))
    )


def _clean_cells(keys, cells):
    def column(name, dtype):
        return np.array([each[name] for each in cells], dtype=dtype)

    lines = [each["line"] or number for number, each in enumerate(cells, 1)]
    counts, fields = defaultdict(int), []
    for line in lines:
        counts[line] += 1
        fields.append(counts[line] + 1)
    inputs = {
        key.name: np.array(
            [each["keys"].get(key.name, "" if key.label else math.nan) for each in cells],
            dtype=object if key.label else float,
        )
        for key in keys
    }
    value = column("value", float)
    return CleanCells(
        inputs=inputs,
        value=value,
        last=column("last", int),
        status=column("status", int),
        printed=value,
        computed=np.full(len(cells), math.nan),
        text=column("text", object),
        page=column("page", int),
        line=np.array(lines),
        field=np.array(fields),
        part=np.ones(len(cells), dtype=int),
        finding=column("finding", int),
        decision=np.full(len(cells), "", dtype=object),
    )


def series(xs, law, last=-6, **options):
    """y against x."""
    return table(["x"], {"y": [cell(law(x), last, x=x) for x in xs]}, **options)


def grid(xs, zs, law, last=-6, *, blank=lambda x, z: False, **options):
    """y against rows x and columns z."""
    cells = [
        cell(law(x, z), last, line=line, x=x, z=z)
        for line, x in enumerate(xs, 1)
        for z in zs
        if not blank(x, z)
    ]
    return table(["x", "z"], {"y": cells}, **options)


def hazen(q, d, c):
    """m/100m, from l/s and mm."""
    return 100 * 10.67 * (q / 1000) ** 1.852 / (c**1.852 * (d / 1000) ** 4.87)


def speed(q, d):
    return q / 1000 / (math.pi * (d / 1000) ** 2 / 4)


# Each page has its own flows, and one has its own columns.
PAGES = {
    50: ([0.5, 1, 2, 3, 4], [100, 120, 140]),
    80: ([1.5, 2.5, 4, 6, 9, 12], [100, 110, 140, 150]),
    100: ([2, 5, 10, 15, 20], [100, 120, 140]),
    150: ([8, 16, 24, 40], [100, 120, 140]),
}


def paged(changes=None, **info):
    """Hazen-Williams pages. `changes` maps (Q, D, C) to what is different about that cell."""
    losses, speeds = [], []
    for page, (d, (flows, columns)) in enumerate(PAGES.items()):
        for row, q in enumerate(flows):
            place = {"page": page, "line": 10 * page + row + 1, "Q": q, "D": d}
            speeds.append(cell(speed(q, d), -3, **place))
            for c in columns:
                change = (changes or {}).get((q, d, c), {})
                losses.append(cell(**{"value": hazen(q, d, c), "C": c} | place | change))
    return table(
        [Key("Q", "l/s"), Key("D", "mm"), Key("C")],
        {"V": speeds, "J": losses},
        units={"V": "m/s", "J": "m/100m"},
        laws={
            "V": "Q/1000/(pi*(D/1000)^2/4)",
            "J": "1067*(V*pi*(D/1000)^2/4)^1.852/(C^1.852*(D/1000)^4.87)",
        },
        pipe=Pipe("Q", "D", "D", "J", "V"),
        **info,
    )
