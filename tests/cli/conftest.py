import pytest

from tests.cli.tables import write_volumes


@pytest.fixture
def volumes(tmp_path):
    """A file with one decimal slip."""
    return write_volumes(tmp_path / "volumes.csv")
