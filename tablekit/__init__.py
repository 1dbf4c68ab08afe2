"""Audit printed tables against their formulas, and query the clean values."""

__version__ = "0.1.0"
