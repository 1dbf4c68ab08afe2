"""One reader for each file format: bytes or lines in, a document of grids out."""
