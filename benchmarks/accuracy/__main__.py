"""Run the benchmark and print its tables in Markdown."""

import argparse
import random
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from benchmarks.accuracy import faultless
from benchmarks.accuracy.faults import FAULTS
from benchmarks.accuracy.scans import score_scan
from benchmarks.accuracy.score import audit, score
from benchmarks.accuracy.tables import PRECISIONS, SUBJECTS, Sheet, clean_sheet
from tablekit.model.audit import Status

RATES = (0.01, 0.1, 0.3)
SCATTERS = (0.001, 0.01, 0.04)
# Thresholds are chosen on the tuning seeds alone; the figures in the docs come from the others.
SEEDS = {"tuning": (1,), "report": (7001, 7002, 7003)}
SAID_WRONG = (["wrong-formula"], ["formula-gap"], ["out-of-range"])


@dataclass(frozen=True)
class Run:
    seeds: tuple[int, ...]
    sample: float  # the share of the tables to audit
    match: str  # a pattern for the rows to measure

    def chances(self, label: object) -> Iterator[tuple[int, int, random.Random]]:
        """For each table the index of its law and of its precision, and its own dice."""
        for seed, law, digits in product(self.seeds, range(len(SUBJECTS)), range(len(PRECISIONS))):
            name = f"{seed} {SUBJECTS[law].name} {PRECISIONS[digits]} {label}"
            if random.Random(f"sample {name}").random() < self.sample:
                yield law, digits, random.Random(name)

    def sheets(self, label: object, scatter: float = 0) -> Iterator[tuple[Sheet, random.Random]]:
        for law, digits, chance in self.chances(label):
            yield clean_sheet(SUBJECTS[law], PRECISIONS[digits], chance, scatter), chance

    def wants(self, name: str) -> bool:
        return re.search(self.match, name) is not None


def share(tally: Counter[str], part: str, whole: str) -> str:
    return f"{tally[part] / tally[whole]:.2%}" if tally[whole] else "–"


def detection(tally: Counter[str], method: str = "") -> list[str]:
    right = Counter(tally, right=tally[f"{method}flagged"] - tally[f"{method}false alarm"])
    return [share(right, "right", f"{method}flagged"), share(tally, f"{method}caught", "wrong")]


def line(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def heading(title: str, names: str) -> None:
    print(f"\n{title}\n")
    line(*names.split("|"))
    print("|---" * len(names.split("|")) + "|")


def fault_heading(title: str) -> None:
    names = "fault|wrong cells|precision|recall|repaired|offered|right cause|placed"
    heading(title, f"{names}|confidently wrong|rival: P / R")


def row(name: str, tally: Counter[str]) -> None:
    shares = [share(tally, part, "wrong") for part in ("repaired", "offered", "explained")]
    shares.append(share(tally, "placed", "shifted"))
    rival = " / ".join(detection(tally, "rival "))
    line(name, f"{tally['wrong']:,}", *detection(tally), *shares, tally["confidently wrong"], rival)


def _faults(run: Run, cases: list[tuple[float, float]], throughout: bool) -> None:
    """`cases` are pairs of a rate of faults and a scatter."""
    totals = {case: Counter[str]() for case in cases}
    for name in filter(run.wants, FAULTS):
        tally = Counter[str]()
        for rate, scatter in cases:
            for sheet, chance in run.sheets((name, rate), scatter):
                FAULTS[name](sheet, rate, chance)
                outcome = score(sheet, audit(sheet, throughout=throughout))
                tally += outcome
                totals[rate, scatter] += outcome
        row(name, tally)
    for (rate, scatter), tally in totals.items():
        row(f"all, {scatter:.1%} scatter" if scatter else f"all, at {rate:.0%}", tally)
    row("**all**", sum(totals.values(), Counter[str]()))


def faults(run: Run) -> None:
    fault_heading("Faults in exact tables")
    _faults(run, [(rate, 0) for rate in RATES], throughout=False)


def declared(run: Run) -> None:
    fault_heading("Faults in exact tables, with --throughout")
    _faults(run, [(rate, 0) for rate in RATES], throughout=True)


def scattered(run: Run) -> None:
    fault_heading("Faults in a tenth of the cells of tables with scatter")
    _faults(run, [(0.1, scatter) for scatter in SCATTERS[:2]], throughout=False)


def clean(run: Run) -> None:
    heading("Clean tables", "scatter|cells|false alarms|findings")
    for scatter in (0, *SCATTERS):
        tally = sum((score(s, audit(s)) for s, _ in run.sheets("clean", scatter)), Counter[str]())
        alarms = f"{tally['false alarm']} ({share(tally, 'false alarm', 'cells')})"
        line(f"{scatter:.1%}", f"{tally['cells']:,}", alarms, tally["findings"])


def regimes(run: Run) -> None:
    names = "kind|tables|values|replaced|of them alone in their regime|withheld"
    names += "|at most one finding|confirmed where it holds"
    heading(
        "Faultless tables, and the same with a slip within the range and one beyond it",
        f"{names}|with slips: replaced|repaired within|found beyond",
    )
    total = Counter[str]()
    for name in [*filter(run.wants, faultless.KINDS), "**all**"]:
        tally = Counter[str]()
        for law, digits, chance in run.chances(name) if name in faultless.KINDS else ():
            table = faultless.make(name, SUBJECTS[law], PRECISIONS[digits], chance)
            tally += faultless.score(table) + faultless.score_with_slips(table, chance)
        total += tally
        tally = tally or total
        counts = (f"{tally[key]:,}" for key in ("tables", "values", "replaced", "lone", "withheld"))
        shares = share(tally, "one finding", "tables"), share(tally, "confirmed", "lawful")
        slips = share(tally, "repaired within", "within"), share(tally, "found beyond", "beyond")
        line(name, *counts, *shares, tally["spoilt"], *slips)


def wrong_formulas(run: Run) -> None:
    changes = {
        "row key to the power 1.1": lambda f: re.sub(r"\bx\b", "(x*abs(x)^0.1)", f),
        "column key to the power 1.1": lambda f: re.sub(r"\by\b", "(y^1.1)", f),
        "row key off by one": lambda f: re.sub(r"\bx\b", "(x + 1)", f),
        "keys exchanged": lambda f: re.sub(r"\b[xy]\b", lambda m: "xy"[m[0] == "x"], f),
        "a term too many": lambda f: f + " + x*y/100",
    }
    heading("Wrong formulas", "wrong formula|tables|one finding that says so|cells repaired")
    for name, change in changes.items():
        tables = said = repaired = 0
        for sheet, _ in run.sheets(name):
            result = audit(sheet, change(sheet.subject.formula))
            if (result.cells.status == Status.CONFIRMED).all():
                continue  # the change makes no difference, or a fitted constant takes it up
            tables += 1
            said += [f.cause for f in result.findings] in SAID_WRONG
            repaired += sum(s in (Status.CORRECTED, Status.RECOMPUTED) for s in result.cells.status)
        line(name, tables, said, repaired)


def scans(run: Run) -> None:
    pages = [pair for index, pair in enumerate(run.sheets("scan")) if index % 4 == 1]
    tally = sum((score_scan(*pair) for pair in pages), Counter[str]())
    fault_heading("Real OCR errors")
    row("OCR", tally)
    counts = ", ".join(
        f"{name}: {tally[name]:,}" for name in ("pages", "refused", "other grid", "cells", "lost")
    )
    print(f"\n{counts}. The causes of OCR errors are unknown, so none counts as right.")


PARTS = {
    "faults": faults,
    "declared": declared,
    "scattered": scattered,
    "clean": clean,
    "faultless": regimes,
    "formulas": wrong_formulas,
    "scans": scans,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", choices=SEEDS, default="report")
    parser.add_argument("--only", choices=PARTS, action="append")
    parser.add_argument("--sample", type=float, default=1, help="the share of the tables to audit")
    parser.add_argument("--match", default="", help="only the faults or kinds with this pattern")
    arguments = parser.parse_args()
    for part in arguments.only or PARTS:
        PARTS[part](Run(SEEDS[arguments.seeds], arguments.sample, arguments.match))
