"""The rows of a table as values, each with the place that gives it."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import compress
from typing import Any, NamedTuple

from coshare.ingest import cells
from coshare.ingest.config import ReadOptions
from coshare.ingest.layout import SHAPES, Table
from coshare.ingest.problems import Findings, Place
from coshare.text import quoted

CITATION_COLUMNS = ("citations", "openalex_percentile")


class Entry(NamedTuple):
    """The values of a row. An empty cell is None, and an absent column has no key."""

    place: Place
    values: dict[str, Any]


class Rows(NamedTuple):
    """The rows of a table that have their ids, kept by column."""

    places: Sequence[Place]
    columns: Mapping[str, Sequence[Any]]

    def entries(self, names: Collection[str] | None = None) -> Iterator[Entry]:
        """Each row, with all of its columns or those among `names`."""
        chosen = [name for name in self.columns if names is None or name in names]
        for place, *row in zip(self.places, *(self.columns[name] for name in chosen), strict=True):
            yield Entry(place, dict(zip(chosen, row, strict=True)))


def read_rows(table: Table, options: ReadOptions, findings: Findings) -> Rows:
    """A value that cannot be read is a problem, and then None."""
    ragged = {problem.place for problem in findings.problems}
    keys = {"researcher_id", "publication_id", "committee"} & {*SHAPES[table.kind].required}
    if table.kind == "flat":
        keys.remove("publication_id")
    places = [Place(table.source, number) for number in table.numbers]

    columns = {}
    for column, texts in table.cells.items():
        if column in CITATION_COLUMNS and not options.estimating:
            continue
        values, errors = _parse(table, column, options, required=column in keys)
        if column == "score" and cells.names_classes(values, options.rules):
            findings.note(f"{table.source}: read the classes of the rules {options.rules.name}.")
        columns[column] = list(map(values.get, texts))
        for place, text in zip(places, texts, strict=True) if errors else ():
            if text in errors and place not in ragged:
                error = errors[text]
                subject = f"{table.headers[column]} {quoted(text) if text.strip() else ''}".strip()
                findings.problem(place, f"{subject} {error.fault}", error.remedy)

    if any(None in columns[key] for key in keys):
        whole = list(map(all, zip(*(columns[key] for key in keys), strict=True)))
        places = list(compress(places, whole))
        columns = {name: list(compress(values, whole)) for name, values in columns.items()}
    return Rows(places, columns)


def enter(entries: dict[str, Entry], key: str, entry: Entry, findings: Findings) -> None:
    """Add an entry. A repeat of its id may fill gaps, and must otherwise agree."""
    first = entries.setdefault(key, entry)
    if first is entry:
        return
    for column, value in entry.values.items():
        known = first.values.get(column)
        if known is None:
            first.values[column] = value
        elif value is None or value == known:
            continue
        elif column in CITATION_COLUMNS:  # two exports were made on different days
            first.values[column] = max(known, value)
        else:
            findings.problem(
                entry.place,
                f"the id {quoted(key)} has {column} {quoted(value)} here, "
                f"but {quoted(known)} in {first.place}",
                "Make the rows agree, or give each its own id",
            )


def _parse(
    table: Table, column: str, options: ReadOptions, required: bool
) -> tuple[dict[str, Any], dict[str, cells.CellError]]:
    """The value, or else the error, of each distinct text in a column."""
    texts = set(table.cells[column])
    parse = cells.parser(column, texts, table.delimiter, options.rules)
    values, errors = {}, {}
    for text in texts:
        try:
            unknown_to_iris = table.kind == "iris" and text.strip().lower() == "n.d."
            values[text] = None if unknown_to_iris else parse(text)
            if required and values[text] is None:
                raise cells.CellError("is empty", "Fill it in, or remove the row")
        except cells.CellError as error:
            errors[text] = error
    return values, errors
