"""Clean tables from eight laws, computed with the standard library alone."""

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from statistics import NormalDist


@dataclass(frozen=True)
class Subject:
    """A law, once as a user would type it and once in Python."""

    name: str
    formula: str
    compute: Callable[[float, float, float], float]  # of the row, the column and a constant
    rows: Callable[[random.Random], Sequence[float]]
    columns: Sequence[float]
    constant: tuple[float, float] | None = None  # the range of k, which is left to be fitted
    scientific: bool = False


def _steps(start: float, step: float, count: int = 30) -> list[float]:
    return [round(start + step * index, 6) for index in range(count)]


FLOWS = (1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 18, 20, 25, 30, 35, 40, 45, 50, 60)
BORES = (50, 63, 75, 90, 110, 125, 140, 160, 200, 225)
SUBJECTS = (
    Subject(
        "Hazen-Williams",
        "v = k*x^1.85/(y/100)^4.87",
        lambda x, y, k: k * x**1.85 / (y / 100) ** 4.87,
        lambda _: FLOWS,
        BORES,
        constant=(0.02, 0.06),
    ),
    Subject(
        "Darcy-Weisbach",
        "v = 100*y*x^2/(2*9.81*0.15)",
        lambda x, y, _: 100 * y * x * x / (2 * 9.81 * 0.15),
        lambda chance: _steps(chance.choice((0.5, 0.8, 1.2)), 0.1),
        (0.011, 0.014, 0.018, 0.021, 0.024, 0.028, 0.031, 0.034, 0.038, 0.044),
    ),
    Subject(
        "compound interest",
        "v = (1 + y/100)^x",
        lambda x, y, _: (1 + y / 100) ** x,
        lambda chance: _steps(chance.randint(2, 9), 1),
        (1.5, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 10),
    ),
    Subject(
        "normal distribution",
        "v = 0.5*(1 + erf((x + y)/sqrt(2)))",
        lambda x, y, _: NormalDist().cdf(x + y),
        lambda chance: _steps(chance.choice((-1.5, -1.2, -1.0)), 0.1, 26),
        _steps(0, 0.01, 10),
    ),
    Subject(
        "wind chill",
        "v = 13.12 + 0.6215*x - 11.37*y^0.16 + 0.3965*x*y^0.16",
        lambda x, y, _: 13.12 + 0.6215 * x + (0.3965 * x - 11.37) * y**0.16,
        lambda chance: _steps(chance.choice((10, 8, 5)), -2, 28),
        (5, 10, 15, 20, 25, 30, 40, 50, 60, 80),
    ),
    Subject(
        "beam deflection",
        "v = k*x^m/y",
        lambda x, y, k: k * x**3 / y,
        lambda chance: _steps(chance.choice((2, 3, 4)), 0.25),
        (171, 318, 541, 869, 1320, 1940, 2770, 3890, 5790),
        constant=(20, 90),
    ),
    Subject(
        "Arrhenius",
        "v = 1e7*exp(-y*1000/(8.314*x))",
        lambda x, y, _: 1e7 * math.exp(-y * 1000 / (8.314 * x)),
        lambda chance: _steps(chance.choice((280, 300, 330)), 10),
        (40, 45, 50, 60, 70, 80, 90, 100),
        scientific=True,
    ),
    Subject(
        "projectile range",
        "v = x^2*sin(2*y*pi/180)/9.81",
        lambda x, y, _: x * x * math.sin(math.radians(2 * y)) / 9.81,
        lambda chance: _steps(chance.randint(8, 20), 2),
        (4, 8, 12, 16, 20, 24, 28, 32, 36, 40),
    ),
)
# Digits of a typical value, and whether every value has that many or all have the same decimals.
PRECISIONS = ((3, False), (4, False), (4, True), (6, False))


@dataclass
class Cell:
    """A printed value, with the truth about it."""

    text: str
    right: str  # the clean text; "" for a number that belongs nowhere
    keys: tuple[float, float] | None  # where it belongs
    exact: float = math.nan
    causes: tuple[str, ...] = ()  # the codes that describe what was done to it
    moved: bool = False


@dataclass
class Sheet:
    subject: Subject
    header: list[str]
    keys: list[str]
    rows: list[list[Cell | None]]
    constant: float
    write: Callable[[float], str] = field(repr=False, default=str)
    scatter: float = 0.0

    @property
    def csv(self) -> str:
        lines = [["x", *self.header]]
        lines += [
            [key, *(cell.text if cell else "" for cell in row)]
            for key, row in zip(self.keys, self.rows, strict=True)
        ]
        return "".join(",".join(f'"{t}"' if "," in t else t for t in line) + "\n" for line in lines)

    @property
    def free(self) -> list[str]:
        return [name for name in "km" if self.subject.constant and name in self.subject.formula]


def clean_sheet(
    subject: Subject, precision: tuple[int, bool], chance: random.Random, scatter: float = 0.0
) -> Sheet:
    constant = float(f"{chance.uniform(*subject.constant):.4g}") if subject.constant else math.nan
    keys = subject.rows(chance)
    exact = [[subject.compute(x, y, constant) for y in subject.columns] for x in keys]
    sizes = sorted(abs(value) for row in exact for value in row)
    digits, significant = precision

    def write(value: float) -> str:
        if subject.scientific:
            return f"{value:.{digits - 1}e}"
        size = abs(value) if significant and value else sizes[len(sizes) // 2]
        text = f"{value:.{max(digits - 1 - math.floor(math.log10(size)), 0)}f}"
        return text.lstrip("-") if float(text) == 0 else text

    rows: list[list[Cell | None]] = []
    for x, values in zip(keys, exact, strict=True):
        texts = [write(value * (1 + chance.gauss(0, scatter))) for value in values]
        cells = zip(texts, subject.columns, values, strict=True)
        rows.append([Cell(text, text, (x, y), value) for text, y, value in cells])
    header = [f"{y:g}" for y in subject.columns]
    return Sheet(subject, header, [f"{x:g}" for x in keys], rows, constant, write, scatter)
