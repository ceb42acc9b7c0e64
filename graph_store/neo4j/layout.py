"""What makes a database a coshare store: its constraints, its index and its format."""

from functools import partial

from coshare.graph_store.archive import FORMAT, check_format
from coshare.graph_store.errors import NoStoreError, StoreError, StoreInputError
from coshare.graph_store.neo4j.server import Server, Transaction, value

_UNIQUE = {
    "Researcher": "id",
    "Publication": "id",
    "Department": "name",
    "Committee": "name",
    "CoshareStore": "name",
    "CoshareLock": "name",
}


def prepare(server: Server, *, create: bool) -> None:
    """Check the format, or set the database up. Researchers loaded by other means are adopted."""
    found = server.write(lambda tx: value(tx, "MATCH (store:CoshareStore) RETURN store.format"))
    if found is not None:
        check_format(found, server.location)
        return
    if not create and not server.write(_has_researchers):
        raise NoStoreError(
            f"there is no store in Neo4j at {server.location}: "
            "run `coshare import` first, or check --store and NEO4J_DATABASE"
        )
    for label, key in _UNIQUE.items():
        try:
            _define(
                server,
                f"""CONSTRAINT coshare_{label.lower()}_{key} IF NOT EXISTS
                    FOR (node:{label}) REQUIRE node.{key} IS UNIQUE""",
            )
        except StoreError:
            server.write(partial(_refuse_repeated_keys, label=label, key=key))
            raise
    _define(server, "INDEX coshare_component IF NOT EXISTS FOR (r:Researcher) ON (r.component)")
    server.write(_record_format)


def _has_researchers(tx: Transaction) -> bool:
    return bool(value(tx, "MATCH (node:Researcher) RETURN count(node)"))


def _refuse_repeated_keys(tx: Transaction, label: str, key: str) -> None:
    repeated = value(
        tx,
        f"""MATCH (node:{label}) WITH node.{key} AS key, count(node) AS copies
            WHERE key IS NOT NULL AND copies > 1 RETURN key LIMIT 1""",
    )
    if repeated is not None:
        raise StoreInputError(
            f"several {label} nodes in Neo4j have the {key} {repeated!r}: "
            "merge them, or give coshare a database of its own"
        )


def _define(server: Server, definition: str) -> None:
    server.write(lambda tx: tx.run(f"CREATE {definition}").consume())


def _record_format(tx: Transaction) -> None:
    tx.run(
        """MERGE (store:CoshareStore {name: 'coshare'}) ON CREATE SET store.format = $format
           FOREACH (name IN ['graph', 'history', 'applicants', 'computing'] |
               MERGE (:CoshareLock {name: name}))""",
        format=FORMAT,
    ).consume()
