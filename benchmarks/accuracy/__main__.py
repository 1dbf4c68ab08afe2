"""Run the benchmark and print its tables in Markdown."""

import argparse
import random
import re
from collections import Counter
from collections.abc import Iterator
from itertools import product

from benchmarks.accuracy.faults import FAULTS
from benchmarks.accuracy.scans import score_scan
from benchmarks.accuracy.score import BLANKETS, audit, score
from benchmarks.accuracy.tables import PRECISIONS, SUBJECTS, Sheet, clean_sheet
from tablekit.model.audit import Status

RATES = (0.01, 0.1, 0.3)
SCATTERS = (0.001, 0.01, 0.04)
# Thresholds are chosen on the tuning seeds alone; the figures in the docs come from the others.
SEEDS = {"tuning": (1,), "report": (7001, 7002, 7003)}


def sheets(
    seeds: tuple[int, ...], label: object, scatter: float = 0
) -> Iterator[tuple[Sheet, random.Random]]:
    for seed, subject, precision in product(seeds, SUBJECTS, PRECISIONS):
        chance = random.Random(f"{seed} {subject.name} {precision} {label}")
        yield clean_sheet(subject, precision, chance, scatter), chance


def share(tally: Counter[str], part: str, whole: str) -> str:
    return f"{tally[part] / tally[whole]:.2%}" if tally[whole] else "–"


def detection(tally: Counter[str], method: str = "") -> list[str]:
    right = Counter(tally, right=tally[f"{method}flagged"] - tally[f"{method}false alarm"])
    return [share(right, "right", f"{method}flagged"), share(tally, f"{method}caught", "wrong")]


def row(name: str, tally: Counter[str]) -> None:
    cells = [name, f"{tally['wrong']:,}", *detection(tally)]
    cells += [share(tally, "repaired", "wrong"), share(tally, "explained", "wrong")]
    cells += [share(tally, "placed", "shifted"), str(tally["confidently wrong"])]
    cells += [" / ".join(detection(tally, f"{blanket:.1%} ")) for blanket in BLANKETS]
    print(f"| {' | '.join(cells)} |", flush=True)


def heading() -> None:
    names = "fault|wrong cells|precision|recall|repaired|right cause|placed|confidently wrong"
    print(f"\n| {names.replace('|', ' | ')} | 1%: P / R | 0.1%: P / R |\n" + "|---" * 10 + "|")


def faults(seeds: tuple[int, ...]) -> None:
    heading()
    by_rate = {rate: Counter[str]() for rate in RATES}
    for name, fault in FAULTS.items():
        tally = Counter[str]()
        for rate in RATES:
            for sheet, chance in sheets(seeds, (name, rate)):
                fault(sheet, rate, chance)
                outcome = score(sheet, audit(sheet))
                tally += outcome
                by_rate[rate] += outcome
        row(name, tally)
    for rate, tally in by_rate.items():
        row(f"all, at {rate:.0%}", tally)
    row("**all**", sum(by_rate.values(), Counter[str]()))


def clean(seeds: tuple[int, ...]) -> None:
    print("\n| scatter | cells | false alarms | findings |\n|---|---|---|---|")
    for scatter in (0, *SCATTERS):
        tally = sum(
            (score(s, audit(s)) for s, _ in sheets(seeds, "clean", scatter)), Counter[str]()
        )
        alarms = f"{tally['false alarm']} ({share(tally, 'false alarm', 'cells')})"
        print(f"| {scatter:.1%} | {tally['cells']:,} | {alarms} | {tally['findings']} |")


def wrong_formulas(seeds: tuple[int, ...]) -> None:
    changes = {
        "row key to the power 1.1": lambda f: re.sub(r"\bx\b", "(x*abs(x)^0.1)", f),
        "column key to the power 1.1": lambda f: re.sub(r"\by\b", "(y^1.1)", f),
        "row key off by one": lambda f: re.sub(r"\bx\b", "(x + 1)", f),
        "keys exchanged": lambda f: re.sub(r"\b[xy]\b", lambda m: "xy"[m[0] == "x"], f),
        "a term too many": lambda f: f + " + x*y/100",
    }
    print(
        "\n| wrong formula | tables | one finding that says so | cells repaired |\n"
        + "|---" * 4
        + "|"
    )
    for name, change in changes.items():
        tables = said = repaired = 0
        for sheet, _ in sheets(seeds, name):
            result = audit(sheet, change(sheet.subject.formula))
            if (result.cells.status == Status.CONFIRMED).all():
                continue  # the change makes no difference, or a fitted constant takes it up
            tables += 1
            said += [f.cause for f in result.findings] in (["wrong-formula"], ["formula-gap"])
            repaired += sum(s in (Status.CORRECTED, Status.RECOMPUTED) for s in result.cells.status)
        print(f"| {name} | {tables} | {said} | {repaired} |")


def scans(seeds: tuple[int, ...]) -> None:
    pages = [pair for index, pair in enumerate(sheets(seeds, "scan")) if index % 4 == 1]
    tally = sum((score_scan(*pair) for pair in pages), Counter[str]())
    heading()
    row("OCR", tally)
    counts = ", ".join(
        f"{name}: {tally[name]:,}" for name in ("pages", "refused", "other grid", "cells", "lost")
    )
    print(f"\n{counts}. The causes of OCR errors are unknown, so none counts as right.")


PARTS = {"faults": faults, "clean": clean, "formulas": wrong_formulas, "scans": scans}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", choices=SEEDS, default="report")
    parser.add_argument("--only", choices=PARTS, action="append")
    arguments = parser.parse_args()
    for part in arguments.only or PARTS:
        PARTS[part](SEEDS[arguments.seeds])
