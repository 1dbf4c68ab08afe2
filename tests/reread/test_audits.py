from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from tablekit.api.auditing import audit_source
from tablekit.model.audit import Status
from tablekit.read import read_bytes
from tablekit.reconcile import reconcile
from tablekit.report.html.errata import errata
from tablekit.reread import reread
from tablekit.spec import Options, infer_table
from tests.read.ocr.scanning import SIZE, changed, needs_ocr, picture, write
from tests.read.printing import pdf_of, saved

pytestmark = needs_ocr

LAW = "Q = 1.838*b*h^1.5"
RIGHT = [["h", "2", "3", "4", "5"]]
RIGHT += [[str(h), *(f"{1.838 * b * h**1.5:.2f}" for b in range(2, 6))] for h in range(2, 11)]
PAGE = changed(RIGHT, {"61.65": "61.95"})  # a misprint


@cache
def document():
    return read_bytes(saved(picture(PAGE), "PNG"), "weir.png")


def audit(misread=None, doubts=None, formulas=(LAW,)):
    """The audit of the page, had the reader made these mistakes and had these doubts."""
    (grid,) = document().grids
    assert grid.rows == PAGE
    boxes = {
        (row, at): replace(box, confidence=0.6, alternatives=doubts[PAGE[row][at]])
        for (row, at), box in grid.boxes.items()
        if PAGE[row][at] in (doubts or {})
    }
    grid = replace(grid, rows=changed(PAGE, misread or {}), boxes={**grid.boxes, **boxes})
    options = Options(rows="h", cols="b", formulas=formulas)
    return reread(reconcile(infer_table(replace(document(), grids=[grid]), options)))


def origins(result):
    return {f.printed_text: f.origin for f in result.findings if f.origin}


def cell(result, text):
    (at,) = np.flatnonzero(result.cells.text == text)
    return at


def test_a_misreading_is_told_from_a_misprint_and_is_no_erratum():
    result = audit({"108.05": "103.05"})
    assert origins(result) == {"61.95": "misprint", "103.05": "misreading"}
    at = cell(result, "103.05")
    assert (result.cells.status[at], result.cells.value[at]) == (Status.CORRECTED, 108.05)
    assert "the page shows 108.05" in result.findings[result.cells.finding[at]].message
    items = [item for _, line in errata(result).lines for item in line if item.kind != "note"]
    assert [(item.printed, item.clean) for item in items] == [("61.95", "61.65")]


def test_a_misread_key():
    assert origins(audit({"8": "3"}))["3"] == "misreading"


def test_each_cell_cites_its_own_finding_when_a_group_is_mixed():
    texts = [row[1 + 3 * index % 4] for index, row in enumerate(PAGE[1:])]
    texts = [text for text in (*texts, "124.77") if text != "61.95"]
    wrong = {text: text[:-2] + str((int(text[-2]) + 5) % 10) + text[-1] for text in texts}
    result = audit(wrong)
    for text, origin in {
        **dict.fromkeys(wrong.values(), "misreading"),
        "61.95": "misprint",
    }.items():
        assert result.findings[result.cells.finding[cell(result, text)]].origin == origin
    assert sum(f.cell_count for f in result.findings if f.origin) == len(wrong) + 1


def test_a_doubtful_reading_that_the_law_confirms_stands():
    result = audit(doubts={"108.05": ("108.03",)})
    assert result.cells.status[cell(result, "108.05")] == Status.CONFIRMED


def test_a_doubtful_reading_that_nothing_decides_is_withheld():
    result = audit(doubts={"108.05": ("108.06",)}, formulas=())
    at, cells = cell(result, "108.05"), result.cells
    assert (cells.status[at], cells.cause[at]) == (Status.SUSPECT, "doubtful-reading")
    assert np.isnan(cells.value[at]) and cells.proposal[at] == 108.05
    assert "108.05 or 108.06" in result.findings[cells.finding[at]].message


@pytest.mark.parametrize(("formulas", "noted"), [((), True), ((LAW,), False)])
def test_a_doubtful_key_is_noted_unless_a_law_bears_it_out(formulas, noted):
    notes = audit(doubts={"8": ("3",)}, formulas=formulas).info.notes
    assert any("h = 8 or 3" in note for note in notes) == noted


@pytest.mark.parametrize(("kind", "origin"), [("png", "misprint"), ("pdf", None)])
def test_check_goes_back_to_a_picture_only(tmp_path, kind, origin):
    file = tmp_path / f"weir.{kind}"
    typeset = pdf_of(lambda canvas: write(canvas, PAGE), SIZE)
    file.write_bytes(typeset if kind == "pdf" else document().image_data)
    findings = audit_source(file, None, {"rows": "h", "cols": "b", "formula": LAW})[0].findings
    assert [f.origin for f in findings if f.printed_text == "61.95"] == [origin]
