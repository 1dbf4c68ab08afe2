import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from tablekit.api.stored.workers import forked_pool

KILLED_PARENT = """
import os, signal, time
from tablekit.api.stored.workers import forked_pool
pool = forked_pool()
pool.submit(time.sleep, 120)
assert pool.submit(os.getpid).result() != os.getpid()
os.kill(os.getpid(), signal.SIGKILL)
"""


@pytest.mark.skipif(
    sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2, reason="no workers are forked here"
)
def test_workers_do_not_outlive_a_killed_parent():
    # The output ends only when every process that inherited it has.
    command = [sys.executable, "-c", KILLED_PARENT]
    done = subprocess.run(command, capture_output=True, timeout=60, cwd=Path(__file__).parents[2])
    assert done.returncode == -signal.SIGKILL, done.stderr


def test_a_process_with_threads_is_not_forked():
    pools = []
    thread = threading.Thread(target=lambda: pools.append(forked_pool()))
    thread.start()
    thread.join()
    assert pools == [None]
