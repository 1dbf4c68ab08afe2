"""Progress of long work, on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tablekit.text.escaping import one_line


@contextmanager
def progress(label: str, total: int | None = None) -> Iterator[Callable[[str], None]]:
    """Show `label` while the block runs; it calls the result as each step starts.

    Only a terminal shows it, and it is erased at the end, so logs and pipes stay clean.
    """
    if not sys.stderr.isatty():
        yield lambda step: None
        return

    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    display = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(bar_width=20),
        TimeElapsedColumn(),
        TextColumn("{task.fields[step]}", style="dim", markup=False),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=5,
    )
    task = display.add_task(one_line(label), total=total, completed=-1, step="")
    with display:
        yield lambda step: display.update(task, advance=1, step=one_line(step), refresh=True)
