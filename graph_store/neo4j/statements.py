"""Ways to run a statement within a transaction: for one value, or for many rows in batches."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

import neo4j

Transaction = neo4j.ManagedTransaction | neo4j.Transaction
Row = TypeVar("Row")

BATCH = 5000
"""The most rows in one statement. It bounds a message and a wait for Ctrl-C, not a transaction."""


def value(tx: Transaction, statement: str, **parameters: Any) -> Any:
    """The first value that a statement returns, or `None` if it returns no row."""
    values = tx.run(statement, parameters).value()
    return values[0] if values else None


def for_each(tx: Transaction, rows: Sequence[Any], statement: str, **parameters: Any) -> list[Any]:
    """Run a statement for each `row`, in batches. If it returns a list, join the lists."""
    found: list[Any] = []
    for batch in batches(rows):
        # The driver refuses named tuples.
        plain = [list(row) if isinstance(row, tuple) else row for row in batch]
        found += value(tx, f"UNWIND $rows AS row {statement}", rows=plain, **parameters) or []
    return found


def batches(rows: Sequence[Row]) -> Iterator[Sequence[Row]]:
    return (rows[start : start + BATCH] for start in range(0, len(rows), BATCH))
