"""Tables with no error, which their formula nevertheless does not give throughout.

Each is a matrix, a small matrix, a single series, or a list with two key columns.
"""

import math
import random
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction

from benchmarks.accuracy.faults import SLIPS
from benchmarks.accuracy.score import number, unit_of
from benchmarks.accuracy.tables import Sheet, Subject, clean_sheet
from tablekit.model.audit import NONE, Audit, Status
from tablekit.model.causes import REMARKS
from tablekit.read import read_bytes
from tablekit.reconcile import reconcile
from tablekit.spec import Options, infer_table

Place = tuple[int, int]
SHAPES = ("matrix", "small", "series", "list")
SHARES = (0.03, 0.1, 0.3, 0.6)  # of the table lie beyond the formula's range
_TYPICAL_SLIPS = ("decimal-shift", "look-alike-digit", "transposed-digits")
_VISIBLE = 10  # units; a smaller slip is not planted


@dataclass
class Table:
    sheet: Sheet
    shape: str
    xs: list[float]
    ys: list[float]
    texts: dict[Place, str] = field(default_factory=dict)
    printed_xs: list[str] = field(default_factory=list)

    def law(self, place: Place) -> float:
        return self.sheet.subject.compute(self.xs[place[0]], self.ys[place[1]], self.sheet.constant)

    def lawful(self, place: Place) -> bool:
        return self.texts[place] == self.sheet.write(self.law(place))

    def rewrite(self, value: Callable[[Place], float]) -> None:
        self.texts = {place: self.sheet.write(value(place)) for place in self.texts}

    def position(self, place: Place) -> Place:
        """Its line and field."""
        row, column = place
        if self.shape == "list":
            return row * len(self.ys) + column + 2, 3
        return row + 2, column + 2

    def audit(self) -> Audit:
        xs, formula = self.printed_xs, self.sheet.subject.formula
        ys, keys = [f"{y:g}" for y in self.ys], {}
        if self.shape == "series":
            lines = [["x", "v"], *([x, self.texts[r, 0]] for r, x in enumerate(xs))]
            formula = re.sub(r"\by\b", ys[0], formula)
        elif self.shape == "list":
            lines = [["x", "y", "v"], *([xs[r], ys[c], t] for (r, c), t in self.texts.items())]
        else:
            rows = ([x, *(self.texts[r, c] for c in range(len(ys)))] for r, x in enumerate(xs))
            lines, keys = [["x", *ys], *rows], {"rows": "x", "cols": "y"}
        document = read_bytes("".join(",".join(line) + "\n" for line in lines).encode(), "t.csv")
        options = Options(formulas=(formula,), fit=tuple(self.sheet.free), **keys)
        return reconcile(infer_table(document, options))


def _level(table: Table, share: float) -> float:
    """A round number with about this share of the values below it."""
    values = sorted(map(table.law, table.texts))
    return float(f"{values[min(int(share * len(values)), len(values) - 1)]:.2g}")


def _clamp(low: float, high: float) -> Callable[[Table, float, random.Random], None]:
    def apply(table: Table, share: float, _: random.Random) -> None:
        floor = _level(table, share * low) if low else -math.inf
        cap = _level(table, 1 - share * high) if high else math.inf
        table.rewrite(lambda place: min(max(table.law(place), floor), cap))

    return apply


def _depth(count: int, share: float, chance: random.Random) -> Callable[[int], int]:
    """How many steps a position lies inside a stretch at one end."""
    length, flip = max(round(share * count), 1), chance.random() < 0.5
    return lambda at: max(length - (at if flip else count - 1 - at), 0)


def _regime(
    where: str, change: Callable[[float, int, float], float]
) -> Callable[[Table, float, random.Random], None]:
    """`change` gives the value from the law's, the depth in the regime, and a strength."""

    def apply(table: Table, share: float, chance: random.Random) -> None:
        height, width = len(table.xs), len(table.ys)
        part = share**0.5 if where in ("corner", "side") and width > 1 else share
        down, across = _depth(height, part, chance), _depth(width, part, chance)
        length = min(max(round(part * height), 2), height - 4)
        top = chance.randint(2, height - length - 2)

        def depth(row: int, column: int) -> int:
            middle = (row - top + 1) * (top <= row < top + length)
            return {
                "rows": down(row),
                "columns": across(column) if width > 1 else down(row),
                "corner": min(down(row), across(column)),
                "side": across(column) * bool(middle),
                "band": middle,
            }[where]

        strength = chance.choice((-1, 1)) * chance.choice((0.01, 0.03, 0.08))
        table.rewrite(
            lambda p: change(table.law(p), depth(*p), strength) if depth(*p) else table.law(p)
        )

    return apply


def _bend(value: float, depth: int, strength: float) -> float:
    return value * math.exp(strength * depth)


def _surcharge(table: Table, share: float, chance: random.Random) -> None:
    extra = 10.0 ** math.floor(math.log10(abs(_level(table, 0.5)) or 1))
    _regime("rows", lambda value, *_: value + extra)(table, share, chance)


def _coarser(table: Table, place: Place) -> str:
    unit = Decimal(table.texts[place]).as_tuple().exponent
    if "e" in table.texts[place]:
        return f"{table.law(place):.{len(table.texts[place].partition('e')[0]) - 3}e}"
    rounded = Decimal(table.law(place)).quantize(Decimal(1).scaleb(int(unit) + 1), ROUND_HALF_UP)
    return f"{rounded:f}" if abs(rounded).scaleb(-int(unit)) >= 100 else table.texts[place]


def _fewer_figures(table: Table, share: float, chance: random.Random) -> None:
    for place in chance.sample(list(table.texts), max(round(share * len(table.texts)), 1)):
        table.texts[place] = _coarser(table, place)


def _short_when_large(table: Table, share: float, _: random.Random) -> None:
    level = _level(table, 1 - share)
    table.texts |= {p: _coarser(table, p) for p in table.texts if table.law(p) >= level}


def _fractions(table: Table, _: float, chance: random.Random) -> None:
    parts = chance.choice((4, 8, 16))
    for place in table.texts if _level(table, 0.3) > 1 else ():
        whole, part = divmod(Fraction(round(abs(table.law(place)) * parts), parts), 1)
        table.texts[place] = " ".join(str(n) for n in (whole, part) if n) or "0"


def _coarse_step(table: Table, _: float, chance: random.Random) -> None:
    """To the nearest 2, 5 or 25 units of the last digit, where all values have one."""
    if len(units := set(map(unit_of, table.texts.values()))) == 1:
        step = units.pop() * chance.choice((2, 5, 25))
        table.rewrite(lambda place: round(table.law(place) / step) * step)


def _rounded_keys(table: Table, _: float, chance: random.Random) -> None:
    """The values are for exact keys, such as inches in millimetres, that are printed rounded."""
    factor, digits = chance.choice((1.016, 0.9144, 1.0625)), chance.choice((3, 4))
    table.xs = [x * factor for x in table.xs]
    places = max(digits - 1 - math.floor(math.log10(max(map(abs, table.xs)))), 0)
    table.printed_xs = [f"{x:.{places}f}" for x in table.xs]
    table.rewrite(table.law)


KINDS: dict[str, Callable[[Table, float, random.Random], None]] = {
    "cap": _clamp(0, 1),
    "floor": _clamp(1, 0),
    "cap and floor": _clamp(0.5, 0.5),
    "other law in end rows": _regime("rows", _bend),
    "other law in end columns": _regime("columns", _bend),
    "other law in a corner": _regime("corner", _bend),
    "other law at the ends of middle rows": _regime("side", _bend),
    "other law in a middle band": _regime("band", _bend),
    "jump to a law that crosses": _regime("rows", lambda v, d, s: v * math.exp(s * (d - 3.3) * 3)),
    "further term that sets in slowly": _regime("rows", lambda v, d, s: v * (1 + s * (d / 6) ** 3)),
    "brackets": _regime("rows", lambda v, d, _: v * (1 - 0.05 * ((d + 2) // 3))),
    "surcharge": _surcharge,
    "fewer figures here and there": _fewer_figures,
    "fewer figures in large values": _short_when_large,
    "fractions": _fractions,
    "nearest 2, 5 or 25": _coarse_step,
    "rounded keys": _rounded_keys,
}


def make(kind: str, subject: Subject, precision: tuple[int, bool], chance: random.Random) -> Table:
    sheet, shape = clean_sheet(subject, precision, chance), chance.choice(SHAPES)
    xs, ys = [float(key) for key in sheet.keys], list(subject.columns)
    if shape == "series":
        xs, ys = xs[: chance.choice((10, 30))], [chance.choice(ys)]
    elif shape != "matrix":
        xs, ys = xs[::3], ys[::2]
    places = [(row, column) for row in range(len(xs)) for column in range(len(ys))]
    table = Table(sheet, shape, xs, ys, dict.fromkeys(places, ""), [f"{x:g}" for x in xs])
    table.rewrite(table.law)
    KINDS[kind](table, chance.choice(SHARES), chance)
    return table


def _indices(table: Table, result: Audit) -> dict[Place, int]:
    cells = result.cells
    index = {at: i for i, at in enumerate(zip(cells.line, cells.field, strict=True))}
    return {place: index[table.position(place)] for place in table.texts}


def _replaced(table: Table, result: Audit, place: Place, index: int) -> bool:
    """Whether a cell now has another number, or stands under keys that are not its own."""
    cells = result.cells
    if cells.status[index] >= Status.SUSPECT:
        return False
    keys = {"x": (table.xs[place[0]], table.printed_xs[place[0]]), "y": (table.ys[place[1]],) * 2}
    strayed = any(
        values[index] != float(keys[name][1]) and not math.isclose(values[index], keys[name][0])
        for name, values in cells.inputs.items()
        if name in keys
    )
    return bool(strayed or cells.value[index] != cells.printed[index])


def score(table: Table) -> Counter[str]:
    result = table.audit()
    findings = sum(finding.cause not in REMARKS for finding in result.findings)
    tally = Counter({"tables": 1, "values": len(table.texts), "one finding": int(findings <= 1)})
    # Another regime of one cell is, digit for digit, a table with one slip.
    lone = sum(not table.lawful(place) for place in table.texts) == 1
    for place, index in _indices(table, result).items():
        status, replaced = result.cells.status[index], _replaced(table, result, place, index)
        tally.update({"replaced": int(replaced), "lone": int(replaced and lone)})
        tally["withheld"] += int(status >= Status.SUSPECT)
        tally["lawful"] += table.lawful(place)
        tally["confirmed"] += int(table.lawful(place) and status == Status.CONFIRMED)
    return tally


def score_with_slips(table: Table, chance: random.Random) -> Counter[str]:
    """Plant one slip where the formula holds and one where it does not, and audit again."""
    plain = [place for place, text in table.texts.items() if not math.isnan(number(text))]
    planted: dict[Place, tuple[str, str]] = {}
    for side in ("within", "beyond"):
        for place in chance.sample(plain, len(plain)):
            right = table.texts[place]
            lawful = abs(number(right) - table.law(place)) <= unit_of(right) / 2
            text = SLIPS[chance.choice(_TYPICAL_SLIPS)](right, chance) or right
            visible = abs(number(text) - number(right)) >= _VISIBLE * unit_of(right)
            if visible and lawful == (side == "within") and place not in planted:
                planted[place], table.texts[place] = (side, right), text
                break
    result, tally = table.audit(), Counter[str]()
    cells = result.cells
    for place, index in _indices(table, result).items():
        if place not in planted:
            tally["spoilt"] += _replaced(table, result, place, index)
            continue
        side, right = planted[place]
        changed = cells.status[index] in (Status.CORRECTED, Status.RECOMPUTED)
        restored = abs(cells.value[index] - number(right)) <= unit_of(right) / 2
        flagged = cells.finding[index] != NONE and cells.status[index] != Status.UNCHECKED
        tally.update({side: 1, f"repaired {side}": int(restored), f"found {side}": int(flagged)})
        tally["spoilt"] += int(side == "beyond" and changed and not restored)
    return tally
