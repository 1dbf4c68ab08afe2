"""Cells under their settled keys in; a status, a cause and a clean value for each, out."""
