"""The office's tables in Neo4j: one node for each row."""

from collections.abc import Mapping
from typing import Any

from coshare.graph_store.changes import TableChanges, row_digest
from coshare.graph_store.errors import StoreInputError
from coshare.graph_store.neo4j.server import Transaction, for_each, value
from coshare.graph_store.office import TABLES, Office
from coshare.graph_store.schema import OFFICE, office_properties


def read(tx: Transaction, *, whole_log: bool) -> Office:
    # Neo4j plans one scan of many labels in a fraction of the time that a UNION of them takes.
    labels = "|".join(label.name for table, label in OFFICE.items() if table != "log")
    answer = "RETURN labels(row), collect(properties(row))"
    newest = "" if whole_log else "WITH row ORDER BY row.number DESC LIMIT 1"
    found = tx.run(f"MATCH (row:{labels}) {answer}").values()
    found += tx.run(f"MATCH (row:{OFFICE['log'].name}) {newest} {answer}").values()
    tables = {}
    for table, label in OFFICE.items():
        rows = (row for names, group in found if label.name in names for row in group)
        columns = label.inputs.keys() - {"row_key"}
        try:
            tables[table] = frozenset(
                TABLES[table](**{name: row[name] for name in columns & row.keys()}) for row in rows
            )
        except TypeError as error:
            raise StoreInputError.coded("store.node_edited", label=label.name) from error
    return Office(**tables)


def setting(tx: Transaction, key: str) -> str | None:
    found: str | None = value(
        tx, "MATCH (row:CoshareSetting {key: $key}) RETURN row.value", key=key
    )
    return found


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
