"""The text layer of a scanned PDF, which is another program's OCR, held against its picture."""

from collections.abc import Mapping
from dataclasses import replace

from tablekit.model.grid import SURE, Grid
from tablekit.read.ocr.numbers.formats import Reading
from tablekit.read.ocr.page.tokens import Token
from tablekit.read.ocr.survey import Survey
from tablekit.read.ocr.tables import noted, rated, read_tables
from tablekit.read.ocr.words import read_numbers
from tablekit.text.numbers import looks_numeric, normalize

_POOR_LAYER = 0.9  # a layer that has fewer of the picture's sure numbers has lost rows or columns
_LAYER_ODDS = 20  # by which its agreement raises the odds of a reading, and its dissent lowers them
_IN_TABLE = 3  # numbers above and below


def check_layer(grids: list[Grid], survey: Survey, number: int) -> list[Grid]:
    """The layer's grids with doubtful cells read again, or the picture's if the layer is poor."""
    readings = read_numbers(survey)
    sure = {t for t, r in readings.items() if r.confidence >= SURE}
    sure = {token for token in sure if len(survey.columns[token]) >= _IN_TABLE}
    held = {
        token
        for grid in grids
        for (row, at), box in grid.boxes.items()
        for token in survey.under(box)
        if token in sure and readings[token].text in normalize(grid.rows[row][at]).split()
    }
    if len(held) >= _POOR_LAYER * len(sure):
        return [noted(_mended(grid, survey, readings), number) for grid in grids]
    return read_tables(survey, number)


def _mended(grid: Grid, survey: Survey, readings: Mapping[Token, Reading]) -> Grid:
    rows, boxes = [list(row) for row in grid.rows], dict(grid.boxes)
    for (row, at), box in grid.boxes.items():
        tokens, parts = survey.under(box), []
        if len(tokens) == 1 and tokens[0] in readings:
            parts = [_agreed(rows[row][at], readings[tokens[0]])]
            rows[row][at] = parts[0].text
        boxes[row, at] = rated(box, rows[row][at], parts)
    return replace(grid, rows=rows, boxes=boxes)


def _agreed(layer: str, own: Reading) -> Reading:
    """The better of two readings of one cell. Where two numbers differ, the loser is named."""
    odds = own.confidence / max(1 - own.confidence, 1e-4)
    if normalize(layer) == own.text:
        return Reading(layer, odds * _LAYER_ODDS / (odds * _LAYER_ODDS + 1), own.alternatives)
    if not looks_numeric(layer):
        return own if looks_numeric(own.text) else Reading(layer, own.confidence)
    share = odds / (odds + _LAYER_ODDS)
    if share > 0.5:
        return Reading(own.text, share, (layer,))
    return Reading(layer, min(1 - share, own.confidence, SURE - 0.01), (own.text,))
