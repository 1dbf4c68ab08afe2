"""Audits, grids and answers in; text for a terminal or a pipe out."""
