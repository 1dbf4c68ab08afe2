"""Calibrated laws in; where each cell belongs and what each key is, out."""
