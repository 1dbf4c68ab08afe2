"""The general model: RapidOCR's recognizer, run on short pieces of text.

The model file is opened directly, so nothing can be downloaded. That also gives what the engine's
own interface does not: each character's place, and the chance of any string of digits.
"""

import math
import string
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from tablekit.errors import ReadError
from tablekit.model.arrays import Floats, Ints
from tablekit.read.ocr import HOW_TO_INSTALL
from tablekit.read.ocr.page.cleaning import Grey
from tablekit.text.numbers import normalize

_HEIGHT = 48  # pixels, as the model takes them
_WIDEST = 3_200
_FIRST_IDEOGRAPH = "\u2e80"  # the model also knows Chinese, and takes a dash for the numeral one
_LOOK_ALIKES = {"0": "Oo", "1": "Iil", "2": "zZ", "8": "S", "9": "g"}  # above all in old style
_FLOOR = 1e-4  # the chance, at any step, of what the model rules out
_MOST_AGAINST = 12.0  # in nats, between two texts: the model is sometimes sure and wrong


@dataclass(frozen=True)
class Letter:
    """One recognized character."""

    text: str
    x: float  # its middle, as a fraction of the piece's width
    confidence: float


@dataclass(frozen=True)
class Spelling:
    """What the model makes of a piece."""

    letters: list[Letter]
    digits: Floats  # for each step along the piece, the chance of each digit, and last of none

    @property
    def text(self) -> str:
        return normalize("".join(letter.text for letter in self.letters)).strip()

    @property
    def confidence(self) -> float:
        return min((letter.confidence for letter in self.letters), default=0)

    @property
    def as_number(self) -> str:
        """The text, with digits for the letters that look like them."""
        digits = {char: digit for digit, chars in _LOOK_ALIKES.items() for char in chars}
        return "".join(digits.get(char, char) for char in self.text if char != " ")

    def weigh(self, texts: Sequence[str]) -> list[float]:
        """The log of the chance of each text's digits. The model sees points too poorly to ask."""
        strings = ["".join(char for char in text if char in string.digits) for text in texts]
        chances = {digits: self._chance(digits) for digits in set(strings)}
        return [max(chances[digits], -_MOST_AGAINST) for digits in strings]

    def _chance(self, digits: str) -> float:
        """The sum over all the ways to spread the digits over the steps, as in CTC."""
        states = np.full(2 * len(digits) + 1, -1)
        states[1::2] = [int(digit) for digit in digits]
        may_skip = states[2:] != states[:-2]  # a doubled digit needs a blank step between
        reached = np.zeros(len(states))
        reached[0] = 1
        for step in self.digits[:, states]:
            moved = reached.copy()
            moved[1:] += reached[:-1]
            moved[2:] += reached[:-2] * may_skip
            reached = moved * step
        return math.log(max(reached[-2:].sum(), sys.float_info.min))


@dataclass(frozen=True)
class _Model:
    session: Any
    alphabet: list[str]  # the first stands for no character
    classes: Ints  # the model's number for each
    digits: Floats  # for each of the alphabet and each digit, whether it stands for that


def cost(piece: Grey) -> int:
    """The width at which the model sees a piece, to which its time is proportional."""
    return min(max(round(piece.shape[1] * _HEIGHT / piece.shape[0]), _HEIGHT // 2), _WIDEST)


def recognize(piece: Grey) -> Spelling:
    """The characters in a picture of one line of text."""
    model, width = _load(), cost(piece)
    image = Image.fromarray(piece).resize((width, _HEIGHT), Image.Resampling.BICUBIC)
    levels = np.asarray(image, dtype=np.float32) / 127.5 - 1
    batch = np.ascontiguousarray(np.broadcast_to(levels, (1, 3, _HEIGHT, width)))
    (output,) = model.session.run(None, {model.session.get_inputs()[0].name: batch})
    scores = output[0][:, model.classes]
    best = scores.argmax(axis=1)
    # A character lasts for one step or several, and a doubled one has a blank step between.
    starts = np.flatnonzero((best > 0) & (np.diff(best, prepend=0) != 0))
    letters = [
        Letter(model.alphabet[best[at]], (at + 0.5) / len(best), float(scores[at, best[at]]))
        for at in starts.tolist()
    ]
    digits = scores @ model.digits
    return Spelling(letters, np.column_stack([digits, 1 - digits.sum(axis=1)]).clip(_FLOOR))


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
    options.intra_op_num_threads = 1  # the pieces are too small to share out
    session = onnxruntime.InferenceSession(files[-1], options, providers=["CPUExecutionProvider"])
    listed = session.get_modelmeta().custom_metadata_map["character"].splitlines()
    known = ["", *listed, " "]
    classes = [number for number, text in enumerate(known) if text < _FIRST_IDEOGRAPH]
    alphabet = [known[number] for number in classes]
    forms = [[digit, *_LOOK_ALIKES.get(digit, "")] for digit in string.digits]
    digits = np.array([[char in form for form in forms] for char in alphabet], float)
    return _Model(session, alphabet, np.array(classes), digits)
