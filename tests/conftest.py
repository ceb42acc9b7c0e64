"""Fixtures for the whole suite: a clean environment, and an empty store of each kind."""

import os

import pytest

from coshare.graph_store.opening import open_store
from tests.support.neo4j import account_of, disposable_account, own_server


@pytest.fixture(scope="session", autouse=True)
def _clean_environment():
    """No test may reach the developer's own store or follow their settings."""
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.upper().startswith(("COSHARE_", "NEO4J_")):
                patch.delenv(name)
        yield


@pytest.fixture(scope="session")
def neo4j_server(tmp_path_factory):
    """The server that the tests started. One that kills it must start it again."""
    with own_server(tmp_path_factory.mktemp("neo4j")) as server:
        yield server


@pytest.fixture(scope="session")
def neo4j(request):
    """The `Account` of the session's Neo4j; `neo4j.run(cypher)` edits it by hand."""
    return disposable_account() or account_of(request.getfixturevalue("neo4j_server"))


@pytest.fixture
def neo4j_location(neo4j, monkeypatch):
    """The URL of an empty Neo4j, with its account in the environment."""
    neo4j.wipe()
    neo4j.export(monkeypatch)
    return neo4j.url


@pytest.fixture
def embedded_location(tmp_path):
    return str(tmp_path / "coshare.db")


@pytest.fixture(params=["embedded", "neo4j"])
def store_location(request):
    return request.getfixturevalue(f"{request.param}_location")


@pytest.fixture
def store(store_location):
    with open_store(store_location) as opened:
        yield opened
