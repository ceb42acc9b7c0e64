"""The records of an export: each a publication with its byline."""

import hashlib
import html
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from coshare.ingest.columns import PUBLICATION_COLUMNS
from coshare.ingest.formats import ExportFormat
from coshare.ingest.matching.duplicates import bare_doi, is_doi, may_share_doi, titles_differ
from coshare.ingest.problems import Findings
from coshare.ingest.records.bylines import Byline, read_byline
from coshare.ingest.records.name_lists import style_of
from coshare.ingest.records.notices import is_notice, notice_type
from coshare.ingest.records.rows import CITATION_COLUMNS, Record, Rows, joined_ids, split_ids
from coshare.ingest.tables.cells import CellError
from coshare.ingest.tables.table import Table
from coshare.ingest.vocabulary import fold
from coshare.text import printable

_ID_PREFIX = re.compile(r"^https?://(openalex\.org/(works/)?|hdl\.handle\.net/)")
_MARKUP = re.compile(r"</?(i|b|u|em|strong|sub|sup|inf|scp|sc|span|italic|bold|mml:\w+)( [^<>]*)?>")
_LARGEST_WINS = (*CITATION_COLUMNS, "year", "author_count")


def export_records(
    table: Table,
    export: ExportFormat,
    rows: Rows,
    earlier: Mapping[str, Record],
    findings: Findings,
) -> Iterator[tuple[Record, Record, Byline]]:
    """Each row, the publication that it describes, and its authors.

    `earlier` are the publications of the delivery's other tables.
    """
    records = list(rows.records())
    keys = _keys([record.values for record in records], earlier)
    style = style_of(export, rows.columns.get("authors", ()))
    for (place, values), key in zip(records, keys, strict=True):
        if key is None:
            findings.problem(place, "publication_without_id")
            continue
        try:
            byline = read_byline(table.source, key, values, export, style)
        except CellError as error:
            header, value = table.columns["author_ids"].header, values["author_ids"]
            findings.problem(place, error.code, header=header, value=value, **error.fields)
            byline = Byline(table.source, key, ())
        yield Record(place, values), Record(place, _publication(values, byline, export)), byline


def reconciled(column: str, known: Any, value: Any) -> Any:
    """One of two exports' values for a publication, whichever export comes first."""
    if known is None or value is None:
        return value if known is None else known
    if column in _LARGEST_WINS:
        return max(known, value)
    if column == "other_ids":
        return joined_ids(known, value)
    if column == "type" and is_notice(known) != is_notice(value):
        return known if is_notice(known) else value
    return min(known, value, key=lambda it: (-len(it), it) if isinstance(it, str) else it)


def bare_publication_id(key: str) -> str:
    return _ID_PREFIX.sub("", key)


def _keys(
    records: Sequence[Mapping[str, Any]], earlier: Mapping[str, Record]
) -> Iterator[str | None]:
    """A record without an id goes by its DOI, or by a digest where that would not be unique."""
    titles = defaultdict(set)
    for values in records:
        if values.get("doi") and not values.get("publication_id"):
            titles[bare_doi(values["doi"])].add(fold(values.get("title") or ""))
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


def _publication(row: Mapping[str, Any], byline: Byline, export: ExportFormat) -> dict[str, Any]:
    values = {name: row[name] for name in (*PUBLICATION_COLUMNS, "merit_class") if name in row}
    if (title := values.get("title")) and ("<" in title or "&" in title):
        values["title"] = " ".join(printable(html.unescape(_MARKUP.sub("", title))).split()) or None
    if row.get("retracted"):
        values["type"] = "Retracted"
    elif not is_notice(values.get("type")) and (kind := notice_type(values.get("title"))):
        values["type"] = kind
    if (
        not values.get("author_count")
        and byline.authors
        and not (byline.cut or export.row_per_author)
    ):
        values["author_count"] = len(byline.authors)
    if export.blank_citations_are_zero and values.get("citations", 0) is None:
        values["citations"] = 0
    if others := split_ids(values.get("other_ids")):
        values["other_ids"] = joined_ids(*(it for it in others if it != byline.publication_id))
    return values
