"""The clean record of an audit, made without the database."""

import numpy as np

from tablekit.store.clean import CleanTable, bounds_of, by_quantity


def clean_table(audit):
    """What `load_clean` would give for this audit once stored."""
    columns = dict(vars(audit.cells))
    if audit.cells.decision is None:
        columns["decision"] = np.full(len(audit.cells), "", dtype=object)
    cells = by_quantity(audit.info, columns)
    return CleanTable(audit.info, audit.calibrations, cells, bounds_of(audit))
