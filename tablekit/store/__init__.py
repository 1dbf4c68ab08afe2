"""The SQLite database. Reading needs only `sqlite3`; SQLAlchemy and Alembic load for writes."""
