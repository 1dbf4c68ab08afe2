"""RapidOCR's recognition model, run on short pieces of text.

The model file is opened directly, so nothing can be downloaded. That also gives what the engine's
own interface does not: each character's place, and the digit that it would be if it is one.
"""

from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from tablekit.errors import ReadError
from tablekit.model.arrays import Ints
from tablekit.read.ocr import HOW_TO_INSTALL
from tablekit.read.ocr.cleaning import Grey

_HEIGHT = 48  # pixels, as the model takes them
_WIDEST = 3_200
_FIRST_IDEOGRAPH = "\u2e80"  # the model also knows Chinese, and takes a dash for the numeral one
_NUMERALS = "0123456789.,-"


@dataclass(frozen=True)
class Letter:
    """One recognized character."""

    text: str
    as_numeral: str  # the likeliest digit, mark or sign in its place
    x: float  # its middle, as a fraction of the piece's width
    confidence: float


@dataclass(frozen=True)
class _Model:
    session: Any
    alphabet: list[str]  # the first stands for no character
    classes: Ints  # the model's number for each
    numerals: Ints  # places in the alphabet


def recognize(piece: Grey, stretch: float = 1.0) -> list[Letter]:
    """The characters in a picture of one line of text."""
    model = _load()
    width = min(
        max(round(stretch * piece.shape[1] * _HEIGHT / piece.shape[0]), _HEIGHT // 2), _WIDEST
    )
    image = Image.fromarray(piece).resize((width, _HEIGHT), Image.Resampling.BICUBIC)
    levels = np.asarray(image, dtype=np.float32) / 127.5 - 1
    batch = np.ascontiguousarray(np.broadcast_to(levels, (1, 3, _HEIGHT, width)))
    (output,) = model.session.run(None, {model.session.get_inputs()[0].name: batch})
    scores = output[0][:, model.classes]
    best = scores.argmax(axis=1)
    # A character lasts for one step or several, and a doubled one has a blank step between.
    starts = np.flatnonzero((best > 0) & (np.diff(best, prepend=0) != 0))
    return [
        Letter(
            model.alphabet[best[step]],
            model.alphabet[model.numerals[scores[step, model.numerals].argmax()]],
            (step + 0.5) / len(best),
            float(scores[step, best[step]]),
        )
        for step in starts.tolist()
    ]


@cache
def _load() -> _Model:
    import onnxruntime

    package = find_spec("rapidocr")
    folder = Path(package.origin or "").parent if package else Path()
    files = sorted(folder.glob("models/*_rec_*.onnx"))
    if not files:
        raise ReadError(f"The rapidocr package has no recognition model. {HOW_TO_INSTALL}")
    options = onnxruntime.SessionOptions()
    options.log_severity_level = 4  # fatal errors only
    options.add_session_config_entry("session.intra_op.allow_spinning", "0")
    session = onnxruntime.InferenceSession(files[-1], options, providers=["CPUExecutionProvider"])
    listed = session.get_modelmeta().custom_metadata_map["character"].splitlines()
    known = ["", *listed, " "]
    classes = [number for number, text in enumerate(known) if text < _FIRST_IDEOGRAPH]
    alphabet = [known[number] for number in classes]
    numerals = [alphabet.index(numeral) for numeral in _NUMERALS]
    return _Model(session, alphabet, np.array(classes), np.array(numerals))
