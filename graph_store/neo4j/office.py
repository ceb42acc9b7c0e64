"""The office's tables in Neo4j: one node for each row."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from coshare.graph_store.changes import TableChanges, row_digest
from coshare.graph_store.errors import StoreInputError
from coshare.graph_store.neo4j.statements import Transaction, for_each, value
from coshare.graph_store.office import BY_PRODUCT, ONLY_WHOLE, TABLES, Office
from coshare.graph_store.schema import OFFICE, office_properties
from coshare.graph_store.values import KEY

_ANSWER = "RETURN labels(row), collect(properties(row))"


def read(tx: Transaction, products: Collection[str] | None, *, whole_log: bool) -> Office:
    """The office's tables, or what a part of the graph with these products has of them."""
    if products is None:
        found = tx.run(f"MATCH (row:{_any_of(OFFICE)}) {_ANSWER}").values()
    else:
        found = _part(tx, products, whole_log)
    tables = {}
    for table, label in OFFICE.items():
        rows = (row for names, group in found if label.name in names for row in group)
        columns = label.inputs.keys() - {"row_key"}
        try:
            tables[table] = frozenset(
                TABLES[table](**{it: row[it] for it in columns if row.get(it) is not None})
                for row in rows
            )
        except TypeError as error:
            raise StoreInputError.coded("store.node_edited", label=label.name) from error
    return Office(**tables)


def _part(tx: Transaction, products: Collection[str], whole_log: bool) -> list[list[Any]]:
    """The labels and the rows that a part of the graph with these products has of the tables."""
    small = _any_of(it for it in OFFICE if it not in ("log", *BY_PRODUCT, *ONLY_WHOLE))
    firsts = (f"MATCH (row:{OFFICE[it].name}) WITH row LIMIT 1 {_ANSWER}" for it in BY_PRODUCT)
    found = tx.run(" UNION ALL ".join((f"MATCH (row:{small}) {_ANSWER}", *firsts))).values()
    if ids := list(filter(KEY.accepts, products)):
        wanted = f"WHERE row.publication_id IN $ids {_ANSWER}"
        own = (f"MATCH (row:{OFFICE[it].name}) {wanted}" for it in BY_PRODUCT)
        found += tx.run(" UNION ALL ".join(own), ids=ids).values()
    log = OFFICE["log"]
    newest = "" if whole_log else "WITH row ORDER BY row.number DESC LIMIT 1"
    brief = ", ".join(f".{name}" for name in log.inputs if name != "bulk")
    answer = f"RETURN labels(row), collect(row {{{brief}}})"
    return found + tx.run(f"MATCH (row:{log.name}) {newest} {answer}").values()


def _any_of(tables: Iterable[str]) -> str:
    # Neo4j plans one scan of many labels in a fraction of the time that a UNION of them takes.
    return "|".join(OFFICE[table].name for table in tables)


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
