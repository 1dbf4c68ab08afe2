"""python -m benchmarks.discovery [--seeds N] [--only WORD] [--each] [GROUP ...]"""

import argparse
import logging
import math
import time
from collections import Counter
from dataclasses import replace
from random import Random
from statistics import fmean

from benchmarks.accuracy.faults import SLIPS
from benchmarks.discovery import subjects
from benchmarks.discovery.subjects import Subject
from tablekit.discover import load_catalogue, reconcile_unaided
from tablekit.model.audit import Audit, Status
from tablekit.read import read_bytes
from tablekit.spec import Options, infer_table

_SLIPS, _SHIFTED = 0.1, 0.6  # of the cells, and of the rows
_LAWFUL = ("clean", "slips", "shifted")
GROUPS = {
    "listed": (subjects.LISTED, _LAWFUL),
    "unlisted": (subjects.UNLISTED, _LAWFUL),
    "out-of-reach": (subjects.OUT_OF_REACH, ("clean", "slips")),
    "measured": (subjects.LISTED + subjects.UNLISTED, ("noisy", "wavy", "random")),
    "held-listed": (subjects.HELD_OUT_LISTED, _LAWFUL),
    "held-unlisted": (subjects.HELD_OUT_UNLISTED, _LAWFUL),
    "held-out-of-reach": (subjects.HELD_OUT_OF_REACH, ("clean", "slips")),
    "held-measured": (
        subjects.HELD_OUT_LISTED + subjects.HELD_OUT_UNLISTED,
        ("noisy", "wavy", "random"),
    ),
}
Texts = list[list[str]]
Place = tuple[int, int]


def right_texts(subject: Subject, state: str, chance: Random) -> Texts:
    """With four to six digits, either in every value or in a typical one."""
    k = [float(f"{chance.uniform(1, 9):.{chance.randint(2, 4)}g}") for _ in range(3)]
    keys = [(key,) for key in subject.columns] or [()]
    values = [[subject.compute(k, row, *key) for key in keys] for row in subject.rows]
    spread, phase = 10 ** chance.uniform(-2.5, -1.5), chance.uniform(0, 6)
    for at, row in enumerate(values):
        for column, value in enumerate(row):
            if state == "noisy":
                row[column] = value * chance.gauss(1, spread)
            elif state == "wavy":  # a smoothed measurement
                place = (at / len(values) + 0.3) * (1 + column / len(row))
                row[column] = value * (1 + spread * math.sin(phase + 5 * place) * place)
            elif state == "random":
                row[column] = chance.uniform(1, 100)
    sizes = sorted(abs(value) for row in values for value in row)
    digits, significant = chance.choice(((4, False), (4, True), (5, False), (6, False)))

    def write(value: float) -> str:
        size = abs(value) if significant and value else sizes[len(sizes) // 2]
        text = f"{value:.{max(digits - 1 - math.floor(math.log10(size)), 0)}f}"
        return text.lstrip("-") if float(text) == 0 else text

    return [[write(value) for value in row] for row in values]


def damaged(right: Texts, state: str, chance: Random) -> tuple[Texts, dict[Place, Place]]:
    """The print, and where each of its cells belongs."""
    printed, homes = [], {}
    for at, row in enumerate(right):
        columns: list[int | None] = list(range(len(row)))
        if state == "shifted" and chance.random() < _SHIFTED:
            lost = chance.choice((1, 1, 2, 3)[: len(row) // 2])
            start = chance.choice((0, 0, 0, chance.randrange(len(row) - lost - 2)))
            columns = [*columns[:start], *columns[start + lost :], *[None] * lost]
        texts = ["" if column is None else row[column] for column in columns]
        for field, column in enumerate(columns):
            if column is not None:
                homes[at, field] = at, column
                while state in _LAWFUL[1:] and chance.random() < _SLIPS:
                    slips = (
                        slip(row[column], chance)
                        for slip in chance.sample([*SLIPS.values()], len(SLIPS))
                    )
                    texts[field] = next(s for s in slips if s and s != row[column])
                    break
        printed.append(texts)
    return printed, homes


def audit(subject: Subject, printed: Texts) -> Audit:
    """Under headers that say nothing, with no option."""
    lines = [["a", *([f"{key:g}" for key in subject.columns] or ["b"])]]
    lines += [[f"{key:g}", *row] for key, row in zip(subject.rows, printed, strict=True)]
    data = "".join("\t".join(line) + "\n" for line in lines).encode()
    return reconcile_unaided(infer_table(read_bytes(data, "table.tsv"), Options()))


def score(result: Audit, right: Texts, printed: Texts, homes: dict[Place, Place]) -> Counter[str]:
    cells, tally = result.cells, Counter[str](tables=1)
    tally["exact"] = any(each.kind == "exact" for each in result.calibrations.values())
    index = {
        (line - 2, field - 2): at
        for at, (line, field) in enumerate(zip(cells.line, cells.field, strict=True))
    }
    for place, (row, column) in homes.items():
        text, at = right[row][column], index.get(place)
        unit = 10.0 ** -len(text.partition(".")[2])
        wrong = column != place[1] or printed[row][place[1]] != text
        if wrong and column == place[1] and _number(printed[row][column]) == float(text):
            continue  # only a trailing zero was lost or added
        tally["wrong" if wrong else "right"] += 1
        if at is None:
            continue
        home = not cells.moved[at] if column == place[1] else cells.home_column[at] == column
        mended = home and abs(cells.value[at] - float(text)) < unit / 2
        changed = cells.status[at] in (Status.CORRECTED, Status.RECOMPUTED, Status.SPURIOUS)
        tally["put right"] += bool(wrong and mended)
        tally["replaced"] += bool(not wrong and not mended and (changed or cells.moved[at]))
        tally["doubted"] += bool(not wrong and cells.status[at] == Status.SUSPECT)
    return tally


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def run(subject: Subject, state: str, seed: int) -> tuple[Counter[str], float, Audit]:
    chance = Random(f"{subject.name} {state} {seed}")
    if seed % 2 and not subject.columns:  # every other series is a short one
        subject = replace(subject, rows=subject.rows[::2])
    right = right_texts(subject, state, chance)
    printed, homes = damaged(right, state, chance)
    start = time.process_time()
    result = audit(subject, printed)
    return score(result, right, printed, homes), time.process_time() - start, result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", default=GROUPS, metavar="GROUP")
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--only", default="", help="a word of the subject or the state")
    parser.add_argument("--each", action="store_true", help="print every table's result")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    load_catalogue()
    print(
        "group | state | tables | exact law | wrong cells put right | right cells replaced | "
        "doubted | CPU s: mean, most"
    )
    for group in options.groups:
        chosen, states = GROUPS[group]
        for state in states:
            total, times = Counter[str](), []
            for subject in chosen:
                wanted = options.only in f"{subject.name} {state}"
                for seed in range(
                    options.seeds if wanted and (subject.columns or state != "shifted") else 0
                ):
                    tally, seconds, result = run(subject, state, seed)
                    total, times = total + tally, [*times, seconds]
                    if options.each:
                        laws = [
                            f"{'~' * q.approximate}{q.formula}" for q in result.info.quantities[:2]
                        ]
                        print(
                            f"  {subject.name} {state} {seed}: {_line(tally)} {seconds:.1f}s", *laws
                        )
            if times:
                print(f"{group} | {state} | {_line(total)} | {fmean(times):.2f}, {max(times):.2f}")


def _line(tally: Counter[str]) -> str:
    return (
        f"{tally['tables']} | {tally['exact']:d} | {tally['put right']}/{tally['wrong']} | "
        f"{tally['replaced']}/{tally['right']} | {tally['doubted']}"
    )


if __name__ == "__main__":
    main()
