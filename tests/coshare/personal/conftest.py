import pytest

from tests.coshare.desk.conftest import _own_folder, page, serving  # noqa: F401
from tests.coshare.personal.support import bytes_of_neo4j, bytes_of_sqlite
from tests.coshare.service.conftest import _templates_compiled_once  # noqa: F401


@pytest.fixture
def location(store_location, monkeypatch):
    """A store of each kind, which every command then uses."""
    monkeypatch.setenv("COSHARE_STORE", store_location)
    monkeypatch.setenv("COSHARE_WORKERS", "1")
    return store_location


@pytest.fixture
def everything(location, request):
    """Gives all that the store holds, as one text in lower case."""
    if location.endswith(".db"):
        return lambda: bytes_of_sqlite(location)
    return lambda: bytes_of_neo4j(request.getfixturevalue("neo4j"))
