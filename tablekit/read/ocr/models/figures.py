"""A small network that finds the figures in a line of type.

It knows worn and old-style figures, and passes over bits of rules. Of a letter it tells only that
it is no figure. `python -m benchmarks.scans.train` makes its weights.
"""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.special import expit, softmax

Levels: TypeAlias = NDArray[np.float32]  # of ink, from 0 to 1

DIGITS = "0123456789"
FRACTIONS = "¼½¾⅛⅜⅝⅞"
LETTER = "?"
SIGNS = DIGITS + ".,-" + FRACTIONS + LETTER
HEIGHT = 28  # pixels of a line, as the network takes it
PITCH = 9.0  # pixels from one digit to the next, in the middle of the range that it knows
STEP = 2  # pixels from one of its answers to the next
POOLS = ((2, STEP), (2, 1), (1, 1))  # down and across, after each layer that sees the picture
WEIGHTS = "figures.npz"


@dataclass(frozen=True)
class Response:
    """What the network sees at each step along a line."""

    centre: Levels  # the chance that a character has its middle here
    signs: Levels  # for each of SIGNS, the chance that it is that character
    traits: Levels  # the last hidden layer, in which glyphs of one sort lie close together


def respond(line: Levels) -> Response:
    """Run the network along a picture that is HEIGHT pixels high."""
    *hidden, (last, offsets) = _layers()
    x = np.pad(line, ((0, 0), (0, -line.shape[1] % STEP)))[:, :, None]
    for (kernel, bias), (down, across) in zip(hidden, POOLS, strict=False):
        x = _convolved(x, kernel, bias)
        x = np.maximum.reduce([x[i::down, j::across] for i in range(down) for j in range(across)])
    x = _convolved(x.transpose(1, 0, 2).reshape(1, x.shape[1], -1), *hidden[len(POOLS)])
    for kernel, bias in hidden[len(POOLS) + 1 :]:
        x = x + _convolved(x, kernel, bias)
    scores = x[0] @ last + offsets
    return Response(expit(scores[:, 0]), softmax(scores[:, 1:], axis=1), x[0])


def _convolved(x: Levels, kernel: Levels, bias: Levels) -> Levels:
    rows, columns, _, depth = kernel.shape
    padded = np.pad(x, ((rows // 2,) * 2, (columns // 2,) * 2, (0, 0)))
    windows = sliding_window_view(padded, (rows, columns), axis=(0, 1)).transpose(0, 1, 3, 4, 2)
    sums = windows.reshape(x.shape[0] * x.shape[1], -1) @ kernel.reshape(-1, depth) + bias
    result: Levels = np.maximum(sums, 0).reshape(*x.shape[:2], depth)
    return result


@cache
def _layers() -> list[tuple[Levels, Levels]]:
    with (files(__package__) / WEIGHTS).open("rb") as file, np.load(file) as stored:
        arrays = [stored[name].astype(np.float32) for name in stored.files]
    return list(zip(arrays[::2], arrays[1::2], strict=True))
