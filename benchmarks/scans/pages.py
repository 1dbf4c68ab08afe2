"""Pages of an old handbook: small worn type, broken rules, leaders, panels and prose."""

import io
from dataclasses import dataclass

import cv2
import numpy as np
from PIL import Image

from benchmarks.scans import type as types
from benchmarks.scans.type import BASELINE, FIGURE, stamp, trimmed
from tests.read.printing import LABELS, PROSE

_EM = 1.47 * FIGURE
_NAMES = ["Anthracite", "Coke", "Oak, dry", "Cast iron", "Crude oil", "Peat", "Fire brick", "Lead"]
_SIZES = ["⅛", "¼", "⅜", "½", "¾", "1", "1¼", "1½", "2", "2½", "3", "3½", "4", "4½"]
_DOTS = "..."  # an empty cell with leaders


@dataclass(frozen=True)
class Page:
    data: bytes  # a PNG file
    truth: list[list[str]]  # the plain numbers of the table's body, and "" for all else


def generated(seed):
    rng = np.random.default_rng(seed)
    header, body = _table(rng)
    plain = [[cell if set(cell) <= set("-0123456789.,") else "" for cell in row] for row in body]
    return Page(printed(header, body, rng), [[c.replace(_DOTS, "") for c in row] for row in plain])


def _table(rng):
    rows, columns = rng.integers(8, 30), rng.integers(3, 11)
    stub = rng.choice(["steps", "steps", "steps", "names", "sizes"])
    step, start = rng.choice([1, 5, 10, 100]), rng.choice([0, 1, 1, 5, -3])
    keys = {
        "steps": [str((start + row) * step) for row in range(2 * rows)],
        "names": [_NAMES[row % len(_NAMES)] for row in range(2 * rows)],
        "sizes": [*_SIZES, *map(str, range(5, 2 * rows))],
    }[stub]
    two_way, bare, corner = rng.random(3) < (0.5, 0.8, 0.25)
    blank = rng.choice(["", _DOTS])
    laws = [(rng.uniform(-1.3, 2), rng.uniform(0.2, 1.3), rng.integers(5)) for _ in range(columns)]

    def cell(row, column):
        size, power, places = laws[0 if two_way else column]
        value = 10**size * (row + 2) ** power * (1 + column / 7)
        text = f"{value:{',' * (value > 9999)}.{max(places, round(1.5 - size))}f}"
        if corner and row / rows - column / columns > 0.5:
            return str(blank)
        return text.removeprefix("0") if bare else text

    labels = [LABELS[column % len(LABELS)] for column in range(columns)]
    header = ["Size|Inches", *([str(50 + 10 * c) for c in range(columns)] if two_way else labels)]
    body = [[keys[r], *(cell(r, column) for column in range(columns))] for r in range(2 * rows)]
    if columns < 6 and stub == "steps" and rng.random() < 0.6:  # two panels
        return header * 2, [a + b for a, b in zip(body, body[rows:], strict=False)]
    return header, body[:rows]


class _Forme:
    """A sheet, and the type that is set on it."""

    def __init__(self, rng):
        self.rng, self.fount = rng, types.HELD_OUT[rng.choice(3, p=[0.5, 0.25, 0.25])]
        self.pitch = 1.12 * max(trimmed(self.fount.glyph(digit)).shape[1] for digit in "0468")
        self.sheet = np.zeros((7000, 7000), np.uint8)

    def glyph(self, char):
        if char in types.FRACTIONS:
            return types.fraction(self.fount, types.FRACTIONS[char])
        return self.fount.glyph("−" if char == "-" else char)

    def advance(self, char):
        if char.isdecimal() or char in ".,":
            return self.pitch if char.isdecimal() else self.pitch / 2
        return self.glyph(char).shape[1]

    def width(self, text, size=1.0):
        return size * sum(map(self.advance, text))

    def write(self, text, x, y, size=1.0):
        for char in text:
            glyph = cv2.resize(trimmed(self.glyph(char)), None, fx=size, fy=size)
            if char == ".":
                glyph = cv2.dilate(glyph, np.ones((2, 2))) * (self.rng.random() > 0.015)
            left = x + (size * self.advance(char) - glyph.shape[1]) / 2
            stamp(self.sheet, glyph, left, y - size * BASELINE + self.rng.normal(0, 0.7))
            x += size * self.advance(char)

    def centre(self, text, x, y, size):
        self.write(text, x - self.width(text, size) / 2, y, size)

    def rule(self, start, stop, whole):
        """A rule, of which about the share `whole` prints."""
        start, stop = np.array(start), np.array(stop)
        length, at = np.linalg.norm(stop - start), 0
        while at < length:
            end = min(at + self.rng.choice([4, 8, 25, 50, 120, 300]), length)
            if self.rng.random() < whole:
                a, b = ((start + (stop - start) * t / length).astype(int) for t in (at, end))
                self.sheet[a[1] : b[1] + 4, a[0] : b[0] + 4] = 255
            at = end

    def prose(self, left, right, top, bottom):
        for y in np.arange(top, bottom, 1.6 * _EM):
            x, at = left, self.rng.integers(len(PROSE))
            while x + self.width(word := PROSE[at % len(PROSE)], 1.25) < right:
                self.write(word, x, y, 1.25)
                x, at = x + self.width(word, 1.25) + _EM / 2, at + 1


def printed(header, body, rng, figure=None):
    """A table as a PNG file in which a 6 is `figure` pixels high. "|" breaks a label's lines."""
    forme, small = _Forme(rng), rng.uniform(0.75, 0.9)
    gutter = forme.pitch * rng.choice([0.7, 1, 1.5, 3])
    whole = rng.choice([0, 0.25, 0.4, 0.6, 1])
    gutter += 0.6 * forme.pitch * (whole == 0)
    leading, group = _EM * rng.uniform(1.1, 1.6), rng.choice([99, 99, 5])
    columns = list(zip(*body, strict=True))
    inner = [max(map(forme.width, column)) + 2 * _EM * (column[0] in _NAMES) for column in columns]
    labels = [max(forme.width(line, small) for line in label.split("|")) for label in header]
    edges = np.cumsum([300, *(np.maximum(inner, labels) + gutter)])
    middles, top = (edges[1:] + edges[:-1]) / 2, 800
    forme.centre("TABLE 12", edges[[0, -1]].mean(), top - 2.6 * _EM, 1)
    forme.centre("FLOW OF WATER", edges[[0, -1]].mean(), top - _EM, 1.1)
    for label, x in zip(header, middles, strict=True):
        lines = label.split("|")
        for index, line in enumerate(lines):
            forme.centre(line, x, top + _EM * (2.3 + index - (len(lines) - 1) / 2), small)
    y = top + 4.3 * _EM
    for index, row in enumerate(body):
        y += leading * (1.7 if index % group == 0 and index else 1)
        for cell, x, width in zip(row, middles, inner, strict=True):
            if cell in (*_NAMES, _DOTS):
                name = cell.replace(_DOTS, "")
                forme.write(name, x - width / 2, y)
                for dot in np.arange(
                    width - forme.pitch / 2, forme.width(name), -1.3 * forme.pitch
                ):
                    forme.write(".", x - width / 2 + dot, y)
            else:
                forme.write(cell, x + width / 2 - forme.width(cell), y)
    bottom = y + _EM
    for x in [edges[0] - 14, *edges, edges[-1] + 14]:
        forme.rule((x, top), (x, bottom), whole)
    for y in (top, top + 4 * _EM, bottom):
        forme.rule((edges[0], y), (edges[-1], y), whole or 1)
    right = edges[-1]
    if right < 1900:
        right = 3200
        forme.prose(edges[-1] + 1.7 * _EM, right, top - 2 * _EM, bottom)
    forme.prose(300, right, 300, top - 4 * _EM)
    forme.prose(300, right, bottom + 2.5 * _EM, bottom + 7 * _EM)
    sheet = forme.sheet[: int(bottom + 10 * _EM), : int(right + 300)]
    return _scan(sheet, forme, figure or rng.uniform(8.5, 13))


def _scan(sheet, forme, figure):
    rng = forme.rng
    if rng.random() < 0.2:  # a page that is read sideways, with its number upright
        forme.sheet = sheet = np.rot90(sheet).copy()
        forme.write("118", sheet.shape[1] / 2, len(sheet) - 120, 1.2)
    for _ in range(40):
        place = rng.integers(sheet.shape[::-1]).tolist()
        cv2.circle(sheet, place, int(rng.integers(1, 4)), 255, -1)
    size = sheet.shape[::-1]
    turn = cv2.getRotationMatrix2D((size[0] / 2, size[1] / 2), rng.normal(0, 0.5), 1)
    ink = types.scanned(cv2.warpAffine(sheet, turn, size), figure, rng, rng.uniform(0.4, 0.62))
    output = io.BytesIO()
    Image.fromarray(ink < 0.5).save(output, "PNG")
    return output.getvalue()
