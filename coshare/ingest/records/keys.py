"""What a publication is known by where its record has no id: its DOI, or else a digest."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from coshare.graph_store.model import Publication
from coshare.ingest.folding import fold
from coshare.ingest.matching.duplicates import bare_doi, is_doi, may_share_doi, titles_differ
from coshare.ingest.problems import Findings
from coshare.ingest.records.rows import Record, Rows
from coshare.ingest.tables.table import Table

_ID_PREFIX = re.compile(r"^https?://(openalex\.org/(works/)?|hdl\.handle\.net/)")
_DIGEST = re.compile(r"T[\da-f]{12}")
_BETWEEN_DOIS = re.compile(r"[\s|]|[,;](?=10\.\d{4}|https?:)")


def publication_keys(
    records: Sequence[Mapping[str, Any]], earlier: Mapping[str, Record]
) -> Iterator[str | None]:
    """The key of each record: its id, else its DOI, else a digest. None if it has no title either.

    The digest is of the DOI, title, year and authors. It also stands in for a DOI that other works
    may bear, as a book's chapters do. `earlier` are the publications of the delivery's other
    tables.
    """
    titles = defaultdict(set)
    for values in records:
        if values.get("doi") and values.get("title") and not values.get("publication_id"):
            titles[bare_doi(values["doi"])].add(fold(values["title"]))
    for values in records:
        doi = bare_doi(values.get("doi") or "")
        taken = doi in earlier and titles_differ(
            earlier[doi].values.get("title"), values.get("title")
        )
        shared = taken or len(titles[doi]) > 1 or may_share_doi(values.get("type"))
        if key := values.get("publication_id"):
            yield bare_publication_id(key)
        elif is_doi(doi) and not shared:
            yield doi
        elif doi or values.get("title"):
            parts = (str(values.get(column) or "") for column in ("title", "year", "authors"))
            yield "T" + hashlib.sha256(fold(" ".join([doi, *parts])).encode()).hexdigest()[:12]
        else:
            yield None


def keyed_by_doi(
    table: Table, rows: Rows, earlier: Mapping[str, Record], findings: Findings
) -> Rows:
    """The rows of one of our own tables that has DOIs and no ids, with a column of ids added.

    Rows of one publication may differ in the case and punctuation of its DOI and its title.
    """
    records = list(rows.records())
    keys = publication_keys([values for _, values in records], earlier)
    spellings: dict[tuple[str | None, str], str] = {}
    kept = []
    for (place, values), key in zip(records, keys, strict=True):
        if key is None and table.kind != "flat":  # there, it may name only a researcher
            findings.problem(place, "publication_without_doi")
            continue
        known = earlier[key].values if key and key in earlier else {}
        for column in ("doi", "title"):
            if values.get(column):
                first = known.get(column) or values[column]
                values[column] = spellings.setdefault((key, column), first)
        kept.append(Record(place, values | {"publication_id": key}))
    names = [*rows.columns, "publication_id"]
    if table.kind not in ("publications", "flat"):
        names.remove("doi")
    columns = {name: [values[name] for _, values in kept] for name in names}
    return Rows([place for place, _ in kept], columns)


def as_written(key: str, values: Mapping[str, Any]) -> str:
    """What a refusal calls a publication: its id, or its title or DOI if the id is our digest.

    >>> as_written("T0123456789ab", {"title": "On tides"}), as_written("P1", {"title": "On tides"})
    ('On tides', 'P1')
    """
    return (values.get("title") or values.get("doi") or key) if _DIGEST.fullmatch(key) else key


def with_title(publication: Publication) -> str:
    """The id that a user has to cite, followed by the title if the id is our digest."""
    key, title = publication.id, publication.title
    return f"{key}: {title}" if title and _DIGEST.fullmatch(key) else key


def bare_publication_id(key: str) -> str:
    """An id without the address that OpenAlex or the Handle system puts before it."""
    return _ID_PREFIX.sub("", key)


def first_doi(cell: str) -> str:
    """The first DOI of a cell that lists several or has a remark, or else the cell as it is.

    >>> first_doi("10.1000/a, 10.1000/b"), first_doi("10.1000/a [doi]"), first_doi("in press")
    ('10.1000/a', '10.1000/a', 'in press')
    """
    *parts, _ = _BETWEEN_DOIS.split(cell)
    return next((part.rstrip(".,;") for part in parts if is_doi(part)), cell)
