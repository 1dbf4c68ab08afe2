"""The yardstick of speed.py: read the text, parse it, compare with the formula, write each cell.

It knows the layout, the constants and the precision, and diagnoses nothing.
"""

import sys

import pandas as pd

wide = pd.read_csv(sys.argv[1], dtype=str, keep_default_na=False)
wide["Q"] = wide["Q"].astype(float)
wide.columns = ["Q", *map(float, wide.columns[1:])]
cells = wide.melt(id_vars="Q", var_name="D", value_name="printed_text")
cells["D"] = cells["D"].astype(float)
cells["printed"] = pd.to_numeric(cells["printed_text"], errors="coerce")
cells["computed"] = 1.2e9 * cells["Q"] ** 1.85 / cells["D"] ** 4.87
cells["agrees"] = (cells["printed"] - cells["computed"]).abs() <= 0.50001e-4
cells.to_csv(sys.stdout, index=False)
