import pytest

from tablekit.store.write import store_ingested
from tests.store.samples import sample


@pytest.fixture
def path(tmp_path):
    """A database that holds the sample as an ingested table."""
    path = tmp_path / "sample.db"
    store_ingested(path, [sample()])
    return path
