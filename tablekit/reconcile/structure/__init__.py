"""Calibrated laws in; where each cell belongs and what each key is, out.

Each `find_` step reads the lattice and returns proposals. `proposals.adopt` alone applies them,
and `settle` has the order of the steps.
"""
