import pytest

from coshare.graph_store.opening import open_store
from tests.coshare.campaign.support import PAPERS, STAFF, load


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def college(embedded_location):
    """An embedded store that holds the staff and the papers of `support`."""
    with open_store(embedded_location) as store:
        load(store, staff=STAFF, papers=PAPERS)
        yield store
