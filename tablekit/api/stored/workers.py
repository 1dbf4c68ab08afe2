"""Worker processes for the `build` command. The library's own functions never fork."""

import multiprocessing
import os
import signal
import sys
import threading
from concurrent.futures import ProcessPoolExecutor

# The two largest bundled tables are half of the work, so more workers would only wait.
_MOST_WORKERS = 3


def forked_pool() -> ProcessPoolExecutor | None:
    """A pool of workers, or None where forking is unsafe or would gain nothing.

    A worker that is not forked would spend more on its imports than it saves.
    """
    if sys.platform != "linux" or threading.active_count() > 1:
        return None
    cores = len(os.sched_getaffinity(0))
    if cores < 2:
        return None
    context = multiprocessing.get_context("fork")
    try:
        return ProcessPoolExecutor(min(cores, _MOST_WORKERS), context, _serve_parent)
    except (OSError, NotImplementedError):  # a system without semaphores
        return None


def _serve_parent() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
