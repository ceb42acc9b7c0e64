"""Make out a sheet: where its header is, which table it holds and what each column means."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from coshare.ingest.body import data_rows
from coshare.ingest.problems import Findings, Place, refusal
from coshare.ingest.sources.sheet import Row, Sheet
from coshare.ingest.vocabulary import TableName, Vocabulary, table_suggested
from coshare.text import counted, listed, printable, quoted

HEADER_DEPTH = 50
"""The header is among this many rows at the top."""

Kind = TableName | Literal["scopus", "openalex", "iris"]

NAME_COLUMNS = ("name", "given_name", "surname")
RESEARCHER_COLUMNS = (
    *NAME_COLUMNS,
    *("department", "sector", "quota", "fte", "new_hire", "orcid", "scopus_id", "openalex_id"),
)
PUBLICATION_COLUMNS = ("score", "title", "year", "doi", "citations", "openalex_percentile")


@dataclass(frozen=True)
class Shape:
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    own_id: str | None = None
    """What a column called just `id` stands for."""


_LINK = ("researcher_id", "publication_id")
_IRIS_AUTHOR = ("iris_author", "iris_number", "iris_orcid")
SHAPES: Mapping[Kind, Shape] = {
    "researchers": Shape(("researcher_id",), RESEARCHER_COLUMNS, "researcher_id"),
    "publications": Shape(("publication_id",), PUBLICATION_COLUMNS, "publication_id"),
    "authorships": Shape(_LINK),
    "committees": Shape(("committee", "researcher_id")),
    "scores": Shape(("score",), ("publication_id", "doi"), "publication_id"),
    "flat": Shape(_LINK, RESEARCHER_COLUMNS + PUBLICATION_COLUMNS),
    "scopus": Shape(("publication_id", "scopus_authors"), PUBLICATION_COLUMNS),
    "openalex": Shape(
        ("publication_id", "openalex_authors"),
        ("openalex_orcids", *PUBLICATION_COLUMNS),
        "publication_id",
    ),
    "iris": Shape(
        ("publication_id",), (*_IRIS_AUTHOR, *NAME_COLUMNS, "department", *PUBLICATION_COLUMNS)
    ),
}
_EXPORT_IDS: Mapping[Kind, str] = {"scopus": "EID", "openalex": "id", "iris": "Handle"}
EXPORTS: Collection[Kind] = tuple(_EXPORT_IDS)

_MAP_IT = "under [columns] in coshare.toml"


@dataclass(frozen=True)
class Table:
    """The data rows of a sheet, by our names for its columns."""

    source: str
    kind: Kind
    numbers: Sequence[int]
    cells: Mapping[str, Sequence[str]]
    headers: Mapping[str, str]
    delimiter: str | None


def find_header(rows: Sequence[Row], vocabulary: Vocabulary) -> tuple[int, int]:
    """The position of the first row that names most columns, and how many it names."""

    def named(row: Row) -> int:
        return len(
            {meaning.column for cell in row if cell and (meaning := vocabulary.meaning(cell))}
        )

    known = [named(row) for row in rows[:HEADER_DEPTH]]
    if not any(known):
        return next((at for at in range(len(known)) if any(rows[at])), 0), 0
    return known.index(max(known)), max(known)


def recognise(sheet: Sheet, vocabulary: Vocabulary, findings: Findings) -> Table | None:
    """The sheet as a table, or None for an optional sheet that is nothing of ours."""
    header, start = sheet.header, 0
    if header is None:
        position, _ = find_header(sheet.rows, vocabulary)
        header, start = sheet.rows[position] if sheet.rows else (), position + 1
    place = Place(sheet.source, start or None)

    candidates = _candidates(header, vocabulary)
    suggested = table_suggested(sheet.name)
    kind = _export_kind(candidates) or _table_kind(candidates, suggested)
    if kind is None:
        if sheet.optional and len(candidates) < 2:
            findings.note(f"{sheet.source}: skipped, as its headers are those of no known table.")
            return None
        raise refusal(
            sheet.source,
            f"the headers {_shown(header)} do not tell which table this is",
            f"Name it researchers, publications, authorships, committees or scores, "
            f"or map its headers {_MAP_IT}",
            place.row,
        )
    own_id = SHAPES[kind].own_id
    if suggested == "publications" and "publication_id" not in candidates:
        own_id = "publication_id"
    if own_id and "id" in candidates and not (own_id in candidates and vocabulary.maps(own_id)):
        candidates[own_id] = candidates["id"]
    positions = _choose_columns(kind, candidates, header, place)

    findings.notes += (f"{sheet.source}: {note}" for note in sheet.notes)
    unused = [
        name for at, name in enumerate(header) if name.strip() and at not in positions.values()
    ]
    if unused and kind not in EXPORTS:
        findings.note(f"{sheet.source}: columns not used: {listed(unused)}.")
    if above := sum(map(any, sheet.rows[: max(start - 1, 0)])):
        findings.note(f"{sheet.source}: skipped {counted(above, 'row')} above the header.")

    ids = [positions[column] for column in _LINK if column in positions]
    body = data_rows(sheet, header, start, min(ids, default=None), findings)
    return Table(
        sheet.source,
        kind,
        list(body),
        {column: [row[at] for row in body.values()] for column, at in positions.items()},
        {column: " ".join(printable(header[at]).split())[:80] for column, at in positions.items()},
        sheet.delimiter,
    )


def _candidates(header: Row, vocabulary: Vocabulary) -> dict[str, list[int]]:
    """For each column, the positions of the headers with the best claim to it."""
    claims: dict[str, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for position, name in enumerate(header):
        if meaning := vocabulary.meaning(name):
            claims[meaning.column][meaning.rank].append(position)
    return {column: by_rank[min(by_rank)] for column, by_rank in claims.items()}


def _export_kind(columns: Collection[str]) -> Kind | None:
    if "scopus_authors" in columns:
        return "scopus"
    if "openalex_authors" in columns:
        return "openalex"
    return "iris" if any(column in columns for column in _IRIS_AUTHOR) else None


def _table_kind(found: Collection[str], suggested: TableName | None) -> Kind | None:
    """Go by the name, unless the rows pair researchers with publications, or there is none."""
    columns = set(found)
    if suggested == "publications" and "id" in columns:
        columns.add("publication_id")
    of_people = not columns.isdisjoint(RESEARCHER_COLUMNS)
    of_products = not columns.isdisjoint(PUBLICATION_COLUMNS)
    if columns.issuperset(_LINK) and suggested not in ("authorships", "scores"):
        return "flat" if of_people or of_products or suggested == "flat" else "authorships"
    if suggested:
        return suggested
    signs: dict[Kind, bool] = {
        "committees": columns >= {"committee", "researcher_id"},
        "researchers": of_people and not of_products and bool(columns & {"id", "researcher_id"}),
        "publications": of_products
        and not columns & {"researcher_id", *NAME_COLUMNS}
        and bool(columns & {"id", "publication_id"}),
        "scores": columns >= {"doi", "score"} and not columns & {"id", *_LINK},
    }
    return next((kind for kind, fits in signs.items() if fits), None)


def _choose_columns(
    kind: Kind, candidates: Mapping[str, list[int]], header: Row, place: Place
) -> dict[str, int]:
    shape = SHAPES[kind]
    missing = [column for column in shape.required if column not in candidates]
    if kind == "scores" and not candidates.keys() & {"publication_id", "doi"}:
        missing.append("publication_id")
    if kind in _EXPORT_IDS and missing:
        fault = f"this export has no column {quoted(_EXPORT_IDS[kind])}"
        raise refusal(place.source, fault, "Export it again with that field", place.row)
    if missing:
        names = ["id" if column == shape.own_id else column for column in missing]
        raise refusal(
            place.source,
            f"there is no column {' or '.join(map(quoted, names))} among {_shown(header)}",
            f'Add it, or name its header {_MAP_IT}, as in {names[0]} = "Your header"',
            place.row,
        )
    chosen = {}
    for column in shape.required + shape.optional:
        if len(rivals := candidates.get(column, [])) > 1:
            raise refusal(
                place.source,
                f"the columns {listed([header[at] for at in rivals])} all stand for {column}",
                f"Remove or rename all but one, or choose one {_MAP_IT}",
                place.row,
            )
        if rivals:
            chosen[column] = rivals[0]
    return chosen


def _shown(header: Row) -> str:
    return listed([name for name in header if name.strip()], most=12) or "(none)"
