"""Audits in; rows for other programs out, as CSV, JSON and workbooks."""
