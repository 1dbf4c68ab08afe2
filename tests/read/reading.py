"""Short ways to read a sample."""

from tablekit.read import read_bytes


def grids(content, name="table.txt"):
    return read_bytes(content.encode() if isinstance(content, str) else content, name).grids


def tables(content, name="table.txt"):
    return [[list(row) for row in grid.rows] for grid in grids(content, name)]


def cells(text):
    """Rows from lines of cells parted by bars."""
    return [[cell.strip() for cell in line.split("|")] for line in text.strip("\n").split("\n")]
