"""A document and a few options in, the spec of one table and that table out."""
