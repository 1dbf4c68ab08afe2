"""Compare OCR engines on generated scans: the share of cells read right, in the right place.

    python -m benchmarks.ocr_engines [PAGES] [FIRST_SEED]

Needs the `ocr` extra and the `tesseract` program. Every engine gets the same cleaned, straightened
page, and its words go through the same layout code. Seeds below 1000 were used for tuning.
"""

import csv
import io
import os
import random
import subprocess
import sys
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from PIL import Image
from scipy import ndimage

from tablekit.read.blocks import is_table
from tablekit.read.body import cell_at
from tablekit.read.geometry.tables import find_tables
from tablekit.read.geometry.words import Word
from tablekit.read.ocr.cleaning import clean
from tablekit.read.ocr.reading import read_words
from tablekit.read.ocr.segments import segment
from tests.read import printing

QUALITIES = {
    "good": {"dpi": 300, "blur": 0.6, "noise": 4},
    "poor": {"dpi": 170, "blur": 0.7, "noise": 10},
}


def one_em_high(words):
    """Engines give tight boxes, and the layout code wants boxes of one height."""
    em = 1.3 * float(np.median([word.em for word in words])) if words else 0
    return [replace(word, top=word.y - em / 2, bottom=word.y + em / 2) for word in words]


def tesseract(grey):
    # It does best on larger glyphs, and with no rules, grain or specks around them.
    text = segment(grey)
    image = Image.fromarray(np.where(ndimage.maximum_filter(text.ink, 5), text.grey, np.uint8(255)))
    picture = printing.saved(image.resize((image.width * 3 // 2, image.height * 3 // 2)), "PNG")
    command = ["tesseract", "-", "-", "--psm", "6", "tsv"]
    output = subprocess.run(
        command,
        input=picture,
        capture_output=True,
        check=True,
        env=os.environ | {"OMP_THREAD_LIMIT": "1"},
    ).stdout
    words = []
    for row in csv.DictReader(io.StringIO(output.decode()), delimiter="\t", quoting=csv.QUOTE_NONE):
        left, top, width, height = (int(row[key]) for key in ("left", "top", "width", "height"))
        if row["text"].strip():
            words.append(Word(row["text"], left, top, left + width, top + height))
    return one_em_high(words)


@cache
def rapidocr_engine():
    import rapidocr

    folder = Path(rapidocr.__file__).parent / "models"  # named, so that nothing is downloaded
    paths = {
        f"{task}.model_path": str(next(folder.glob(f"*_{task.lower()}_*.onnx")))
        for task in ("Det", "Cls", "Rec")
    }
    return rapidocr.RapidOCR(params={"Global.log_level": "error", "Global.use_cls": False, **paths})


def rapidocr(grey):
    result = rapidocr_engine()(np.dstack([segment(grey).grey] * 3))
    found = zip(result.txts, result.boxes, strict=True) if result.txts else []
    words = []
    for text, corners in found:
        (left, top), (right, bottom) = corners.min(axis=0).tolist(), corners.max(axis=0).tolist()
        step, start = (right - left) / len(text), 0
        for part in text.split(" "):
            if part:
                x = left + step * start
                words.append(Word(part, x, top, x + step * len(part), bottom))
            start += len(part) + 1
    return [replace(w, top=w.y - w.em / 2.4, bottom=w.y + w.em / 2.4) for w in words]


def tablekit(grey):
    return read_words(segment(grey))


def cells_right(table, words):
    """The printed cells of the body that are read exactly, in their own row and column."""
    rows = [row for found in find_tables(words) if is_table(found.texts) for row in found.texts]
    return sum(
        max(
            (
                sum(bool(cell) and cell == cell_at(row, at) for at, cell in enumerate(want))
                for row in rows
            ),
            default=0,
        )
        for want in table.body
    )


def page(seed, quality):
    table, look = printing.sample(seed), replace(printing.style(seed), turn=0)
    skew = random.Random(seed).uniform(-3, 3)
    return table, printing.as_scan(printing.as_pdf(table, look), skew=skew, seed=seed, **quality)


def cpu_time():
    return sum(os.times()[:4])  # with that of child processes


def main(pages=8, first_seed=1000):
    print("| scan | engine | cells right | pages without a fault | CPU seconds a page |")
    print("|---|---|---|---|---|")
    for name, quality in QUALITIES.items():
        scans = [page(seed, quality) for seed in range(first_seed, first_seed + pages)]
        cleaned = [(table, clean(image).grey) for table, image in scans]
        totals = np.array([sum(map(bool, np.ravel(table.body))) for table, _ in scans])
        for engine in (tesseract, rapidocr, tablekit):
            start = cpu_time()
            right = np.array([cells_right(table, engine(grey)) for table, grey in cleaned])
            seconds = (cpu_time() - start) / pages
            share = f"{right.sum() / totals.sum():.1%} of {totals.sum()}"
            whole = f"{(right == totals).sum()} of {pages}"
            print(f"| {name} | {engine.__name__} | {share} | {whole} | {seconds:.1f} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
