"""Audits and review decisions in; one SQLite file, and the audits again, out.

`packed` holds each audit whole, `sql` the tables and views that are derived from it for other
programs, and `review` the decisions. Reading needs only `sqlite3`; SQLAlchemy and Alembic load
for writes.
"""
