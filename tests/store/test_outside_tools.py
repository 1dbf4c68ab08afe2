"""The built file, read by programs that know nothing of tablekit."""

import json
import re
import shutil
import subprocess
import sys
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener

import pandas as pd
import pytest

from tests.store.plain import rows

QUERY = "SELECT J FROM pvc_pn10 WHERE Q = 8 AND D = 110"


@pytest.fixture
def views(built_db):
    return [
        name for (name,) in rows(built_db, "SELECT name FROM sqlite_master WHERE type = 'view'")
    ]


@pytest.mark.skipif(not shutil.which("sqlite3"), reason="the sqlite3 shell is not installed")
def test_the_sqlite3_shell(built_db, views):
    script = "".join(f'SELECT count(*) > 0 FROM "{view}";\n' for view in views)
    script += f"{QUERY}; PRAGMA integrity_check; PRAGMA foreign_key_check;"
    command = ["sqlite3", "-bail", "-readonly", "-list", "-noheader", built_db]
    output = subprocess.check_output(command, input=script, text=True)
    assert output.split() == ["1"] * len(views) + ["0.998", "ok"]


def test_pandas(built_db):
    frame = pd.read_sql("pvc_pn10", f"sqlite:///{built_db}")
    assert frame.set_index(["Q", "D"]).loc[(8, 110), "J"] == 0.998
    assert frame["J"].dtype == float


@pytest.fixture
def datasette(built_db):
    """Fetch a page from a Datasette server on a free loopback port."""
    pytest.importorskip("datasette")
    command = [sys.executable, "-m", "datasette", built_db, "--host", "127.0.0.1", "--port", "0"]
    # Its limit of a second on each query would make the test depend on the machine's load.
    command += ["--setting", "sql_time_limit_ms", "30000"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as server:
        try:
            addresses = (re.search(rb"http://127\.0\.0\.1:\d+", line) for line in server.stderr)
            address = next(filter(None, addresses))[0].decode()
            yield lambda page: build_opener(ProxyHandler({})).open(address + page).read().decode()
        finally:
            server.terminate()


def test_datasette(datasette):
    assert "pvc_pn10" in datasette("/tablekit")
    assert "[m/100m]" in datasette("/tablekit/pvc_pn10")
    assert json.loads(datasette("/tablekit/cells.json?cause=decimal-shift"))["rows"]
    assert json.loads(datasette("/tablekit.json?" + urlencode({"sql": QUERY})))["rows"] == [[0.998]]
