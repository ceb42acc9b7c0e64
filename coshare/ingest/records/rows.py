"""The rows of a table as values, each with the place that gives it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import compress
from typing import Any, NamedTuple

from coshare.graph_store.model import split_ids
from coshare.ingest.columns import AUTHOR_ID_COLUMNS, GUESS_TABLES, OFFICE_TABLES, SCHEMAS
from coshare.ingest.config import ReadOptions
from coshare.ingest.problems import Findings, Place
from coshare.ingest.tables import cells
from coshare.ingest.tables.members import is_incidental
from coshare.ingest.tables.table import Table

CITATION_COLUMNS = ("citations", "openalex_percentile")
_ID_LISTS = (*AUTHOR_ID_COLUMNS, "other_ids", "issn")
_DESCRIPTIVE = ("type", "merit_class", "start_date", "end_date", "role", "external")


class Record(NamedTuple):
    """The values of a row. An empty cell is None, and an absent column has no key."""

    place: Place
    values: dict[str, Any]


class Rows(NamedTuple):
    """The rows of a table that have their ids, kept by column."""

    places: Sequence[Place]
    columns: Mapping[str, Sequence[Any]]

    def records(self, names: Collection[str] | None = None) -> Iterator[Record]:
        """Each row, with all of its columns or those among `names`."""
        chosen = [name for name in self.columns if names is None or name in names]
        for place, *row in zip(self.places, *(self.columns[name] for name in chosen), strict=True):
            yield Record(place, dict(zip(chosen, row, strict=True)))


def read_rows(table: Table, options: ReadOptions, findings: Findings) -> Rows:
    """The values of a table's cells, less the rows that lack a required one.

    A value that cannot be read is a problem, and then None. Citations are read only where scores
    are estimated. A column of percentiles wholly between 0 and 1 is read as shares, with a warning.
    """
    ragged = {problem.place for problem in findings.problems}
    required = _required(table)
    places = table.places

    columns: dict[str, list[Any]] = {}
    for name, (header, texts, _) in table.columns.items():
        if name in CITATION_COLUMNS and not options.estimating:
            continue
        if cells.are_plain_ids(name, texts) and not table.export:
            columns[name] = list(texts)
            continue
        values, errors = _parse(table, name, options, required=name in required)
        if name == "score":
            classes = {text: score.merit_class for text, score in values.items() if score}
            values = {text: score.value for text, score in values.items() if score}
            columns["merit_class"] = list(map(classes.get, texts))
            if any(classes.values()):
                findings.note(table.source, "classes_read", rules=options.rules.name)
        elif name == "issn":
            _note_unread_issns(table, values, findings)
        elif name == "percentile" and _are_shares(values):
            values = {text: it and round(100 * it, 9) for text, it in values.items()}
            findings.note(table.source, "percentiles_scaled", header=header)
        columns[name] = list(map(values.get, texts))
        errors = _unforgiven(table, name, errors, findings)
        for place, text in zip(places, texts, strict=True) if errors else ():
            if text in errors and place not in ragged:
                error = errors[text]
                findings.problem(place, error.code, header=header, value=text, **error.fields)

    if any(None in columns[name] for name in required):
        whole = [None not in row for row in zip(*(columns[name] for name in required), strict=True)]
        places = list(compress(places, whole))
        columns = {name: list(compress(values, whole)) for name, values in columns.items()}
    return Rows(places, columns)


def add_record(
    records: dict[str, Record],
    key: str,
    record: Record,
    findings: Findings,
    conflict: str,
    name: str | None = None,
) -> None:
    """Put a record under its key, or add it to the one that is there.

    A repeat may fill gaps and add ids. If it disagrees, that is a problem with the code `conflict`.
    `name` is what the input calls the record, if that is not its key.
    """
    first = records.setdefault(key, record)
    if first is record:
        return
    for column, value in record.values.items():
        known = first.values.get(column)
        if known is None:
            first.values[column] = value
        elif value is None or value == known or column in _DESCRIPTIVE:
            continue
        elif column in _ID_LISTS:
            first.values[column] = joined_ids(known, value)
        elif column in CITATION_COLUMNS:  # two exports were made on different days
            first.values[column] = max(known, value)
        else:
            findings.problem(
                record.place,
                conflict,
                id=name or key,
                column=column,
                value=value,
                known=known,
                at=first.place,
            )


def joined_ids(*lists: str | None) -> str | None:
    """Every id in these lists, once.

    >>> joined_ids("b;a", None, "c;a")
    'a;b;c'
    """
    return ";".join(sorted({key for ids in lists for key in split_ids(ids)})) or None


def _unforgiven(
    table: Table, name: str, errors: dict[str, cells.CellError], findings: Findings
) -> dict[str, cells.CellError]:
    """The errors of a column that stop the import. The others get a note."""
    header = table.columns[name].header
    if errors and is_incidental(table.kind, name):
        findings.note(table.source, "values_unread", header=header, texts=sorted(errors))
        return {}
    # A repository dates what is in press as it likes, and the office cannot mend that.
    if table.export and (undated := [it for it in errors if errors[it].code == "not_a_year"]):
        findings.note(table.source, "years_unread", header=header, texts=sorted(undated))
        return {text: error for text, error in errors.items() if text not in undated}
    return errors


def _note_unread_issns(table: Table, issns: Mapping[str, str | None], findings: Findings) -> None:
    """Name the cells that hold no ISSN, unless they are an export's, which has its ISBNs there."""
    unread = (cell.strip("; ") for cell, found in issns.items() if not (found or table.export))
    if junk := sorted(it for it in unread if it and not cells.is_placeholder(it)):
        findings.note(table.source, "issns_unread", header=table.columns["issn"].header, texts=junk)


def _are_shares(percentiles: Mapping[str, float | None]) -> bool:
    """Whether a column runs from 0 to 1, as a spreadsheet keeps what it shows as percentages."""
    figures = set(filter(None, percentiles.values()))
    return bool(figures - {1}) and max(figures) <= 1 and not any("%" in it for it in percentiles)


def _required(table: Table) -> Collection[str]:
    """The columns without whose value a row says nothing."""
    if table.kind == "export":
        needs_id = table.export and table.export.needs_publication_id
        return ["publication_id"] if needs_id else []
    if table.kind == "indicators":  # a figure may be awaited
        return ["indicator"]
    if table.kind == "committees":  # an external member's name may stand in for an id
        return ["committee"]
    required = table.columns.keys() & SCHEMAS[table.kind].required
    if table.kind in GUESS_TABLES:  # a review may be awaited, and a journal unranked
        required -= {"grade", "probability", "issn", "percentile"}
        return required - {"publication_id"} if "doi" in table.columns else required
    if table.kind == "flat" or (table.kind == "filed" and "doi" in table.columns):
        required.discard("publication_id")
    return required if table.kind in OFFICE_TABLES else required - {"score"}


def _parse(
    table: Table, name: str, options: ReadOptions, required: bool
) -> tuple[dict[str, Any], dict[str, cells.CellError]]:
    """The value, or else the error, of each distinct text in a column."""
    texts = set(table.columns[name].cells)
    syntax = "figure" if (table.kind, name) == ("indicators", "value") else name
    parse = cells.parser(syntax, texts, table.sheet.delimiter, options.rules)
    missing = {text.lower() for text in table.export.missing} if table.export else set()
    if table.export and name == "author_count":  # the list of authors then gives it
        missing = {*missing, *filter(cells.is_placeholder, map(str.lower, texts))}
    values, errors = {}, {}
    for text in texts:
        try:
            values[text] = None if missing and text.strip().lower() in missing else parse(text)
            if required and values[text] is None:
                raise cells.CellError("empty_cell")
        except cells.CellError as error:
            errors[text] = error
    return values, errors
