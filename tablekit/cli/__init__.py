"""The command line: thin commands over the Python API."""

import atexit
import gc
from collections.abc import Sequence

# Objects made between collections. Python's own 700 spends a tenth of a run on looking for
# cycles among imported modules and rows of text, where there are none to free.
_GC_THRESHOLD = 100_000


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code. Without arguments, the process is ours to tune."""
    if arguments is None:
        gc.set_threshold(_GC_THRESHOLD)
        atexit.register(gc.freeze)  # spares the last collection, of memory about to be given back
    from tablekit.cli.process import run

    return run(arguments)
