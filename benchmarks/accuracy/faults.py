"""The faults of digitized tables, each applied to about a given share of a clean table's cells."""

import random
import re
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from functools import partial

from benchmarks.accuracy.tables import Cell, Sheet

_ALIKE = {"6": "8059", "8": "603", "0": "68", "3": "8", "1": "7", "7": "1", "5": "69", "9": "56"}
_LETTERS = {"0": "Oo", "1": "lI", "5": "S", "8": "B", "2": "Z"}
Slip = Callable[[str, random.Random], str | None]


def _digits(text: str) -> list[int]:
    """Positions of the mantissa's significant digits."""
    mantissa = text.partition("e")[0]
    first = re.search("[1-9]", mantissa)
    return (
        [i for i in range(first.start(), len(mantissa)) if mantissa[i].isdigit()] if first else []
    )


def _substitute(table: dict[str, str], text: str, chance: random.Random) -> str | None:
    if places := [i for i in _digits(text) if text[i] in table]:
        at = chance.choice(places)
        return text[:at] + chance.choice(table[text[at]]) + text[at + 1 :]
    return None


def _shift_point(text: str, chance: random.Random) -> str | None:
    shifted = f"{Decimal(text).scaleb(chance.choice((-1, -1, 1, 1, 2, -2))):f}"
    # With no point left it is a lost point, and with an exponent a wrong exponent.
    return shifted if "." in shifted and "e" not in text else None


def _transpose(text: str, chance: random.Random) -> str | None:
    digits = _digits(text)
    if places := [i for i in digits if i + 1 in digits and text[i] != text[i + 1]]:
        at = chance.choice(places)
        return text[:at] + text[at + 1] + text[at] + text[at + 2 :]
    return None


def _repeat_digit(times: int, text: str, chance: random.Random) -> str | None:
    if len(digits := _digits(text)) < 2:
        return None
    at = chance.choice(digits)
    return text[:at] + text[at] * times + text[at + 1 :]


def _stray(text: str, chance: random.Random) -> str:
    at = chance.randrange(1, max(len(text.partition("e")[0]), 2))
    return text[:at] + chance.choice("'`:;^_") + text[at:]


def _exponent(text: str, chance: random.Random) -> str | None:
    mantissa, _, exponent = text.partition("e")
    return f"{mantissa}e{int(exponent) + chance.choice((-2, -1, 1, 3)):+03d}" if exponent else None


SLIPS: dict[str, Slip] = {
    "decimal-shift": _shift_point,
    "lost-point": lambda text, _: text.replace(".", ""),
    "comma-for-point": lambda text, _: text.replace(".", ","),
    "look-alike-digit": partial(_substitute, _ALIKE),
    "letter-for-digit": partial(_substitute, _LETTERS),
    "transposed-digits": _transpose,
    "dropped-digit": partial(_repeat_digit, 0),
    "doubled-digit": partial(_repeat_digit, 2),
    "lost-sign": lambda text, _: text.removeprefix("-"),
    "stray-mark": _stray,
    "wrong-exponent": _exponent,
}


def _cells(sheet: Sheet) -> list[Cell]:
    return [cell for row in sheet.rows for cell in row if cell and not cell.causes]


def _some(count: int, rate: float, chance: random.Random, margin: int = 0) -> list[int]:
    """About `rate` of some positions, at least one, and no two of them adjacent if possible."""
    picked: list[int] = []
    for index in chance.sample(range(margin, count - margin), count - 2 * margin):
        if len(picked) < max(round(rate * count), 1) and all(abs(index - p) > 1 for p in picked):
            picked.append(index)
    return sorted(picked)


def _spoil(cell: Cell, text: str | None, *causes: str) -> None:
    if text is not None and text != cell.text:
        cell.text, cell.causes = text, (*cell.causes, *causes)


def slip(cause: str, sheet: Sheet, rate: float, chance: random.Random) -> None:
    cells = _cells(sheet)
    for cell in chance.sample(cells, max(round(rate * len(cells)), 1)):
        _spoil(cell, SLIPS[cause](cell.text, chance), cause)


def garble(sheet: Sheet, rate: float, chance: random.Random) -> None:
    cells = _cells(sheet)
    for cell in chance.sample(cells, max(round(rate * len(cells)), 1)):
        factor = 1 + chance.choice((-1, 1)) * 10 ** chance.uniform(-2, -0.2)
        _spoil(cell, sheet.write(cell.exact * factor), "unexplained")


def copy_neighbour(sheet: Sheet, rate: float, chance: random.Random) -> None:
    places = [(r, c) for r in range(1, len(sheet.rows)) for c in range(1, len(sheet.header))]
    for r, c in chance.sample(places, max(round(rate * len(places)), 1)):
        cell, other = sheet.rows[r][c], chance.choice((sheet.rows[r][c - 1], sheet.rows[r - 1][c]))
        if cell and other and not cell.causes:
            _spoil(cell, other.right, "copied-neighbour")


def shift(start: str, tail: bool, sheet: Sheet, rate: float, chance: random.Random) -> None:
    """Values drop out of a row, and the rest close up; the end may be filled with other numbers."""
    for index in _some(len(sheet.rows), rate, chance):
        row, lost = sheet.rows[index], chance.choice((1, 1, 2, 3))
        at = 0 if start == "first" else chance.randint(1, len(row) - lost - 3)
        rest = [replace(c, causes=("shifted-row",), moved=True) for c in row[at + lost :] if c]
        filler: list[Cell | None] = [None] * lost
        if tail:
            repeated = chance.random() < 0.5
            cause = "repeated-tail" if repeated else "invented-tail"
            texts = [
                rest[-1].text
                if repeated
                else sheet.write(rest[-1].exact * chance.uniform(0.3, 0.8))
                for _ in filler
            ]
            filler = [Cell(text, "", None, causes=(cause,)) for text in texts]
        sheet.rows[index] = [*row[:at], *rest, *filler]


def swap_rows(sheet: Sheet, rate: float, chance: random.Random) -> None:
    for index in _some(len(sheet.rows) - 1, rate / 2, chance):
        sheet.rows[index], sheet.rows[index + 1] = sheet.rows[index + 1], sheet.rows[index]
        for cell in filter(None, sheet.rows[index] + sheet.rows[index + 1]):
            cell.causes, cell.moved = ("swapped-rows",), True


def miss_row(sheet: Sheet, rate: float, _: random.Random) -> None:
    """A row's values are left out, so that those below it move up beside the wrong keys."""
    index = len(sheet.rows) - max(round(rate * len(sheet.rows)), 2) - 1
    del sheet.rows[index], sheet.keys[-1]
    sheet.rows.append([None] * len(sheet.header))
    sheet.keys.append(f"{sheet.rows[-2][0].keys[0]:g}")
    for cell in (cell for row in sheet.rows[index:] for cell in row if cell):
        cell.causes, cell.moved = ("missing-row",), True


def repeat_row(sheet: Sheet, rate: float, chance: random.Random) -> None:
    for index in _some(len(sheet.rows), rate, chance, margin=1):
        for cell, above in zip(sheet.rows[index], sheet.rows[index - 1], strict=True):
            if cell and above:
                _spoil(cell, above.text, "repeated-row")


def _misread(texts: list[str], index: int, chance: random.Random) -> bool:
    text = _substitute(_ALIKE, texts[index], chance)
    if changed := text is not None and float(text) != float(texts[index]):
        texts[index] = text or ""
    return changed


def misread_header(sheet: Sheet, rate: float, chance: random.Random) -> None:
    for index in _some(len(sheet.header), rate, chance):
        if _misread(sheet.header, index, chance):
            for cell in filter(None, (row[index] for row in sheet.rows)):
                cell.causes = ("misread-header",)


def misread_key(sheet: Sheet, rate: float, chance: random.Random) -> None:
    for index in _some(len(sheet.rows), rate, chance):
        if _misread(sheet.keys, index, chance):
            for cell in filter(None, sheet.rows[index]):
                cell.causes = ("misread-key",)


def scale_column(sheet: Sheet, rate: float, chance: random.Random) -> None:
    for index in _some(len(sheet.header), rate, chance):
        factor = chance.choice((0.3048, 25.4, 3.6, 10, 1.37))
        cause = "constant-factor" if factor in (10, 1.37) else "unit-factor"
        for cell in filter(None, (row[index] for row in sheet.rows)):
            _spoil(cell, sheet.write(cell.exact * factor), cause)


def drift(sheet: Sheet, rate: float, chance: random.Random) -> None:
    """A block of made-up numbers, which leave the law a little more with each step."""
    width = max(round(len(sheet.header) * rate**0.5), 2)
    height = max(round(len(sheet.rows) * len(sheet.header) * rate / width), 3)
    top, left = chance.randint(0, len(sheet.rows) - height), len(sheet.header) - width
    slope = chance.choice((-1, 1)) * chance.uniform(0.005, 0.02)
    for r, row in enumerate(sheet.rows[top : top + height]):
        for c, cell in enumerate(filter(None, row[left:])):
            _spoil(cell, sheet.write(cell.exact * (1 + slope * (2 + r + 1.5 * c))), "drift")


def mixed(sheet: Sheet, rate: float, chance: random.Random) -> None:
    """Shifted rows and slips of every kind together, with slips inside the shifted rows too."""
    shift("midway", False, sheet, rate / 2, chance)
    cells = [cell for row in sheet.rows for cell in row if cell]
    for cell in chance.sample(cells, max(round(rate * len(cells) * 0.7), 1)):
        cause = chance.choice(list(SLIPS))
        _spoil(cell, SLIPS[cause](cell.text, chance), cause)


FAULTS: dict[str, Callable[[Sheet, float, random.Random], None]] = {
    **{cause: partial(slip, cause) for cause in SLIPS},
    "random error": garble,
    "copied neighbour": copy_neighbour,
    "shifted row": partial(shift, "first", False),
    "shift from midway": partial(shift, "midway", False),
    "shift with a tail": partial(shift, "first", True),
    "swapped rows": swap_rows,
    "missing row": miss_row,
    "repeated row": repeat_row,
    "misread header": misread_header,
    "misread row key": misread_key,
    "column factor": scale_column,
    "drifting region": drift,
    "mixed": mixed,
}
