"""A grid and a spec in, a table of keyed cells out."""
