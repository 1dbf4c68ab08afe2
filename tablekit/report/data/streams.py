"""Every cell and finding as CSV or JSON, at the speed that a million cells need.

Cells are written a block at a time. Each column of a block becomes an array of finished pieces of
text, made once for each distinct value, and one join weaves the pieces into lines.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TextIO

import numpy as np
from numpy.typing import NDArray

from tablekit.model.arrays import Floats, Ints, Texts
from tablekit.model.audit import Audit
from tablekit.report.data import records
from tablekit.report.data.rows import csv_field, write_json_list, write_rows
from tablekit.report.gaps import gaps
from tablekit.report.ranking import rank
from tablekit.store.inputs import factorize, input_members
from tablekit.store.jsontext import dumps, number_text
from tablekit.text.escaping import csv_quoted, data_writer

# Large enough to spread the cost of each array operation, small enough to stay in the cache.
_BLOCK = 16_384
# Text made of these needs no escape in either format, and with a number behind it no guard.
_NOT_BARE = re.compile(r"[^0-9.eE+\-]")

Piece = str | Texts | list[str]


@dataclass(frozen=True)
class _Dialect:
    """How one format spells a row."""

    start: str
    lead: Callable[[str], str]  # what stands before the value of a column other than the first
    end: str
    encode: Callable[[object], str]
    number_as_printed: Callable[[str], str]
    bare_quote: str  # around text that needs no escape
    object_quote: str  # around a JSON object
    in_object: Callable[[str], str]


_CSV = _Dialect(
    start="",
    lead=lambda name: ",",
    end="\n",
    encode=csv_field,
    number_as_printed=lambda text: csv_field(text) if text[:1] in "=@" else csv_quoted(text),
    bare_quote="",
    object_quote='"',
    in_object=lambda text: text.replace('"', '""'),
)
_JSON = _Dialect(
    start='{"table_id": ',
    lead=lambda name: f', "{name}": ',
    end="},\n",
    encode=dumps,
    number_as_printed=dumps,
    bare_quote='"',
    object_quote="",
    in_object=str,
)


def write_cells_csv(audits: Sequence[Audit], out: TextIO) -> None:
    """Write the `cells` view."""
    write = data_writer(out)
    write(",".join(records.CELL_COLUMNS) + "\n")
    for block in _blocks(audits, _CSV):
        write(block)


def write_audit_json(audits: Sequence[Audit], out: TextIO) -> None:
    """Write both views as one object, with the findings ranked, and any gaps by table."""
    write = data_writer(out)
    write('{"cells": [')
    opening = "\n"
    for block in _blocks(audits, _JSON):
        write(opening + block.removesuffix(",\n"))
        opening = ",\n"
    write('\n],\n"findings": ')
    rows = (records.finding_row(entry.audit, entry.finding) for entry in rank(audits))
    write_json_list(records.FINDING_COLUMNS, rows, out)
    if told := {audit.info.id: own for audit in audits if (own := gaps(audit))}:
        write(f',\n"gaps": {dumps(told)}')
    write("}\n")


def write_findings(audits: Sequence[Audit], out: TextIO, format: Literal["csv", "json"]) -> None:
    """Write the `findings` view, ranked, each with the number by which a review names it."""
    rows = (records.numbered_row(each.audit, each.finding, each.number) for each in rank(audits))
    write_rows(records.NUMBERED_COLUMNS, rows, out, format)


def _blocks(audits: Sequence[Audit], dialect: _Dialect) -> Iterator[str]:
    for audit in audits:
        listed = records.listed_cells(audit)
        for start in range(0, len(listed), _BLOCK):
            indices = listed[start : start + _BLOCK]
            yield _weave(list(_pieces(audit, indices, dialect)), len(indices))


def _weave(pieces: list[Piece], count: int) -> str:
    flat = [""] * (count * len(pieces))
    for place, piece in enumerate(pieces):
        if isinstance(piece, np.ndarray):
            piece = piece.tolist()
        flat[place :: len(pieces)] = [piece] * count if isinstance(piece, str) else piece
    return "".join(flat)


def _pieces(audit: Audit, at: Ints, dialect: _Dialect) -> Iterator[Piece]:
    cells, info, lead = audit.cells, audit.info, dialect.lead

    def member(name: str, value: object) -> str:
        return lead(name) + dialect.encode(value)

    def naming(index: int) -> str:
        quantity = info.quantities[index]
        own = member("quantity", quantity.name) + member("unit", quantity.unit)
        return dialect.start + dialect.encode(info.id) + own + member("source", info.source)

    def verdict(code: int) -> str:
        return member("status", records.STATUS_LABELS[code // 2]) + member("moved", code % 2)

    opening = lead("inputs") + dialect.object_quote + "{"
    yield _each(cells.quantity[at], naming)
    yield _each(cells.line[at], (lead("line") + "{}").format)
    yield _each(cells.field[at], (lead("field") + "{}").format)
    yield _each(cells.part[at], lambda part: member("part", part) + opening)
    yield from input_members(audit, at, dialect.in_object)

    printed, value = cells.printed[at], cells.value[at]
    texts, quote = _printed_texts(cells.text[at], printed, dialect)
    yield "}" + dialect.object_quote + lead("printed_text") + quote
    yield texts
    yield quote + lead("printed")
    null = dialect.encode(None)
    numbers = _numbers(printed, null)
    yield numbers
    yield lead("computed")
    yield _numbers(cells.computed[at], null)
    yield lead("value")
    clean, changed = numbers.copy(), value != printed
    clean[changed] = _numbers(value[changed], null)
    yield clean
    yield _each(cells.status[at].astype(np.intp) * 2 + cells.moved[at], verdict)
    yield _each(cells.cause[at], lambda cause: member("cause", cause or None) + dialect.end)


def _each(values: NDArray[Any], spell: Callable[[Any], str]) -> Texts:
    distinct, codes = factorize(values)
    return np.array([spell(value) for value in distinct], dtype=object)[codes]


def _numbers(values: Floats, null: str) -> Texts:
    texts = np.full(len(values), null, dtype=object)
    finite, infinite = np.isfinite(values), np.isinf(values)
    texts[finite] = list(map(repr, values[finite].tolist()))
    texts[infinite] = list(map(number_text, values[infinite].tolist()))
    return texts


def _printed_texts(texts: Texts, numbers: Floats, dialect: _Dialect) -> tuple[list[str], str]:
    """The texts, and the quote that is still to be put around each."""
    unread = np.isnan(numbers)
    items: list[str] = texts.tolist()
    if not unread.any() and not _NOT_BARE.search("".join(items)):
        return items, dialect.bare_quote
    spelt = list(map(dialect.number_as_printed, items))
    for index in np.flatnonzero(unread).tolist():
        spelt[index] = dialect.encode(items[index])
    return spelt, ""
