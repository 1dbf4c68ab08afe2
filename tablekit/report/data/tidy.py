"""A table as tidy rows: one for each printed value, with a column for each key."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from tablekit.model.arrays import Ints
from tablekit.model.audit import Audit
from tablekit.report.data.records import STATUS_LABELS, listed_cells
from tablekit.report.data.rows import distinct
from tablekit.text.formatting import significant

_BLOCK = 16_384
# Two digits past the print show which way it was rounded; more would show the noise of a fit.
_EXTRA_DIGITS = 2
_FEWEST_DIGITS = 4
_MOST_DIGITS = 12


@dataclass(frozen=True)
class Column:
    """A column's name, its Table Schema type and what it holds."""

    name: str
    type: str
    description: str
    unit: str = ""


_VERDICT = (
    Column("quantity", "string", "What the value measures."),
    Column("value", "number", "The clean value, at the printed precision."),
    Column("unit", "string", "The unit of value, printed and computed."),
    Column("status", "string", "How far the value can be trusted."),
    Column("cause", "string", "The code of what is wrong with the print."),
    Column("moved", "integer", "1 if it was printed under another key than its own."),
    Column("printed_text", "string", "The text as it stands in the source."),
    Column("printed", "number", "The number that was printed."),
    Column("computed", "number", "The calibrated law, a few digits past the print."),
    Column("line", "integer", "The line in the source, from 1."),
    Column("field", "integer", "The field in that line, from 1."),
    Column("part", "integer", "The number within that field, from 1."),
    Column("decision", "string", "What a review decided: accept, keep or set."),
    Column("note", "string", "The note given with the decision."),
    Column("clean_text", "string", "A text cell as a review corrected it."),
)


def tidy_columns(audit: Audit) -> list[Column]:
    """The keys, then the value with its verdict. A key gives way where two names clash."""
    keys = audit.info.keys
    names = distinct([*(column.name for column in _VERDICT), *(key.name for key in keys)])
    return [
        *(
            Column(name, "string" if key.label else "number", key.title, key.unit)
            for name, key in zip(names[len(_VERDICT) :], keys, strict=True)
        ),
        *_VERDICT,
    ]


def tidy_rows(audit: Audit) -> tuple[list[str], Iterator[tuple[object, ...]]]:
    """The names of the columns, and the rows in reading order. None and NaN stand for NULL."""
    listed = listed_cells(audit)
    blocks = (listed[start : start + _BLOCK] for start in range(0, len(listed), _BLOCK))
    rows = (row for block in blocks for row in _rows(audit, block))
    return [column.name for column in tidy_columns(audit)], rows


def _rows(audit: Audit, at: Ints) -> Iterator[tuple[object, ...]]:
    cells = audit.cells
    quantities = [audit.info.quantities[index] for index in cells.quantity[at].tolist()]
    keys = (map(key_value, cells.inputs[key.name][at].tolist()) for key in audit.info.keys)
    reviews = (
        [None] * len(at) if texts is None else [text or None for text in texts[at]]
        for texts in (cells.decision, cells.note, cells.clean_text)
    )
    return zip(
        *keys,
        [quantity.name for quantity in quantities],
        cells.value[at].tolist(),
        [quantity.unit for quantity in quantities],
        STATUS_LABELS[cells.status[at]],
        [cause or None for cause in cells.cause[at]],
        cells.moved[at].astype(int).tolist(),
        cells.text[at],
        cells.printed[at].tolist(),
        map(_computed, cells.computed[at].tolist(), cells.last[at].tolist()),
        *(array[at].tolist() for array in (cells.line, cells.field, cells.part)),
        *reviews,
        strict=True,
    )


def key_value(value: float | str) -> float | str | None:
    """A key without the noise that deriving it may have left in its last digits."""
    if isinstance(value, str):
        return value or None
    return significant(value, _MOST_DIGITS)


def _computed(value: float, last: int) -> float:
    if not value or not math.isfinite(value):
        return value
    digits = math.floor(math.log10(abs(value))) - last + 1 + _EXTRA_DIGITS
    return float(f"{value:.{min(max(digits, _FEWEST_DIGITS), _MOST_DIGITS)}g}")
