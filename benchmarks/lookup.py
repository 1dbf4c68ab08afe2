"""Look-ups beside SciPy's linear RegularGridInterpolator: accuracy and speed, in one run.

    python benchmarks/lookup.py [--db PATH] [--points N]

SciPy needs a full grid, and the pages are ragged. Each table is therefore cut into blocks: the
flows and columns that two neighbouring pages share. Both interpolators get the same points,
drawn uniformly inside those blocks. The truth is the authors' arithmetic, written out here.
"""

import argparse
import itertools
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.interpolate import RegularGridInterpolator

import tablekit

SEED = 2024
POINTS_A_BLOCK = 2_000
REPEATS = 9
SCALAR_CALLS = 2_000


def speed(flow, bore):
    return flow / 1000 / (22 / 7 * (bore / 1000) ** 2 / 4)


def hazen_williams(flow, bore, c):
    return (speed(flow, bore) / (0.85 * c * (bore / 4000) ** 0.63)) ** (1 / 0.54)


def darcy(flow, bore, f):
    return f * speed(flow, bore) ** 2 / (2 * 9.81 * bore / 1000)


TABLES = {"sakarya-hazen-williams": ("C", hazen_williams), "sakarya-darcy": ("f", darcy)}


def clean_values(db, table_id, column):
    """J by (Q, D, column)."""
    inputs = ", ".join(f"inputs ->> '{key}'" for key in ("Q", "D", column))
    query = f"SELECT {inputs}, value FROM cells WHERE table_id = ? AND quantity = 'J'"
    rows = db.sql(query, (table_id,)).dropna().to_numpy(dtype=float).tolist()
    return {tuple(keys): value for *keys, value in rows}


def blocks(values, pages):
    """A full grid for each run of so many neighbouring pages, where they share one."""
    bores = sorted({bore for _, bore, _ in values})
    for group in zip(*(bores[n:] for n in range(pages)), strict=False):
        shared = [{(q, c) for q, d, c in values if d == bore} for bore in group]
        pairs = set.intersection(*shared)
        columns = sorted({c for _, c in pairs})
        flows = sorted({q for q, _ in pairs if all((q, c) in pairs for c in columns)})
        if len(flows) > 1 and len(columns) > 1:
            axes = (flows, list(group), columns)
            grid = np.array([values[keys] for keys in itertools.product(*axes)])
            yield axes, grid.reshape([len(axis) for axis in axes])


def inside(axes, count, rng):
    return rng.uniform([axis[0] for axis in axes], [axis[-1] for axis in axes], (count, 3))


def accuracy(table, column, law, values, pages):
    """The median relative errors of both, and how often our estimate covers our error."""
    rng, ours, theirs, covered = np.random.default_rng(SEED), [], [], []
    for axes, grid in blocks(values, pages):
        points = inside(axes, POINTS_A_BLOCK, rng)
        truth = law(*points.T)
        answers = table.lookup_many(dict(zip(("Q", "D", column), points.T, strict=True)))["J"]
        # A refusal counts as an infinite error that the estimate does not cover.
        error = np.nan_to_num(np.abs(answers.value - truth), nan=np.inf)
        ours.append(error / truth)
        covered.append(error <= answers.error)
        theirs.append(np.abs(RegularGridInterpolator(axes, grid)(points) / truth - 1))
    return np.median(ours), np.median(theirs), np.mean(covered)


def fastest(*actions):
    """The least CPU time of each action, taken in turns."""
    times = [[] for _ in actions]
    for _ in range(REPEATS):
        for action, taken in zip(actions, times, strict=True):
            start = time.process_time()
            action()
            taken.append(time.process_time() - start)
    return [min(taken) for taken in times]


def speeds(table, column, values, count):
    """Seconds for many points and for one, in the largest block. SciPy's come first."""
    axes, grid = max(blocks(values, 2), key=lambda block: block[1].size)
    scipy_linear = RegularGridInterpolator(axes, grid)
    points = inside(axes, count, np.random.default_rng(SEED))
    keys = dict(zip(("Q", "D", column), np.ascontiguousarray(points.T), strict=True))
    many = fastest(
        lambda: scipy_linear(points),
        lambda: table.lookup_many(keys, quantities="J")["J"].value,
        lambda: table.lookup_many(keys, quantities="J")["J"].error,
    )
    few = points[:SCALAR_CALLS].tolist()
    named = [dict(zip(keys, point, strict=True)) for point in few]
    one = fastest(
        lambda: [scipy_linear(point) for point in few],
        lambda: [table.lookup(**point)["J"].value for point in named],
        lambda: [table.lookup(**point)["J"].error for point in named],
    )
    return many, [seconds / len(few) for seconds in one]


def process_times(commands):
    """The median wall time of each command, taken in turns."""
    times = [[] for _ in commands]
    for _ in range(REPEATS):
        for command, taken in zip(commands, times, strict=True):
            start = time.perf_counter()
            subprocess.run(command, check=True, capture_output=True)
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken) for taken in times]


def show(what, figures, target=None, met=None):
    verdict = "" if target is None else f"  [target {target}: {'met' if met else 'MISSED'}]"
    print(f"  {what:<32}{figures}{verdict}")


def report_table(db, table_id, count):
    column, law = TABLES[table_id]
    table, values = db.table(table_id), clean_values(db, table_id, column)
    print(table_id)
    for pages, where in ((2, "between pages"), (1, "within one page")):
        ours, theirs, covered = accuracy(table, column, law, values, pages)
        figures = f"{ours:.2g} against {theirs:.2g}, {theirs / ours:.0f} times less"
        show(f"median error, {where}", figures, "100", theirs >= 100 * ours)
        show("  covered by the estimate", f"{covered:.2%}", "95%", covered >= 0.95)
    (theirs, ours, full), (their_one, our_one, full_one) = speeds(table, column, values, count)
    show(f"{count:,} points", f"{ours:.3f} s against {theirs:.3f} s", "no slower", ours <= theirs)
    show("  with errors and statuses", f"{full:.3f} s")
    figures = f"{our_one * 1e6:.1f} µs against {their_one * 1e6:.1f} µs"
    show("one point", figures, "3 times faster", 3 * our_one <= their_one)
    show("  with its error", f"{full_one * 1e6:.1f} µs")


def report_processes(path):
    questions = [
        "pvc-pn10 Q=8.5 D=110",
        "sakarya-darcy Q=8.5 D=110 f=0.021",
        "sakarya-hazen-williams Q=120gpm D=4in C=125 --unit J=psi/100ft",
    ]
    program = str(Path(sys.executable).with_name("tablekit"))
    commands = [[program, "lookup", *words.split(), "--db", str(path)] for words in questions]
    pandas, *times = process_times([[sys.executable, "-c", "import pandas"], *commands])
    print(f"one process, against {pandas:.2f} s to import pandas")
    for words, seconds in zip(questions, times, strict=True):
        what = words.split()[0] + (", units" if "--unit" in words else "")
        show(what, f"{seconds:.2f} s, {seconds / pandas:.2f} times", "2", seconds <= 2 * pandas)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--db", type=Path, help="a built database; else one is built")
    parser.add_argument("--points", type=int, default=1_000_000)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = options.db or Path(folder) / "tablekit.db"
        if options.db is None:
            tablekit.build(path)
        for table_id in TABLES:
            report_table(tablekit.open(path), table_id, options.points)
        report_processes(path)


if __name__ == "__main__":
    main()
