"""The records of an export: each a publication with its byline."""

import html
import re
from collections.abc import Iterator, Mapping
from typing import Any

from coshare.graph_store.model import split_ids
from coshare.ingest.columns import PUBLICATION_COLUMNS
from coshare.ingest.formats import ExportFormat
from coshare.ingest.problems import Findings
from coshare.ingest.records.bylines import Byline, read_byline
from coshare.ingest.records.keys import first_doi, publication_keys
from coshare.ingest.records.name_lists import style_of
from coshare.ingest.records.notices import is_notice, notice_type
from coshare.ingest.records.rows import CITATION_COLUMNS, Record, Rows, joined_ids
from coshare.ingest.tables.cells import CellError
from coshare.ingest.tables.table import Table
from coshare.text import printable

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
    for _, values in records:
        if values.get("doi"):
            values["doi"] = first_doi(values["doi"])
    keys = publication_keys([record.values for record in records], earlier)
    style = style_of(export, rows.columns.get("authors", ()))
    for (place, values), key in zip(records, keys, strict=True):
        if key is None:
            findings.problem(place, "record_without_title")
            continue
        try:
            byline = read_byline(table.source, key, values, export, style)
        except CellError as error:
            header, value = table.columns["author_ids"].header, values["author_ids"]
            findings.problem(place, error.code, header=header, value=value, **error.fields)
            byline = Byline(table.source, key, ())
        yield Record(place, values), Record(place, _publication(values, byline, export)), byline


def reconciled(column: str, known: Any, value: Any) -> Any:
    """The value to keep of two that exports give for a publication, in whichever order they come.

    It is the larger count, the later year, all the ids, a notice's type, and otherwise the fuller
    text.
    """
    if known is None or value is None:
        return value if known is None else known
    if column in _LARGEST_WINS:
        return max(known, value)
    if column in ("other_ids", "issn"):
        return joined_ids(known, value)
    if column == "type" and is_notice(known) != is_notice(value):
        return known if is_notice(known) else value
    return min(known, value, key=lambda it: (-len(it), it) if isinstance(it, str) else it)


def _publication(row: Mapping[str, Any], byline: Byline, export: ExportFormat) -> dict[str, Any]:
    """The columns of the publication in an export's row.

    The title loses its markup, and may show the record to be a notice, though a book is never an
    erratum. A byline that is whole gives the number of authors.
    """
    values = {name: row[name] for name in (*PUBLICATION_COLUMNS, "merit_class") if name in row}
    if (title := values.get("title")) and ("<" in title or "&" in title):
        values["title"] = " ".join(printable(html.unescape(_MARKUP.sub("", title))).split()) or None
    if row.get("retracted"):
        values["type"] = "Retracted"
    elif not is_notice(values.get("type")) and (kind := notice_type(values.get("title"))):
        is_book = (values.get("type") or "").lower() in ("book", "monograph")
        values["type"] = values["type"] if is_book and kind == "Erratum" else kind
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
