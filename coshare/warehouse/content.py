"""Everything that a delivery's tables say, gathered by id, with the place that says it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from coshare.warehouse import cells
from coshare.warehouse.config import ReadOptions
from coshare.warehouse.layout import (
    EXPORTS,
    PUBLICATION_COLUMNS,
    RESEARCHER_COLUMNS,
    SHAPES,
    Kind,
    Table,
)
from coshare.warehouse.problems import Findings, Place, counted, quoted
from graph_store.model import Authorship, Seat

CITATION_COLUMNS = ("citations", "openalex_percentile")


class Entry(NamedTuple):
    """The values of a row. An empty cell is None, and an absent column has no key."""

    place: Place
    values: dict[str, Any]


class Byline(NamedTuple):
    """Authors that an export gives for a publication, yet to be found on the staff list."""

    source: str
    publication_id: str
    keys: tuple[tuple[str, str], ...]
    """Every id given for any of them, each with the researcher's field that would hold it."""
    authors: int
    unidentified: int


@dataclass
class Content:
    kinds: set[Kind] = field(default_factory=set)
    researchers: dict[str, Entry] = field(default_factory=dict)
    publications: dict[str, Entry] = field(default_factory=dict)
    authorships: dict[Authorship, Place] = field(default_factory=dict)
    seats: dict[Seat, Place] = field(default_factory=dict)
    scores: list[Entry] = field(default_factory=list)
    bylines: list[Byline] = field(default_factory=list)
    iris_authors: list[tuple[str, Entry]] = field(default_factory=list)
    """They stand in for the staff list where there is none."""


def gather(tables: Iterable[Table], options: ReadOptions, findings: Findings) -> Content:
    content = Content()
    # The staff list goes first, since it decides whom a flat table may name.
    for table in sorted(tables, key=lambda table: table.kind != "researchers"):
        content.kinds.add(table.kind)
        _take(content, table, _entries(table, options, findings), findings)
    departments = (
        (entry.values.get("department"), entry.place) for entry in content.researchers.values()
    )
    _check_spellings("department", departments, findings)
    committees = ((seat.committee, place) for seat, place in content.seats.items())
    _check_spellings("committee", committees, findings)
    return content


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


def _entries(table: Table, options: ReadOptions, findings: Findings) -> Iterator[Entry]:
    """The rows that have their ids. A value that cannot be read is a problem, and then None."""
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
        columns[column] = [values.get(text) for text in texts]
        for place, text in zip(places, texts, strict=True) if errors else ():
            if text in errors and place not in ragged:
                error = errors[text]
                subject = f"{table.headers[column]} {quoted(text) if text.strip() else ''}".strip()
                findings.problem(place, f"{subject} {error.fault}", error.remedy)

    for place, row in zip(places, zip(*columns.values(), strict=True), strict=True):
        values = dict(zip(columns, row, strict=True))
        if all(map(values.get, keys)):
            yield Entry(place, values)


def _parse(
    table: Table, column: str, options: ReadOptions, required: bool
) -> tuple[dict[str, Any], dict[str, cells.CellError]]:
    """The value, or else the error, of each distinct text in a column."""
    parse = cells.parser(column, table.cells[column], table.delimiter, options.rules)
    values, errors = {}, {}
    for text in set(table.cells[column]):
        try:
            values[text] = parse(text)
            if required and values[text] is None:
                raise cells.CellError("is empty", "Fill it in, or remove the row")
        except cells.CellError as error:
            errors[text] = error
    return values, errors


def _take(content: Content, table: Table, entries: Iterable[Entry], findings: Findings) -> None:
    match table.kind:
        case "researchers":
            for entry in entries:
                enter(content.researchers, entry.values["researcher_id"], _person(entry), findings)
        case "authorships":
            for place, values in entries:
                link = Authorship(values["researcher_id"], values["publication_id"])
                content.authorships.setdefault(link, place)
        case "committees":
            for place, values in entries:
                content.seats.setdefault(Seat(values["committee"], values["researcher_id"]), place)
        case "scores":
            content.scores += entries
        case "flat":
            _take_flat(content, table.source, entries, findings)
        case _:
            for entry in entries:
                _take_publication(content, table.kind, entry, findings)


def _take_publication(content: Content, kind: Kind, entry: Entry, findings: Findings) -> None:
    key = entry.values["publication_id"]
    if kind == "openalex":
        key = key.removeprefix("https://openalex.org/")
    enter(content.publications, key, _part(entry, PUBLICATION_COLUMNS), findings)
    if kind in EXPORTS:
        content.bylines.append(_byline(kind, key, entry))
    if kind == "iris" and (author := entry.values.get("iris_author")):
        if "iris_orcid" in entry.values:
            entry.values["orcid"] = entry.values["iris_orcid"]
        content.iris_authors.append((author, _person(entry)))


def _take_flat(content: Content, source: str, entries: Iterable[Entry], findings: Findings) -> None:
    without_publication = 0
    for entry in entries:
        link = Authorship(entry.values["researcher_id"], entry.values["publication_id"])
        if "researchers" not in content.kinds or link.researcher_id in content.researchers:
            enter(content.researchers, link.researcher_id, _person(entry), findings)
        if link.publication_id:
            _take_publication(content, "flat", entry, findings)
            content.authorships.setdefault(link, entry.place)
        elif any(entry.values.get(column) is not None for column in PUBLICATION_COLUMNS):
            findings.problem(entry.place, "the publication has no id", "Fill it in")
        else:
            without_publication += 1
    if without_publication:
        findings.note(
            f"{source}: {counted(without_publication, 'row')} without a publication, "
            "taken as naming only a researcher."
        )


def _part(entry: Entry, columns: Iterable[str]) -> Entry:
    values = entry.values
    return Entry(entry.place, {column: values[column] for column in columns if column in values})


def _person(entry: Entry) -> Entry:
    """The researcher in a row, with a name in two columns put together."""
    person = _part(entry, RESEARCHER_COLUMNS)
    values = person.values
    if "given_name" in values or "surname" in values:
        given, surname = values.pop("given_name", None), values.pop("surname", None)
        name = values.get("name") or given or ""
        if surname and f" {surname} " not in f" {name.replace(',', ' ')} ":
            name = f"{name} {surname}"
        values["name"] = name.strip() or None
    return person


def _byline(kind: Kind, publication_id: str, entry: Entry) -> Byline:
    def listed(column: str) -> tuple[str | None, ...]:
        return entry.values.get(column) or ()

    ids: Mapping[str, Iterable[str | None]]
    if kind == "iris":
        ids = {
            "id": (entry.values.get("iris_author"), entry.values.get("iris_number")),
            "orcid": (entry.values.get("iris_orcid") or "").split(";"),
        }
        authors = (next((key for keys in ids.values() for key in keys if key), None),)
    else:
        authors = listed(f"{kind}_authors")
        ids = {f"{kind}_id": authors, "orcid": listed("openalex_orcids")}
    keys = tuple((scheme, key) for scheme, keys in ids.items() for key in keys if key)
    return Byline(entry.place.source, publication_id, keys, len(authors), authors.count(None))


def _check_spellings(
    group: str, names: Iterable[tuple[str | None, Place]], findings: Findings
) -> None:
    """'Physics' and 'PHYSICS' would split one department's score in two."""
    first_places: dict[str, Place] = {}
    for name, place in names:
        if name:
            first_places.setdefault(name, place)
    spellings: dict[str, str] = {}
    for name, place in first_places.items():
        if (other := spellings.setdefault(cells.spelling(name), name)) != name:
            findings.problem(
                place,
                f"the {group} {quoted(name)} is written {quoted(other)} in {first_places[other]}",
                "Write it in one way throughout",
            )
