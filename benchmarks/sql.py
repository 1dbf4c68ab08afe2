"""Plain SQL, `lookup` and `explain` on generated tables, and the size of their database.

    python benchmarks/sql.py [--side 1000] [--release DIR]

The rival of a clean view is a plain table of the same rows, with an index on the columns that the
query names. With --release, a checkout of another release ingests the same file for comparison.
All times are CPU seconds, and the least of several runs.
"""

import argparse
import os
import resource
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
LAW = ["--rows", "h", "--cols", "b", "--formula", "Q = 1838*b*h^1.5"]
SMALL_SIDE = 30
RUNS = 5
QUERIES = {
    "point, with parameters": ("SELECT Q FROM {table} WHERE h = :h AND b = :b", 2000),
    "point, whole row": ("SELECT * FROM {table} WHERE h = :h AND b = :b", 2000),
    "point, parsed each time": ("SELECT Q FROM {table} WHERE h = {h} AND b = {b}", 2000),
    "join with 2,000 points": ("SELECT sum(Q) FROM points JOIN {table} USING (h, b)", 3),
    "first key alone": ("SELECT sum(Q) FROM {table} WHERE h = :h", 50),
    "second key alone": ("SELECT sum(Q) FROM {table} WHERE b = :b", 50),
}


def write_table(path, side):
    """A weir's discharge, with a decimal slip in every tenth row."""
    heads, widths = np.arange(1, side + 1) / 100, np.arange(1, side + 1) / 2
    flows = 1838 * widths * heads[:, None] ** 1.5
    slipped = np.arange(5, side, 10)
    flows[slipped, np.random.default_rng(1).integers(side, size=len(slipped))] *= 10
    header = "h," + ",".join(f"{width:g}" for width in widths)
    formats = ["%.2f"] + ["%.1f"] * side
    np.savetxt(path, np.column_stack([heads, flows]), formats, ",", header=header, comments="")


def command(*arguments, checkout=ROOT):
    """The CPU seconds of one run of the command line."""

    def spent():
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    start = spent()
    subprocess.run(
        [sys.executable, "-m", "tablekit", *map(str, arguments)],
        cwd=checkout,
        env=os.environ | {"PYTHONPATH": str(checkout)},
        check=True,
        capture_output=True,
    )
    return spent() - start


def query_time(connection, text, table, points):
    times = []
    for _ in range(RUNS):
        start = time.process_time()
        for point in points:
            connection.execute(text.format(table=table, **point), point).fetchall()
        times.append(time.process_time() - start)
    return min(times) / len(points)


def compare_queries(database):
    with closing(sqlite3.connect(database)) as connection:
        connection.executescript(
            """CREATE TABLE rival AS SELECT * FROM weir;
            CREATE INDEX rival_both ON rival (h, b);
            CREATE INDEX rival_second ON rival (b);
            CREATE TABLE points AS SELECT h, b FROM rival ORDER BY Q * 7919 % 1009 LIMIT 2000;
            ANALYZE;"""
        )
        points = [{"h": h, "b": b} for h, b in connection.execute("SELECT * FROM points")]
        for name, (text, count) in QUERIES.items():
            ours, rival = (
                query_time(connection, text, t, points[:count]) for t in ("weir", "rival")
            )
            print(
                f"  {name:24} {ours * 1e6:9.1f} µs, rival {rival * 1e6:9.1f}: {ours / rival:.2f}×"
            )


def measure(folder, side, release):
    source, database = folder / "weir.csv", folder / f"{side}.db"
    write_table(source, side)
    print(f"{side * side:,} cells")
    runs = {"this release": (ROOT, database)}
    if release:
        runs["the other"] = (release, folder / f"{side}-other.db")
    for name, (checkout, path) in runs.items():
        seconds = command("ingest", source, *LAW, "--db", path, checkout=checkout)
        print(f"  ingest by {name:14} {seconds:9.2f} s, {path.stat().st_size / 1e6:.2f} MB")
    for question in (("lookup", "h=0.155", "b=7.2"), ("explain", "h=0.15", "b=7")):
        action, *keys = question
        seconds = min(command(action, "weir", *keys, "--db", database) for _ in range(RUNS))
        print(f"  {action:24} {seconds:9.2f} s")
    seconds = command("review", "set", "weir", "h=0.15", "b=7", "--value", "1", "--db", database)
    print(f"  {'review set':24} {seconds:9.2f} s")
    compare_queries(database)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "--side", type=int, default=1000, help="rows and columns of the large table"
    )
    parser.add_argument("--release", type=Path, help="a checkout of another release")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for side in (SMALL_SIDE, arguments.side):
            measure(Path(folder), side, arguments.release and arguments.release.resolve())


if __name__ == "__main__":
    main()
