import socket
import threading
import traceback

import pytest

from coshare.graph_store.errors import StoreError, StoreInputError
from coshare.graph_store.neo4j.server import check_version
from coshare.graph_store.opening import open_store
from tests.graph_store.samples import UNIVERSITY, load, publish

SECRET = "not-the-password"


@pytest.fixture
def own_socket(monkeypatch):
    """A loopback port that is ours, and refuses connections unless a test listens on it."""
    monkeypatch.setenv("NEO4J_PASSWORD", SECRET)
    with socket.socket() as bound:
        bound.bind(("127.0.0.1", 0))
        yield bound


def refusal(location, kind=StoreError):
    with pytest.raises(kind) as caught, open_store(location):
        pass
    assert "\n" not in str(caught.value)
    assert SECRET not in "".join(traceback.format_exception(caught.value))
    return str(caught.value)


@pytest.mark.parametrize("scheme", ["bolt", "neo4j", "bolt+s"])
def test_an_unreachable_server_gets_one_line(own_socket, scheme, capfd):
    url = f"{scheme}://127.0.0.1:{own_socket.getsockname()[1]}"
    assert refusal(url).startswith(f"cannot reach Neo4j at {url}: check that it is running")
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    "greeting", [b"HTTP/1.1 400 Bad Request\r\n\r\n", b"\0\0\0\0", b"SSH-2", b""]
)
def test_a_server_that_does_not_speak_bolt_gets_one_line(own_socket, greeting):
    def answer():
        with own_socket.accept()[0] as client:
            client.recv(100)
            client.sendall(greeting)

    own_socket.listen()
    threading.Thread(target=answer, daemon=True).start()
    assert "Neo4j at" in refusal(f"bolt://127.0.0.1:{own_socket.getsockname()[1]}")


@pytest.mark.parametrize(
    ("url", "remedy"),
    [
        ("bolt://neo4j:{secret}@{address}", "set NEO4J_USERNAME and NEO4J_PASSWORD"),
        ("bolt://{address}?password={secret}", "end it there"),
        ("bolt://{address}/neo4j", "NEO4J_DATABASE"),
        ("bolt://{address}{secret}", "write bolt://HOST:PORT"),
        ("http://{address}", "write bolt://HOST:PORT"),
        ("bolt:/{address}", "write bolt://HOST:PORT"),
        ("{address}", "write bolt://HOST:PORT"),
    ],
)
def test_a_bad_url_is_refused_without_being_repeated(own_socket, url, remedy):
    address = f"127.0.0.1:{own_socket.getsockname()[1]}"
    assert remedy in refusal(url.format(address=address, secret=SECRET), StoreInputError)


@pytest.mark.parametrize("password", [SECRET, ""])
def test_a_wrong_or_missing_password_gets_one_line(neo4j_location, neo4j, monkeypatch, password):
    monkeypatch.setenv("NEO4J_PASSWORD", password)
    assert "check NEO4J_USERNAME and NEO4J_PASSWORD" in refusal(neo4j_location)


def test_an_unknown_database_is_named(neo4j_location, monkeypatch):
    monkeypatch.setenv("NEO4J_DATABASE", "absent")
    assert "has no database 'absent': check NEO4J_DATABASE" in refusal(neo4j_location)


def test_a_server_too_old_for_our_cypher_is_refused_by_name():
    for agent in ("Neo4j/5.26.0", "Neo4j/5.27-aura", "Neo4j/2025.01.0", "a proxy"):
        check_version(agent, "there")
    for agent in ("Neo4j/4.4.30", "Neo4j/5.9.0"):
        with pytest.raises(StoreError, match=f"is {agent}: upgrade it to 5.26"):
            check_version(agent, "there")


def test_a_routing_url_works_too(neo4j_location):
    with open_store(neo4j_location.replace("bolt", "neo4j")) as store, store.computing():
        load(store, UNIVERSITY)
        publish(store, 1)
        assert store.query("MATCH (r:Run) RETURN r.number").rows == [(1,)]


def test_keys_are_unique_and_components_indexed(neo4j_location, neo4j):
    with open_store(neo4j_location):
        indexes = neo4j.run(
            """SHOW INDEXES YIELD labelsOrTypes, properties, owningConstraint
               RETURN labelsOrTypes[0], properties[0], owningConstraint IS NOT NULL"""
        )
    assert set(indexes) >= {
        ("Researcher", "id", True),
        ("Publication", "id", True),
        ("Department", "name", True),
        ("Committee", "name", True),
        ("Researcher", "component", False),
    }


def test_a_password_that_must_be_changed_gets_one_line(neo4j_location, neo4j, monkeypatch):
    neo4j.run("CREATE OR REPLACE USER newcomer SET PASSWORD $it CHANGE REQUIRED", it=SECRET)
    monkeypatch.setenv("NEO4J_USERNAME", "newcomer")
    monkeypatch.setenv("NEO4J_PASSWORD", SECRET)
    try:
        assert "wants a new password for 'newcomer'" in refusal(neo4j_location)
    finally:
        neo4j.run("DROP USER newcomer")
