"""Every test writes its files in a folder of its own."""

import pytest

from coshare.graph_store.opening import open_store
from tests.coshare.scenarios.support import college


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def live(embedded_location):
    """An embedded store that holds the college."""
    with open_store(embedded_location) as opened:
        college(opened)
        yield opened
