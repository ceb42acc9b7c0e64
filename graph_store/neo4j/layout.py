"""What makes a database a coshare store: its constraints, its indexes and its format."""

from functools import partial

from coshare.graph_store.errors import NoStoreError, StoreError, StoreInputError
from coshare.graph_store.formats import FORMAT, check_format
from coshare.graph_store.neo4j.elements import count
from coshare.graph_store.neo4j.server import Server
from coshare.graph_store.neo4j.statements import Transaction, value
from coshare.graph_store.office import BY_PRODUCT
from coshare.graph_store.schema import OFFICE, RESEARCHER

_UNIQUE = {
    "Researcher": "id",
    "Publication": "id",
    "Department": "name",
    "Committee": "name",
    "CoshareStore": "name",
    "CoshareLock": "name",
}


def stored_format(tx: Transaction, location: str) -> int | None:
    """The store's format version, or None where the database has not been set up."""
    found = value(tx, "MATCH (store:CoshareStore) RETURN store.format")
    return None if found is None else check_format(found, location)


def require_store(tx: Transaction, location: str) -> None:
    """Raise `NoStoreError` unless the database is set up or has researchers from elsewhere."""
    if stored_format(tx, location) or count(tx, RESEARCHER):
        return
    raise NoStoreError.coded("store.neo4j.absent", location=location)


def set_up(server: Server) -> None:
    """Make the database a store, unless it is one. An older one gains the indexes that it lacks.

    A key that has no index yet gets a uniqueness constraint.
    """
    found = server.look(partial(stored_format, location=server.location))
    for table in BY_PRODUCT if found != FORMAT else ():
        label = OFFICE[table].name
        _define(
            server, f"INDEX coshare_{table} IF NOT EXISTS FOR (r:{label}) ON (r.publication_id)"
        )
    if found:
        return
    # Neo4j refuses a constraint where there is an index, which serves the look-ups as well.
    indexed = server.look(_indexed)
    for label, key in _UNIQUE.items():
        if (label, key) not in indexed:
            _constrain(server, label, key)
    _define(server, "INDEX coshare_component IF NOT EXISTS FOR (r:Researcher) ON (r.component)")
    server.write(_record_format)


def _indexed(tx: Transaction) -> set[tuple[str, str]]:
    """The label and the property of each index on one property of nodes."""
    rows = tx.run(
        """SHOW RANGE INDEXES YIELD entityType, labelsOrTypes, properties
           WHERE entityType = 'NODE' AND size(properties) = 1
           RETURN labelsOrTypes[0], properties[0]"""
    )
    return {(label, key) for label, key in rows}


def _constrain(server: Server, label: str, key: str) -> None:
    try:
        _define(
            server,
            f"""CONSTRAINT coshare_{label.lower()}_{key} IF NOT EXISTS
                FOR (node:{label}) REQUIRE node.{key} IS UNIQUE""",
        )
    except StoreError:
        server.look(partial(_refuse_repeated_keys, label=label, key=key))
        raise


def _refuse_repeated_keys(tx: Transaction, label: str, key: str) -> None:
    repeated = value(
        tx,
        f"""MATCH (node:{label}) WITH node.{key} AS key, count(node) AS copies
            WHERE key IS NOT NULL AND copies > 1 RETURN key LIMIT 1""",
    )
    if repeated is not None:
        raise StoreInputError.coded(
            "store.neo4j.repeated_key", label=label, key=key, value=repeated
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
