"""Keys whose values are names: outlines, English names, and the factors between units."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from tablekit.errors import UnitError
from tablekit.model.arrays import Bools, Floats, Texts
from tablekit.spec.apply.blocks import Block
from tablekit.spec.apply.sheet import join
from tablekit.spec.fields import find_number
from tablekit.spec.schema import TableSpec
from tablekit.text.numbers import normalize

STEP = " > "  # between the levels of a label

_TAG = re.compile(r"</?(?:i|b|em|strong)>")
_SHAPES = (("[A-Z]+", r"[A-Z]{1,4}"), ("[a-z]+", r"[a-z]{1,4}"), ("[0-9]+", r"[0-9]{1,4}"))


def plain(label: str) -> str:
    """A label without emphasis and surplus spaces."""
    return " ".join(_TAG.sub("", label).split())


def paths(
    texts: Sequence[str], filled: Bools, outline: Sequence[str], alone: bool
) -> list[tuple[str, ...]]:
    """Each row's label, after those of the headings above it.

    With an outline, a row's marker gives its level. Without one, a row that is not `filled` with
    values is a heading, and counts only where labels repeat that `alone` must tell rows apart.
    """
    labels = [plain(text) for text in texts]
    if outline:
        return _outlined(labels, [_marker(sample) for sample in outline])
    own = Counter(label for label, full in zip(labels, filled, strict=True) if full)
    repeats = alone and any(count > 1 for count in own.values())
    found: list[tuple[str, ...]] = []
    heading = ""
    for label, full in zip(labels, filled, strict=True):
        heading = heading if full else label
        found.append((heading, label) if repeats and heading and label else (label,))
    return found


def _marker(sample: str) -> re.Pattern[str]:
    """`A-1.` stands for any capitals, a hyphen, any digits and a point."""
    pieces = re.findall(r"[A-Z]+|[a-z]+|[0-9]+|.", sample, re.DOTALL)
    shapes = (
        next((shape for kind, shape in _SHAPES if re.fullmatch(kind, piece)), re.escape(piece))
        for piece in pieces
    )
    return re.compile("".join(shapes))


def _outlined(labels: Sequence[str], markers: Sequence[re.Pattern[str]]) -> list[tuple[str, ...]]:
    open_levels: dict[int, str] = {}
    found = []
    for label in labels:
        matches = ((level, marker.match(label)) for level, marker in enumerate(markers))
        level, match = next(((n, m) for n, m in matches if m), (len(markers), None))
        open_levels = {n: text for n, text in open_levels.items() if n < level}
        open_levels[level] = label[match.end() :].strip() if match else label
        found.append(tuple(open_levels.values()))
    return found


def translate(found: Sequence[Sequence[str]], english: Mapping[str, str]) -> tuple[Texts, Texts]:
    """The English and the original name of each path."""
    known = {normalize(plain(original)): name for original, name in english.items()}
    named = (
        [[known.get(normalize(step), step) for step in path] for path in found] if known else found
    )
    return (
        np.array([STEP.join(path) for path in named], dtype=object),
        np.array([STEP.join(path) for path in found], dtype=object),
    )


def conversion_factors(
    sources: Sequence[str], targets: Sequence[str], units: Mapping[str, str | tuple[str, ...]]
) -> Floats:
    """Pint's factor for each pair of labels; NaN where their dimensions differ.

    A label may stand for several units, as kg does for a mass and a force. The first pair whose
    dimensions match gives the factor.
    """
    from tablekit.units.conversion import factor

    known = {plain(label): (u,) if isinstance(u, str) else u for label, u in units.items()}
    for unit in {unit for options in known.values() for unit in options}:
        factor(unit, f"({unit})")  # an unknown unit is the spec's fault, not the table's

    def convert(source: str, target: str) -> float:
        for pair in product(known.get(source, (source,)), known.get(target, (target,))):
            try:
                return factor(*pair, head=False)
            except UnitError:
                continue
        return math.nan

    return np.array([convert(*pair) for pair in zip(sources, targets, strict=True)], dtype=float)


def part_labels(table: TableSpec, blocks: list[Block]) -> tuple[TableSpec, list[Block]]:
    """Where a label and its value share a field, as in `Clay: 0,80`, give the label a column."""
    places = {value.start for value in table.values.values() if not value.is_matrix}
    for name, key in table.keys_along("row").items():
        if not (key.label and key.start and key.start in places and not table.transposed):
            continue
        width = max(key.start, *(block.sheet.width for block in blocks))
        blocks = [_with_label_column(block, key.start - 1, width) for block in blocks]
        table = replace(table, keys=table.keys | {name: replace(key, column=width + 1)})
    return table, blocks


def _with_label_column(block: Block, column: int, width: int) -> Block:
    sheet = block.sheet.widened(width)
    text = np.column_stack([sheet.text, sheet.text[:, column]])
    for row, field in enumerate(sheet.text[:, column]):
        label, colon, rest = field.partition(":")
        span = find_number(rest if colon else field)
        if span is None:
            text[row, column] = ""
        elif colon:
            text[row, [column, -1]] = rest[span], label.strip()
        else:
            text[row, [column, -1]] = field[span], plain(field[: span.start] + field[span.stop :])
    sheet = join([sheet, sheet[:, column : column + 1]], axis=1).with_text(text)
    return replace(block, sheet=sheet)
