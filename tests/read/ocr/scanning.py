"""Small scans of known content."""

import numpy as np
import pytest
from PIL import Image
from reportlab.lib.utils import ImageReader

from tablekit.read import ocr
from tests.read.printing import as_scan, pdf_of

needs_ocr = pytest.mark.skipif(not ocr.is_installed(), reason="the ocr extra is not installed")

SIZE = (230, 150)  # points


def write(canvas, rows, font="Times-Roman", mode=0):
    """Rows of numbers flush right, as print or, in mode 3, as a hidden layer."""
    canvas.setFont(font, 9)
    for index, row in enumerate(rows):
        for at, text in enumerate(row):
            canvas.drawRightString(45 + 42 * at, SIZE[1] - 20 - 12 * index, text, mode=mode)


def picture(rows, dpi=200, extra=lambda canvas: None):
    def draw(canvas):
        write(canvas, rows)
        extra(canvas)

    return as_scan(pdf_of(draw, SIZE), dpi=dpi)


def black_and_white(image, cut=140):
    return Image.fromarray(np.asarray(image) > cut)


def with_layer(image, rows):
    """A scanned PDF, with another program's reading hidden over the picture."""

    def draw(canvas):
        canvas.drawImage(ImageReader(image), 0, 0, *SIZE)
        write(canvas, rows, mode=3)

    return pdf_of(draw, SIZE)


def changed(rows, changes):
    return [[changes.get(text, text) for text in row] for row in rows]
