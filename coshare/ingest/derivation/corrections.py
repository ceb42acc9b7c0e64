"""The records, columns and authorships that the office has added or corrected.

A correction of a record that is absent has no effect until the record returns.
"""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from operator import itemgetter
from typing import Any, TypeVar

from coshare.graph_store.model import Authorship, Publication, Researcher, merged_ids
from coshare.graph_store.office import EXISTS, Correction, Office

Stored = TypeVar("Stored", Researcher, Publication)


def staff(delivered: Mapping[str, Researcher], office: Office) -> Mapping[str, Researcher]:
    """The researchers, with the office's additions and corrections.

    Those whom it has taken off the staff are still here, so that a file may go on naming them.
    """
    rows = [(it.researcher_id, it) for it in office.corrections if not it.publication_id]
    added = {key: Researcher(key) for key, row in rows if key and row.column == EXISTS}
    return _corrected(added | dict(delivered), rows) if rows else delivered


def departed(office: Office) -> set[str]:
    """The researchers whom the office has taken off the staff, whatever the deliveries say."""
    return {
        row.researcher_id
        for row in office.corrections
        if row.column == EXISTS and row.researcher_id and not row.publication_id
        if not json.loads(row.value)
    }


def products(delivered: Mapping[str, Publication], office: Office) -> dict[str, Publication]:
    """The publications, with the office's additions and corrections."""
    rows = [it for it in office.corrections if not it.researcher_id]
    if not rows:
        return dict(delivered)
    merged = merged_ids(delivered.values())
    added = {
        key: Publication(key, 0.0, score_missing=True)
        for key in added_products(office) - merged.keys()
    }
    records = added | dict(delivered)
    return _corrected(records, _by_present_id(rows, records))


def added_products(office: Office) -> set[str]:
    """The ids of the publications that the office has added by hand."""
    return {
        row.publication_id
        for row in office.corrections
        if row.column == EXISTS and row.publication_id and not row.researcher_id
    }


def authorships(
    links: frozenset[Authorship],
    people: Collection[str],
    records: Mapping[str, Publication],
    office: Office,
) -> frozenset[Authorship]:
    """These links, with those that the office added and without those that it took away."""
    rows = [row for row in office.corrections if row.researcher_id and row.publication_id]
    exists = {
        Authorship(row.researcher_id, key): json.loads(row.value)
        for key, row in (_by_present_id(rows, records) if rows else ())
        if row.researcher_id and row.researcher_id in people and key in records
    }
    return links.difference(exists).union(filter(exists.get, exists)) if exists else links


def _by_present_id(
    rows: Iterable[Correction], records: Mapping[str, Publication]
) -> list[tuple[str, Correction]]:
    """Each correction with the present id of its record. The kept record's come last, to win."""
    merged = merged_ids(records.values())
    named = sorted(((row.publication_id or "", row) for row in rows), key=itemgetter(0))
    return [
        *((merged[key], row) for key, row in named if key not in records and key in merged),
        *((key, row) for key, row in named if key in records),
    ]


def _corrected(
    records: dict[str, Stored], rows: Iterable[tuple[str | None, Correction]]
) -> dict[str, Stored]:
    values: dict[str, dict[str, Any]] = defaultdict(dict)
    for key, row in rows:
        if key is not None and key in records and row.column != EXISTS:
            values[key][row.column] = json.loads(row.value)
    return records | {key: replace(records[key], **given) for key, given in values.items()}
