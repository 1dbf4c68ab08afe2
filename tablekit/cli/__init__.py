"""The command line: thin commands over the Python API."""

from collections.abc import Sequence


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command and return its exit code."""
    from tablekit.cli.process import run

    return run(arguments)
