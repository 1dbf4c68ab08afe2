"""Audits as output: rows, the terminal, exports and the HTML report.

Nothing is imported here, so that a command loads only the libraries that its output needs.
"""
