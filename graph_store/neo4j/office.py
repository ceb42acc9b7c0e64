"""The office's tables in Neo4j: one node for each row."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from coshare.graph_store.changes import TableChanges, row_digest
from coshare.graph_store.errors import StoreInputError
from coshare.graph_store.neo4j.server import Transaction, for_each
from coshare.graph_store.office import TABLES, Office
from coshare.graph_store.schema import OFFICE, office_properties


def read(tx: Transaction, *, whole_log: bool) -> Office:
    newest = {} if whole_log else {"log": "WITH row ORDER BY row.number DESC LIMIT 1"}
    every_row = " UNION ALL ".join(
        f"""MATCH (row:{label.name}) {newest.get(table, "")}
            RETURN '{table}' AS table, collect(properties(row)) AS rows"""
        for table, label in OFFICE.items()
    )
    tables: dict[str, frozenset[Any]] = defaultdict(frozenset)
    for table, rows in tx.run(every_row):
        columns = OFFICE[table].inputs.keys() - {"row_key"}
        try:
            tables[table] = frozenset(
                TABLES[table](**{name: row[name] for name in columns & row.keys()}) for row in rows
            )
        except TypeError as error:
            raise StoreInputError.coded("store.node_edited", label=OFFICE[table].name) from error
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
