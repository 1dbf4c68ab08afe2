"""A picture of a page goes in, and grids come out whose boxes say how surely each cell was read.

`survey` finds the numbers on a page and the evidence on them. `words` reads them and their `text`,
and `tables` makes the grids; `layers` checks a PDF's own text instead. The general model comes
with the optional `ocr` extra.
"""

from importlib.util import find_spec

HOW_TO_INSTALL = 'Scans need the ocr extra: in a clone of tablekit, run pip install ".[ocr]".'


def is_installed() -> bool:
    """Whether the `ocr` extra is there."""
    return all(find_spec(package) for package in ("rapidocr", "onnxruntime"))
