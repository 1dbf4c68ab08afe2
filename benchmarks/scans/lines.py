"""Lines of worn type with the place of each character, to train the figure network on."""

import string
from functools import cache

import cv2
import numpy as np

from benchmarks.scans import type as types
from benchmarks.scans.type import BASELINE, BODY, FIGURE, stamp, trimmed
from tablekit.read.ocr.models.figures import DIGITS, FRACTIONS, HEIGHT, LETTER, SIGNS, STEP
from tests.read.printing import PROSE

WIDTH = 224  # pixels of a line, as the network sees it
_CASTS = 12  # of each character of a fount, each a little different
_SYMBOLS = "%()/+×=*°\"'$:[]"


@cache
def _cast(fount, char, number):
    """A character cut a little differently, as another foundry might have."""
    rng = np.random.default_rng([number, *char.encode(), *fount.file.encode()])
    if "/" in char[1:]:
        glyph = types.fraction(fount, char, rng.random() < 0.3, rng.uniform(0.5, 0.7))
    else:
        glyph = fount.glyph(char)
    glyph = np.pad(glyph, ((0, 0), (8, 8)))
    size = glyph.shape[::-1]
    y, x = np.indices(glyph.shape, np.float32)
    dx, dy = (
        cv2.resize(1.2 * rng.standard_normal((7, 4), np.float32), size, interpolation=2)
        for _ in "xy"
    )
    return trimmed(cv2.remap(glyph, x + dx, y + dy, cv2.INTER_LINEAR))


def _number(rng, mark):
    def digits(count):
        return "".join(DIGITS[digit] for digit in rng.integers(10, size=count))

    kind = rng.random()
    if kind < 0.14:
        return digits(rng.integers(2)) + FRACTIONS[rng.integers(len(FRACTIONS))]
    if kind < 0.17:
        return f"{digits(rng.integers(1, 3))},{digits(3)}"
    whole = digits(rng.integers(1, 5)) if kind < 0.35 else digits(rng.integers(4))
    return "-" * (rng.random() < 0.07) + whole + (mark + digits(rng.integers(1, 6))) * (kind > 0.35)


def _word(rng):
    kind = rng.random()
    word = PROSE[rng.integers(len(PROSE))]
    if kind < 0.3:
        return "".join(rng.choice(list(string.ascii_letters), rng.integers(1, 4)))
    if kind < 0.45:
        return str(rng.integers(99)) + _SYMBOLS[rng.integers(len(_SYMBOLS))]
    if kind < 0.5:
        return [f"{2 * rng.integers(8) + 1}/{rng.choice([16, 32, 64])}"]
    return word.upper() if kind < 0.6 else word.title() if kind < 0.75 else word


def _set(rng, width):
    """A line of type, and each character's sign, middle and width."""
    founts = types.OLD_STYLE if rng.random() < 0.6 else types.LINING
    fount = founts[rng.integers(len(founts))]
    sheet = np.zeros((BODY, width), np.uint8)
    pitch = max(trimmed(fount.glyph(digit)).shape[1] for digit in "0468") * rng.uniform(0.97, 1.3)
    point, lift = pitch * rng.choice([0.5, 0.5, 0.6, 1]), rng.choice([0, 0, 0, 0, 2, 4, 14])
    mark, wordy, ruled = rng.choice(list(".....,")), rng.choice([0, 0, 0.1, 0.7]), rng.random()
    placed, x = [], rng.uniform(-pitch, 2 * pitch)
    while x < width:
        if rng.random() < 0.04:
            text, spacing = "." * rng.integers(2, 6), rng.uniform(0.5, 2) * pitch
        else:
            text, spacing = _word(rng) if rng.random() < wordy else _number(rng, mark), point
        for char in text:
            shape = types.FRACTIONS.get(char, rng.choice(list("-–−")) if char == "-" else char)
            glyph = _cast(fount, str(shape), int(rng.integers(_CASTS if char in SIGNS else 2)))
            sign = char if char in SIGNS else LETTER
            if char == "." and rng.random() < 0.6:
                glyph = cv2.dilate(glyph, np.ones((2, 2)))
            own = glyph.shape[1] + 0.14 * pitch
            advance = pitch if char in DIGITS else spacing if char in ".," else own
            middle = x + advance / 2 + rng.normal(0, 0.8)
            x += advance
            if char != "." or rng.random() > 0.04:  # a point may fail to print
                top = rng.normal(0, 0.8) - lift * (char == ".")
                stamp(sheet, glyph, middle - glyph.shape[1] / 2, top)
                placed.append((SIGNS.index(sign), middle, min(advance, 1.3 * pitch)))
        gap = pitch * (rng.uniform(0.45, 1.3) if rng.random() < 0.75 else rng.uniform(1, 4))
        if ruled < 0.55 and rng.random() < 0.65:
            _add_rule(sheet, int(x + gap * rng.uniform(0.1, 0.9)), rng)
        x += gap
    return sheet, placed


def _add_rule(sheet, x, rng):
    """Bits of an upright rule."""
    thickness = rng.integers(2, 5)
    for _ in range(rng.integers(1, 4)):
        top = rng.integers(-30, BODY - 10)
        sheet[max(top, 0) : max(top + rng.choice([4, 8, 20, 45, 90]), 0), x : x + thickness] = 255


def _add_clutter(sheet, rng):
    """The lines above and below, level rules and specks."""
    line = sheet.copy()
    for side in (-1, 1):
        kind, left = rng.random(), rng.integers(sheet.shape[1])
        if kind < 0.4:
            stamp(sheet, np.roll(line, left, axis=1), 0, side * FIGURE * rng.uniform(1.45, 2))
        elif kind < 0.55:
            y = int(BASELINE - FIGURE * (0.4 - side * rng.uniform(0.8, 1.1)))
            sheet[y : y + 3, left : left + rng.integers(10, 400)] = 255
    for _ in range(rng.integers(4)):
        centre = (int(rng.integers(sheet.shape[1])), int(rng.integers(BODY)))
        cv2.circle(sheet, centre, int(rng.integers(1, 3)), 255, -1)


def example(rng):
    """A picture; and for each step, how near a character's middle it is and its sign, or -1."""
    down = rng.uniform(9, 17) / FIGURE
    across = down * rng.uniform(0.85, 1.18)
    sheet, placed = _set(rng, int(WIDTH / across))
    middle = np.average(np.arange(BODY), weights=sheet.sum(axis=1) + 1.0)
    _add_clutter(sheet, rng)
    press = rng.random()
    if press < 0.1:  # a clogged typewriter, or too much ink
        sheet = cv2.dilate(sheet, np.ones((rng.integers(2, 5),) * 2))
    elif press < 0.35:  # finer hairlines than the fount's own
        solid = cv2.morphologyEx(sheet, cv2.MORPH_OPEN, np.ones((3, 3)))
        sheet = cv2.addWeighted(sheet, 0.5, solid, 0.5, 0)
    figure = rng.uniform(7.5, 13) if rng.random() < 0.7 else rng.uniform(13, 24)
    ink = types.scanned(sheet, figure, rng, rng.uniform(0.3, 0.74) if rng.random() < 0.75 else None)
    ink = cv2.resize(ink, (2 * WIDTH, round(2 * BODY * down)), interpolation=cv2.INTER_CUBIC)
    top = 2 * (middle * down + rng.normal(0, 1.4)) - HEIGHT
    shift = np.array([[1, 0, 0], [0, 1, -top]], np.float32)
    picture = cv2.warpAffine(ink.clip(0, 1), shift, (2 * WIDTH, 2 * HEIGHT))
    picture = cv2.resize(picture, (WIDTH, HEIGHT), interpolation=cv2.INTER_AREA)
    steps = (np.arange(WIDTH // STEP) + 0.5) * STEP
    centre, signs = np.zeros(len(steps), np.float32), np.full(len(steps), -1, np.int32)
    for sign, x, advance in placed:
        distance = np.abs(steps - x * across)
        centre = np.maximum(centre, np.clip(2.2 - 0.9 * distance, 0, 1, dtype=np.float32))
        signs[distance < max(0.3 * advance * across, 1.5)] = sign
    return picture, centre, signs
