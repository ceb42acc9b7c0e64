"""Everything that a delivery's tables say, gathered by id, with the place that says it."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from coshare.graph_store.model import Authorship, Seat
from coshare.ingest.config import ReadOptions
from coshare.ingest.entries import Entry, Rows, enter, read_rows
from coshare.ingest.layout import PUBLICATION_COLUMNS, RESEARCHER_COLUMNS, Kind, Table
from coshare.ingest.problems import Findings, Place
from coshare.text import counted, quoted

_SEVERAL_IDS = re.compile(r"[;|]|\d, ?[A-Za-z]*\d")


class Byline(NamedTuple):
    """Authors that an export gives for a publication, yet to be found on the staff list."""

    source: str
    publication_id: str
    keys: tuple[tuple[str, str], ...]
    """Every id given for any of them, the surest first, with the field that would hold it."""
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
    faulty: set[Place] = field(default_factory=set)
    """The rows in which a None may stand for a value that could not be read."""


def gather(tables: Iterable[Table], options: ReadOptions, findings: Findings) -> Content:
    content = Content()
    # The staff list goes first, since it decides whom a flat table may name.
    for table in sorted(tables, key=lambda table: table.kind != "researchers"):
        content.kinds.add(table.kind)
        _take(content, table, read_rows(table, options, findings), findings)
    content.faulty = {problem.place for problem in findings.problems}
    return content


def _take(content: Content, table: Table, rows: Rows, findings: Findings) -> None:
    people, products = rows.columns.get("researcher_id", ()), rows.columns.get("publication_id", ())
    match table.kind:
        case "researchers":
            for key, entry in zip(people, rows.entries(RESEARCHER_COLUMNS), strict=True):
                enter(content.researchers, key, _person(entry), findings)
        case "publications":
            for key, entry in zip(products, rows.entries(PUBLICATION_COLUMNS), strict=True):
                enter(content.publications, key, entry, findings)
        case "authorships":
            links = map(Authorship, people, products)
            content.authorships.update(zip(links, rows.places, strict=True))
        case "committees":
            seats = map(Seat, rows.columns["committee"], people)
            content.seats.update(zip(seats, rows.places, strict=True))
        case "scores":
            content.scores += rows.entries()
        case "flat":
            _take_flat(content, table.source, rows, findings)
        case _:
            _take_export(content, table.kind, rows, findings)


def _take_export(content: Content, kind: Kind, rows: Rows, findings: Findings) -> None:
    for entry, product, person in zip(
        rows.entries(),
        rows.entries(PUBLICATION_COLUMNS),
        rows.entries(RESEARCHER_COLUMNS),
        strict=True,
    ):
        key = entry.values["publication_id"].removeprefix("https://openalex.org/")
        enter(content.publications, key, product, findings)
        content.bylines.append(_byline(kind, key, entry))
        if author := entry.values.get("iris_author") or entry.values.get("iris_number"):
            if "iris_orcid" in entry.values:
                person.values["orcid"] = entry.values["iris_orcid"]
            content.iris_authors.append((author, _person(person)))


def _take_flat(content: Content, source: str, rows: Rows, findings: Findings) -> None:
    without_publication = 0
    for link, person, product in zip(
        map(Authorship, rows.columns["researcher_id"], rows.columns["publication_id"]),
        rows.entries(RESEARCHER_COLUMNS),
        rows.entries(PUBLICATION_COLUMNS),
        strict=True,
    ):
        if link.researcher_id in content.researchers:
            enter(content.researchers, link.researcher_id, _person(person), findings)
        elif _SEVERAL_IDS.search(link.researcher_id):
            fault = f"the researcher id {quoted(link.researcher_id)} looks like a list of authors"
            findings.problem(person.place, fault, "Give each author a row of their own")
            continue
        elif "researchers" not in content.kinds:
            content.researchers[link.researcher_id] = _person(person)
        if link.publication_id:
            enter(content.publications, link.publication_id, product, findings)
            content.authorships.setdefault(link, product.place)
        elif any(value is not None for value in product.values.values()):
            findings.problem(product.place, "the publication has no id", "Fill it in")
        else:
            without_publication += 1
    if without_publication:
        findings.note(
            f"{source}: {counted(without_publication, 'row')} without a publication, "
            "taken as naming only a researcher."
        )


def _person(person: Entry) -> Entry:
    """The same entry, with a name in two columns put together."""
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
    authors: tuple[str | None, ...]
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
