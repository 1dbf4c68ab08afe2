"""Other OCR engines, at their best.

Each gets the page cleaned, straightened and without its rules, and its words go through
tablekit's own layout code.
"""

import csv
import io
import os
import subprocess
from dataclasses import replace
from functools import cache, wraps
from pathlib import Path

import numpy as np
from PIL import Image
from scipy import ndimage

from tablekit.read.geometry.pages import as_grid
from tablekit.read.geometry.tables import find_tables
from tablekit.read.geometry.words import Word
from tablekit.read.images import render_page
from tablekit.read.ocr.page.cleaning import clean
from tablekit.read.ocr.page.rules import without_rules
from tests.read import printing


def as_reader(engine):
    """From a file to its grids, by an engine that finds the words of a page."""

    @wraps(engine)
    def read(data):
        grey = clean(render_page(data, 1, "page")).grey
        words = engine(without_rules(grey))
        return [as_grid(table, 1, grey.shape[::-1], 0) for table in find_tables(words)]

    return read


def one_em_high(words):
    """Engines give tight boxes, and the layout code wants boxes of one height."""
    em = 1.3 * float(np.median([word.em for word in words])) if words else 0
    return [replace(word, top=word.y - em / 2, bottom=word.y + em / 2) for word in words]


@as_reader
def tesseract(text):
    # It does best on larger glyphs, and with no rules, grain or specks around them.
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


@as_reader
def rapidocr(text):
    result = rapidocr_engine()(np.dstack([text.grey] * 3))
    found = zip(result.txts, result.boxes, strict=True) if result.txts else []
    words = []
    for line, corners in found:
        (left, top), (right, bottom) = corners.min(axis=0).tolist(), corners.max(axis=0).tolist()
        step, start = (right - left) / len(line), 0
        for part in line.split(" "):
            if part:
                x = left + step * start
                words.append(Word(part, x, top, x + step * len(part), bottom))
            start += len(part) + 1
    return [replace(w, top=w.y - w.em / 2.4, bottom=w.y + w.em / 2.4) for w in words]
