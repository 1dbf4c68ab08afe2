"""Words from a picture of a page. The recognition model comes with the optional `ocr` extra."""

from importlib.util import find_spec

HOW_TO_INSTALL = 'Scans need the ocr extra: in a clone of tablekit, run pip install ".[ocr]".'


def is_installed() -> bool:
    """Whether the `ocr` extra is there."""
    return all(find_spec(package) for package in ("rapidocr", "onnxruntime"))
