"""The office's tables in Neo4j: one node for each row."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from coshare.graph_store.changes import TableChanges, row_digest
from coshare.graph_store.errors import StoreInputError
from coshare.graph_store.neo4j.server import Transaction, for_each
from coshare.graph_store.office import TABLES, Office
from coshare.graph_store.schema import OFFICE, office_properties

_EVERY_ROW = " UNION ALL ".join(
    f"MATCH (row:{label.name}) RETURN '{table}' AS table, collect(properties(row)) AS rows"
    for table, label in OFFICE.items()
)


def read(tx: Transaction) -> Office:
    tables: dict[str, frozenset[Any]] = defaultdict(frozenset)
    for table, rows in tx.run(_EVERY_ROW):
        columns = OFFICE[table].inputs.keys() - {"row_key"}
        try:
            tables[table] = frozenset(
                TABLES[table](**{name: row[name] for name in columns & row.keys()}) for row in rows
            )
        except TypeError as error:
            raise StoreInputError(
                f"in Neo4j, a {OFFICE[table].name} node has been edited: restore or delete it"
            ) from error
    return Office(**tables)


def write(tx: Transaction, changes: Mapping[str, TableChanges[Any]]) -> None:
    for table, rows in changes.items():
        label = OFFICE[table].name
        if rows.removed:
            tx.run(
                f"MATCH (row:{label}) WHERE row.row_key IN $digests DELETE row",
                digests=list(map(row_digest, rows.removed)),
            ).consume()
        added = list(map(office_properties, rows.added))
        for_each(tx, added, f"CREATE (node:{label}) SET node += row")
