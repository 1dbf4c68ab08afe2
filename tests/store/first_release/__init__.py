"""A database and a decision file as release 0.1.0 wrote them. They are never regenerated.

Its commands ingested four tables, three of whose sources lie beside this file:

    capped   W = 40·d²/L, capped at 1500; that release raised the three capped cells
    weir     Q = 1838·b·h^1.5, with slips at lines 3 and 8, and line 5 shifted left
    gauges   area = π·d²/4
    squares  square = n², from a workbook

They then kept the slip at line 3, accepted the shift, set line 8's cell to 4305.7, and made and
undid one decision on `capped`. The sqlite3 shell added the table `remarks`, the view `wide_weirs`,
and the triggers `remark_on_weir` (instead of an update of that view) and `remark_on_decision`.
"""

import gzip
from pathlib import Path

FOLDER = Path(__file__).parent


def first_database(folder):
    path = folder / "first.db"
    path.write_bytes(gzip.decompress((FOLDER / "tables.db.gz").read_bytes()))
    return path
