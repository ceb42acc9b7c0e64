"""The server that the project's script starts: what it exposes, and what a crash of it leaves."""

import pytest

from coshare.graph_store.errors import StoreError, StoreInputError
from coshare.graph_store.opening import open_store
from scripts.neo4j_server import Neo4jServer, ServerError
from tests.graph_store import processes
from tests.graph_store.processes import other_process
from tests.graph_store.samples import load, publish, results, version
from tests.support.neo4j import account_of


@pytest.fixture
def account(neo4j_server, monkeypatch):
    """Of the tests' own server, emptied, even where the environment offers another."""
    own = account_of(neo4j_server)
    own.wipe()
    own.export(monkeypatch)
    return own


def test_the_server_listens_on_loopback_only_and_reports_to_nobody(neo4j_server, account):
    settings = dict(account.run("SHOW SETTINGS YIELD name, value"))
    assert settings["server.bolt.listen_address"] == f"127.0.0.1:{neo4j_server.port}"
    for switch in ("server.http.enabled", "server.https.enabled", "dbms.usage_report.enabled"):
        assert settings[switch] == "false"


def test_a_port_in_use_is_named(neo4j_server, tmp_path):
    with pytest.raises(ServerError, match=f"port {neo4j_server.port} is in use"):
        Neo4jServer(tmp_path, neo4j_server.port, "long enough").start()


def test_a_graph_with_a_repeated_id_is_not_adopted(account):
    # Here, because changing a constraint empties the cache of plans, as the restart below does.
    account.run("DROP CONSTRAINT coshare_researcher_id IF EXISTS")
    account.run("CREATE (:Researcher {id: 'r'}), (:Researcher {id: 'r'})")
    with pytest.raises(StoreInputError, match="several Researcher nodes in Neo4j have the id 'r'"):
        open_store(account.url)


def test_a_crash_of_neo4j_during_a_run_and_an_import_leaves_whole_states(neo4j_server, account):
    with open_store(account.url) as store:
        load(store, version(0))
        publish(store, 1, version(0))
        with store.computing():
            with other_process(processes.keep_importing, account.url) as importer:
                importer.hear()
                announced = importer.hear()
                neo4j_server.kill()
                writing = max([announced, *importer.kill()])
            try:
                with pytest.raises(StoreError, match="cannot reach Neo4j"):
                    store.runs()
            finally:
                neo4j_server.start()
            # The lock died with the server, so this run cannot know that it is still alone.
            with pytest.raises(StoreError, match=r"restarted .*compute again"):
                publish(store, 2, version(0))
        assert store.results() == results(1, version(0))
        with store.computing():
            data = store.snapshot()
            assert data in (version(writing - 1), version(writing))
            publish(store, 2, data)
        assert store.results() == results(2, data)
