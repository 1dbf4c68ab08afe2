"""Fixtures shared by all tests: the built database, the command line, and isolation."""

import io
import json
import shutil
import uuid
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

import tablekit

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@dataclass(frozen=True)
class Result:
    """What one run of the command line did."""

    code: int
    out: str
    err: str

    def json(self):
        assert self.code in (0, 1), self.err
        return json.loads(self.out)


@pytest.fixture(scope="session", autouse=True)
def _isolated_session(tmp_path_factory):
    """Keep wide-scoped fixtures, too, out of the user's data folder and colour settings."""
    home = tmp_path_factory.mktemp("home")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_DATA_HOME", str(home))
        patch.setenv("TABLEKIT_DB", str(home / "default.db"))
        for name in ("NO_COLOR", "FORCE_COLOR", "COLUMNS"):
            patch.delenv(name, raising=False)
        yield home


@pytest.fixture(autouse=True)
def _own_default_database(_isolated_session):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TABLEKIT_DB", str(_isolated_session / f"{uuid.uuid4().hex}.db"))
        yield


@pytest.fixture(scope="session")
def built_db(tmp_path_factory):
    """The path of a database built from the bundled sources. Tests must not change it."""
    path = tmp_path_factory.mktemp("built") / "tablekit.db"
    tablekit.build(path)
    return path


@pytest.fixture
def db_copy(built_db, tmp_path):
    """A copy of the built database that a test may change."""
    return shutil.copyfile(built_db, tmp_path / "copy.db")


@pytest.fixture(scope="session")
def cli():
    """Run the real entry point in this process: `cli("tables", "--db", path)`."""
    from tablekit.cli import main

    def stream(text=""):
        return io.TextIOWrapper(io.BytesIO(text.encode()), encoding="utf-8", newline="")

    def written(output):
        output.flush()
        return output.buffer.getvalue().decode()

    def run(*args, stdin=""):
        out, err = stream(), stream()
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr("sys.stdin", stream(stdin))
            patch.setattr("sys.stdout", out)
            patch.setattr("sys.stderr", err)
            code = main([str(arg) for arg in args])
        return Result(code, written(out), written(err))

    return run
