"""Generated tables from the benchmark's eight laws, on seeds of their own."""

import random

import numpy as np
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from benchmarks.accuracy import faultless
from benchmarks.accuracy.faults import FAULTS, SLIPS
from benchmarks.accuracy.score import audit, paired, score
from benchmarks.accuracy.tables import PRECISIONS, SUBJECTS, clean_sheet
from tablekit.errors import TablekitError
from tablekit.model.audit import NONE, Status
from tablekit.model.causes import CAUSES
from tests.reconcile.helpers import check

chances = st.integers(0, 999).map(random.Random)
sheets = st.builds(clean_sheet, st.sampled_from(SUBJECTS), st.sampled_from(PRECISIONS), chances)


@settings(max_examples=30)
@given(sheets)
def test_a_clean_table_has_no_finding(sheet):
    result = audit(sheet)
    assert not result.findings
    assert (result.cells.status == Status.CONFIRMED).all()


@settings(max_examples=50)
@given(sheets, st.sampled_from(sorted(FAULTS)), chances)
def test_no_fault_gets_through_or_spoils_a_good_cell(sheet, fault, chance):
    FAULTS[fault](sheet, 0.1, chance)
    tally = score(sheet, audit(sheet))
    assert (tally["confidently wrong"], tally["false alarm"]) == (0, 0)


@settings(max_examples=20)
@given(sheets, st.sampled_from([*SLIPS, "drifting region", "random error"]), chances)
def test_auditing_a_cleaned_table_changes_nothing(sheet, fault, chance):
    FAULTS[fault](sheet, 0.1, chance)
    first = audit(sheet, throughout=True)
    for cell, index, _ in paired(sheet, first):
        if first.cells.status[index] != Status.CONFIRMED:
            cell.text = sheet.write(first.cells.value[index])
    second = audit(sheet)
    assert not second.findings
    np.testing.assert_allclose(second.cells.value, first.cells.value, rtol=1e-3)


texts = st.sampled_from(
    ["", "-", "0", "1", "2", "2.0", "4", "-3", "0.5", "9e99", "1e-99", "∞", "1O"]
)
formulas = st.sampled_from([(), ("J = Q*D",), ("J = k*Q^m/D",), ("J = if(Q < 2, k, ln(D))",)])


@settings(max_examples=120)
@given(
    st.integers(2, 6).flatmap(
        lambda n: st.lists(st.lists(texts, min_size=n, max_size=n), min_size=2, max_size=9)
    ),
    formulas,
)
def test_any_grid_gives_a_consistent_audit_or_one_of_our_errors(table, formula):
    table[0][0] = "Q"
    try:
        result = check(table, *formula, fit=[n for n in "km" if n in "".join(formula)]).audit
    except TablekitError:
        return
    cells = result.cells
    kept = np.isin(cells.status, [Status.CONFIRMED, Status.PLAUSIBLE, Status.UNCHECKED])
    np.testing.assert_array_equal(cells.value[kept], cells.printed[kept])
    assert np.isnan(cells.value[cells.status >= Status.SUSPECT]).all()
    assert np.isfinite(cells.value[~kept & (cells.status < Status.SUSPECT)]).all()
    assert ((cells.finding != NONE) | (cells.placement != NONE))[~kept].all()
    assert {finding.cause for finding in result.findings} <= CAUSES.keys()


@settings(max_examples=40)
@given(st.sampled_from(sorted(faultless.KINDS)), st.sampled_from(SUBJECTS), chances)
def test_a_faultless_table_keeps_its_numbers(kind, subject, chance):
    table = faultless.make(kind, subject, (4, True), chance)
    # One cell of another regime at the very end cannot be told from a slip.
    assume(sum(not table.lawful(place) for place in table.texts) != 1)
    cells = table.audit().cells
    np.testing.assert_array_equal(cells.value, cells.printed)
