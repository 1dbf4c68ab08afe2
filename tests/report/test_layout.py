from dataclasses import replace

import numpy as np

from tablekit.model.audit import Status
from tablekit.model.grid import Grid
from tablekit.report.layout import Layout
from tablekit.report.placement import home_positions
from tests.report.audits import cell_at, cells_of, pipes, products, with_cells


def test_in_a_transposed_table_a_shifted_value_moves_to_another_line():
    audit = pipes()
    slip = cell_at(audit, 4, 4)
    turned = replace(audit.cells, line=audit.cells.field, field=audit.cells.line)
    line, field = home_positions(replace(audit, cells=turned))
    assert (line[slip], field[slip]) == (5, 4)


def test_in_a_wrapped_table_a_shifted_value_moves_to_the_next_block():
    audit = products(1, 6)
    column = audit.cells.column
    audit = replace(audit, cells=replace(audit.cells, line=1 + column // 3, field=1 + column % 3))
    line, field = home_positions(with_cells(audit, 2, home_column=3))
    assert (line[2], field[2]) == (2, 1)


def test_a_value_can_move_to_a_column_that_holds_none_in_the_print():
    _, field = home_positions(with_cells(products(2, 3), 2, home_column=5))
    assert np.array_equal(field, [2, 3, 7, 2, 3, 4])


def test_half_of_a_pair_keeps_its_side_when_its_partner_has_gone():
    place = {"row": 0, "column": 0, "line": 1, "field": 1, "inputs": {"Q": 1.0, "D": 1.0}}
    cells = cells_of(
        [
            place | {"text": "1.5", "printed": 1.5, "status": Status.SPURIOUS},
            place | {"text": "2.5", "printed": 2.5, "quantity": 1, "part": 2},
        ]
    )
    audit = replace(pipes(), cells=cells, key_cells=(), grid=Grid([["1.5 2.5"]], [1]))
    (slot,) = Layout(audit).row(1).slots
    assert [piece.text for piece in slot.printed] == ["1.5", "2.5"]
    assert [piece.text for piece in slot.clean] == ["–", "2.5"]
