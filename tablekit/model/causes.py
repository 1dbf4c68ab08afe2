"""The stable codes of causes, each with a short name for reports."""

from tablekit.model.slip_kinds import COPY, SLIP_KINDS

_IN_ONE_CELL = {
    **{kind.code: kind.name for kind in (*SLIP_KINDS, COPY)},
    "last-digit": "last digit off by one",
    "unreadable": "unreadable text",
    "doubtful-reading": "doubtful reading of the scan",
    "unexplained": "unexplained difference",
    "off-trend": "break in the trend",
    "inconsistent": "result that disagrees with its inputs",
    "wrong-input": "result worked from a wrong input",
    "broken-rule": "broken rule between columns",
    "wrong-expression": "wrong formula in a cell",
    "no-law-value": "keys for which the law has no value",
}
CAUSES = {
    **_IN_ONE_CELL,
    # In the structure
    "shifted-row": "shifted row",
    "split-pair": "halves of paired cells slipped apart",
    "shifted-column": "shifted column",
    "swapped-cells": "swapped cells",
    "repeated-tail": "repeated tail",
    "invented-tail": "invented tail",
    "extra-cell": "extra cell",
    "unheaded-column": "column with no header",
    "swapped-rows": "swapped rows",
    "missing-row": "missing row",
    "repeated-row": "repeated row",
    "misread-caption": "misread caption",
    "misread-header": "misread column header",
    "misread-key": "misread row key",
    "constant-factor": "constant factor",
    "unit-factor": "unit conversion factor",
    "drift": "region that drifts from the law",
    "out-of-range": "range in which the law does not hold",
    # In the table as a whole
    "misread-table": "table that was likely read wrongly",
    "convention": "the authors' arithmetic",
    "wrong-branch": "wrong branch of a piecewise law",
    "formula-gap": "formula close to the one used",
    "wrong-formula": "formula that does not describe the table",
    "false-claim": "claim that the table does not bear out",
}

SLIPS = frozenset(_IN_ONE_CELL)
# Findings that tell how a table was computed or laid out, and do not make `check` fail.
REMARKS = frozenset({"convention", "unheaded-column"})
