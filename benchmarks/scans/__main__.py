"""Score the reading of scans.

    python -m benchmarks.scans real FOLDER   # each NAME.png with its right text in NAME.tsv
    python -m benchmarks.scans generated     # pages of an old handbook
    python -m benchmarks.scans origins       # misreadings told from planted misprints

A right text holds the plain numbers of the table's body, and leaves other fields empty. Seeds
below 1000 were used for tuning. `--rivals` adds Tesseract, which must be installed, and RapidOCR.
"""

import argparse
import os
from collections import Counter
from pathlib import Path

from benchmarks.scans import rivals
from benchmarks.scans.origins import tell_apart
from benchmarks.scans.pages import Page, generated
from benchmarks.scans.score import score
from tablekit.read import read_bytes

_COLUMNS = {
    "right": "right and in place",
    "other": "another number",
    "unmarked": "another number, not marked",
    "doubtful": "marked doubtful",
}
_VERDICTS = ("misreading", "misprint", "undecided", "no verdict")


def tablekit(data):
    return read_bytes(data, "page").grids


def real_pages(folder):
    for text in sorted(Path(folder).glob("*.tsv")):
        picture = next(path for path in text.parent.glob(f"{text.stem}.*") if path != text)
        truth = [line.split("\t") for line in text.read_text("utf-8").splitlines()]
        yield text.stem, Page(picture.read_bytes(), truth)


def report_reading(pages, engines):
    def row(name, engine, counts, seconds):
        shares = " | ".join(f"{counts[key] / counts['cells']:.1%}" for key in _COLUMNS)
        print(f"| {name} | {engine.__name__} | {counts['cells']} | {shares} | {seconds:.1f} |")

    print(f"| page | engine | cells | {' | '.join(_COLUMNS.values())} | CPU seconds |")
    print("|---" * (4 + len(_COLUMNS)) + "|")
    for engine in engines:
        total, slowest = Counter(), 0
        for name, page in pages:
            start = sum(os.times()[:4])  # with the time of child processes
            grids = engine(page.data)
            seconds = sum(os.times()[:4]) - start
            counts = score(page.truth, grids)
            total, slowest = total + counts, max(slowest, seconds)
            row(name, engine, counts, seconds)
        row("all, and the slowest", engine, total, slowest)


def report_origins(seeds):
    counts = sum(map(tell_apart, seeds), Counter())
    print(f"| truly a | {' | '.join(_VERDICTS)} |\n" + "|---" * (1 + len(_VERDICTS)) + "|")
    for truth in _VERDICTS[:2]:
        print(f"| {truth} | {' | '.join(str(counts[truth, said]) for said in _VERDICTS)} |")
    print(f"Pages refused: {counts['page', 'refused']} of {len(seeds)}")


def main():
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("kind", choices=["real", "generated", "origins"])
    parser.add_argument("folder", nargs="?", default=".")
    parser.add_argument("--pages", type=int, default=20)
    parser.add_argument("--seed", type=int, default=1000)
    parser.add_argument("--rivals", action="store_true")
    options = parser.parse_args()
    seeds = range(options.seed, options.seed + options.pages)
    engines = [tablekit, *([rivals.tesseract, rivals.rapidocr] if options.rivals else [])]
    if options.kind == "origins":
        report_origins(seeds)
    elif options.kind == "generated":
        report_reading([(seed, generated(seed)) for seed in seeds], engines)
    elif pages := list(real_pages(options.folder)):
        report_reading(pages, engines)
    else:
        parser.error(f"{options.folder} holds no .tsv file")


if __name__ == "__main__":
    main()
