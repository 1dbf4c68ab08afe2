"""Audit printed tables against their formulas, and query the clean values."""
