"""A real Neo4j for the tests, and a way into it that bypasses coshare."""

import os
import secrets
from contextlib import contextmanager
from typing import NamedTuple

from scripts.neo4j_server import Neo4jServer, missing_programs
from scripts.ports import free_port
from tests.support.environment import unavailable

DISPOSABLE_URL = "TEST_NEO4J_URL_TO_WIPE"
"""Names a server to use in place of starting one. The tests delete everything in it."""

# Each wipe changes the statistics, and planning every statement anew would take most of the time.
SETTINGS = ("dbms.cypher.min_replan_interval=1h",)


class Account(NamedTuple):
    """A server's address and credentials, with which to run Cypher by hand."""

    url: str
    username: str
    password: str

    def export(self, monkeypatch):
        """Put the account where coshare and its subprocesses look for it."""
        monkeypatch.setenv("NEO4J_USERNAME", self.username)
        monkeypatch.setenv("NEO4J_PASSWORD", self.password)

    def driver(self):
        from neo4j import GraphDatabase

        return GraphDatabase.driver(
            self.url,
            auth=(self.username, self.password),
            telemetry_disabled=True,
            notifications_min_severity="OFF",
            liveness_check_timeout=0,
        )

    def run(self, cypher, **parameters):
        """Run Cypher as a person at Neo4j's own shell would, and return the rows."""
        with self.driver() as driver, driver.session() as session:
            return [tuple(record) for record in session.run(cypher, parameters)]

    def wipe(self):
        self.run("MATCH (n) CALL (n) { DETACH DELETE n } IN TRANSACTIONS")


def account_of(server):
    return Account(server.url, "neo4j", server.password)


@contextmanager
def own_server(home):
    """A running `Neo4jServer` that the caller may stop, kill and start again."""
    if missing := missing_programs():
        unavailable(f"Neo4j needs {' and '.join(missing)}, or a server in {DISPOSABLE_URL}")
    server = Neo4jServer(home, free_port(), secrets.token_hex(12), settings=SETTINGS)
    try:
        server.start()
        yield server
    finally:
        server.kill()


def disposable_account():
    """The server that the environment offers for wiping, if any."""
    url = os.environ.get(DISPOSABLE_URL)
    if not url:
        return None
    if int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", "1")) > 1:
        raise RuntimeError(f"parallel tests would wipe each other's data in {DISPOSABLE_URL}: -n 0")
    username = os.environ.get("TEST_NEO4J_USERNAME", "neo4j")
    return Account(url, username, os.environ.get("TEST_NEO4J_PASSWORD", ""))
