"""The part of the API that works on a database: filling it, asking it, and changing it."""
