"""Time and memory of `tablekit build` and `tablekit check`, each beside its yardstick.

    python benchmarks/speed.py [--repeat 3] [--only build|check|growth]

Every figure is that of a whole process: the least of the repeats, which take turns.
"""

import argparse
import compileall
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import tablekit

SEED = 20
COLUMNS = 50
FORMULA = "J = 1.2e9*Q**1.85/D**4.87"
TABLEKIT = [sys.executable, "-m", "tablekit"]
BARE_SCRIPT = Path(__file__).with_name("speed_pandas.py")


@dataclass(frozen=True)
class Cost:
    seconds: float
    cpu_seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:7.2f} s {self.cpu_seconds:7.2f} s CPU {self.megabytes:6.0f} MB"


def measure(command: Sequence[object], output: Path) -> Cost:
    with output.open("wb") as out, tempfile.TemporaryFile() as err:
        start = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=out, stderr=err)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode not in (0, 1) or (process.returncode and "check" not in command):
            err.seek(0)
            sys.exit(f"{command} failed:\n{err.read().decode()}")
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Cost(seconds, usage.ru_utime + usage.ru_stime, peak_bytes / 2**20)


def race(commands: Mapping[str, Sequence[object]], folder: Path, repeat: int) -> list[Cost]:
    """Run the commands in turn, print the best run of each, and return those."""
    rounds = [
        [
            measure(command, folder / f"{place}.out")
            for place, command in enumerate(commands.values())
        ]
        for _ in range(repeat)
    ]
    best = [min(costs, key=lambda cost: cost.seconds) for costs in zip(*rounds, strict=True)]
    for name, cost in zip(commands, best, strict=True):
        print(f"  {name:34}{cost}", flush=True)
    return best


def write_table(path: Path, cells: int, errors: float, shifted: float = 0.0) -> int:
    """A loss table with a share of wrong digits and of rows shifted left. Counts the former.

    It is written row by row: a child's peak memory counts that of this process at the fork.
    """
    random = np.random.default_rng(SEED)
    bores = 100.0 + 4 * np.arange(COLUMNS)
    wrong = 0
    with path.open("w") as out:
        out.write("Q," + ",".join(f"{bore:g}" for bore in bores) + "\n")
        for flow in (10 + 0.01 * np.arange(cells // COLUMNS)).round(2):
            texts = [f"{loss:.4f}" for loss in (1.2e9 * flow**1.85 / bores**4.87).tolist()]
            for column in np.flatnonzero(random.random(COLUMNS) < errors):
                texts[column] = with_wrong_digit(texts[column], random)
                wrong += 1
            shift = int(random.integers(1, 4)) if random.random() < shifted else 0
            # A row can sit too far left only where its first cells are blank.
            out.write(f"{flow:.2f}," + ",".join(texts[shift:] + [""] * shift) + "\n")
    return wrong


def with_wrong_digit(text: str, random: np.random.Generator) -> str:
    place = random.choice([place for place, char in enumerate(text[:-1]) if char.isdigit()])
    digit = (int(text[place]) + random.integers(1, 10)) % 10
    return f"{text[:place]}{digit}{text[place + 1 :]}"


def check_command(table: Path) -> list[object]:
    options = ["--rows", "Q", "--cols", "D", "--formula", FORMULA, "--format", "csv"]
    return [*TABLEKIT, "check", table, *options]


def count_lines(path: Path, *words: str) -> int:
    with path.open(encoding="utf-8") as lines:
        return sum(any(word in line for word in words) for line in lines)


def build(folder: Path, repeat: int) -> None:
    print("Building the bundled sources (target: at most 10 times the import)")
    fresh = [[*TABLEKIT, "build", "--db", folder / f"{n}.db"] for n in range(repeat)]
    yardstick = [sys.executable, "-c", "import pandas"]
    pairs = [[measure(each, folder / "out") for each in (yardstick, command)] for command in fresh]
    pandas, ours = (min(costs, key=lambda c: c.seconds) for costs in zip(*pairs, strict=True))
    print(f"  {'import pandas':34}{pandas}\n  {'tablekit build':34}{ours}")
    print(f"  ratio {ours.seconds / pandas.seconds:.2f}")


def check(folder: Path, repeat: int) -> None:
    print("A million cells, 0.1% wrong (target: at most twice the script, under 1 GB)")
    table = folder / "million.csv"
    wrong = write_table(table, 1_000_000, 0.001)
    commands = {
        "bare pandas script": [sys.executable, BARE_SCRIPT, table],
        "tablekit check --format csv": check_command(table),
    }
    pandas, ours = race(commands, folder, repeat)
    theirs = count_lines(folder / "0.out", ",False")
    found = count_lines(folder / "1.out", ",corrected,", ",recomputed,", ",suspect,")
    print(f"  ratio {ours.seconds / pandas.seconds:.2f}")
    print(f"  wrong cells: {wrong} made, {theirs} found by the script, {found} by tablekit")


def growth(folder: Path, repeat: int) -> None:
    print("From 100,000 cells to a million (target: at most 10 times the time and the memory)")
    for name, errors, shifted in [
        ("0.1% wrong", 0.001, 0.0),
        ("30% wrong", 0.3, 0.0),
        ("30% of rows shifted", 0.001, 0.3),
    ]:
        commands = {}
        for cells in (100_000, 300_000, 1_000_000):
            write_table(folder / f"{cells}.csv", cells, errors, shifted)
            commands[f"{name}, {cells:,}"] = check_command(folder / f"{cells}.csv")
        small, _, large = race(commands, folder, repeat)
        time_ratio, memory_ratio = large.seconds / small.seconds, large.megabytes / small.megabytes
        print(f"  time ×{time_ratio:.1f}, memory ×{memory_ratio:.1f}")


def main() -> None:
    parts = {part.__name__: part for part in (build, check, growth)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--repeat", type=int, default=3)
    parser.add_argument("--only", choices=parts)
    arguments = parser.parse_args()
    # An installed package has its bytecode, as pandas does; a checkout may not.
    compileall.compile_dir(Path(tablekit.__file__).parent, quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        for name in [arguments.only] if arguments.only else parts:
            parts[name](Path(folder), arguments.repeat)


if __name__ == "__main__":
    main()
