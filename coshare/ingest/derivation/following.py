"""The office's rows on a product follow a record that was merged, and return when it is parted.

A row that has moved keeps the id that the office named in `made_on`. It stays behind, without
effect, where the kept record has a row about the same. So does the exclusion of a confirmed
duplicate: an office often rules out the second copy of a paper, and not the paper.
"""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any, TypeVar

from coshare.graph_store.model import Dataset, merged_ids
from coshare.graph_store.office import Chances, Decision, Filed, Grade, Office, Review
from coshare.ingest.topics import OWN_TABLES, topic, with_rows

Row = TypeVar("Row", Decision, Filed, Grade, Review, Chances)

FOLLOWING = ("decisions", "filed", "grades", "reviews", "chances")
"""The office's tables whose rows follow a merged record."""


def followed(dataset: Dataset) -> Dataset:
    """The dataset with each row of those tables on the product that its record is part of now."""
    office = as_named(dataset.office)
    rows = (row for name in FOLLOWING for row in getattr(office, name))
    absent = {row.publication_id for row in rows}.difference(dataset.publications)
    merged = merged_ids(dataset.publications.values()) if absent else {}
    copies = {
        it.subject for it in office.matches if (it.kind, it.status) == ("duplicate", "confirmed")
    }
    tables: dict[str, Any] = {}
    for name in FOLLOWING if absent & merged.keys() else ():
        standing: dict[Hashable, Any] = {}
        for row in sorted(
            getattr(office, name), key=lambda it: (it.publication_id in absent, repr(it))
        ):
            key = row.publication_id
            stays = key in copies and getattr(row, "decision", None) == "exclude"
            if key in absent and key in merged and not stays:
                moved = replace(row, publication_id=merged[key], made_on=key)
                row = row if topic(moved) in standing else moved
            standing[row if topic(row) in standing else topic(row)] = row
        tables[name] = frozenset(standing.values())
    return replace(dataset, office=replace(office, **tables))


def with_followed(dataset: Dataset, table: str, rows: Iterable[Any]) -> Dataset:
    """The dataset with these rows in a table, in place of those on the same present product."""
    office = replace(dataset.office, **{table: with_rows(getattr(dataset.office, table), rows)})
    return followed(replace(dataset, office=office))


def own_tables(office: Office) -> Office:
    """Only the tables that the office writes, with each row under the id that it named."""
    return as_named(Office(**{name: getattr(office, name) for name in OWN_TABLES}))


def as_named(office: Office) -> Office:
    """The office's tables with each row back under the id that it was made on."""
    tables: dict[str, Any] = {
        name: frozenset(map(unmoved, getattr(office, name)))
        for name in FOLLOWING
        if any(row.made_on for row in getattr(office, name))
    }
    return replace(office, **tables)


def unmoved(row: Row) -> Row:
    """A row under the id that it was made on."""
    return replace(row, publication_id=row.made_on, made_on=None) if row.made_on else row
