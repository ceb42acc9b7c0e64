"""Which of our tables a sheet holds, from its name and the columns that its headers claim."""

from collections.abc import Collection, Mapping

from coshare.ingest.columns import (
    AUTHOR_ID_COLUMNS,
    INCIDENTAL_COLUMNS,
    LINK,
    NAME_COLUMNS,
    OFFICE_TABLES,
    PUBLICATION_COLUMNS,
    RESEARCHER_COLUMNS,
    SCHEMAS,
    TableName,
)
from coshare.ingest.formats import ExportFormat
from coshare.ingest.table_names import table_named, table_suggested

STAND_IN_KEYS = (*AUTHOR_ID_COLUMNS, *NAME_COLUMNS)
"""What a staff list without ids may know its people by."""
_ALSO_OF_PEOPLE = {"title", "score", "type", "year", "eligible"}
"""The columns of a publication whose headers a staff list may have too, such as title and grade."""


def table_kind(columns: Collection[str], name: str) -> TableName | None:
    """The table that a sheet with these columns and this name holds, or None if nothing tells.

    The name decides, with two exceptions: rows that pair researchers with publications are
    authorships or a flat table, and rows with a decision are decisions. Where the name suggests
    nothing, the first table whose signs the columns show is taken.
    """
    found, suggested = set(columns) - INCIDENTAL_COLUMNS, table_suggested(name)
    if _pairs_by_doi(found, suggested):
        found = found - {"doi"} | {"publication_id"}
    of_people = not found.isdisjoint(RESEARCHER_COLUMNS)
    of_products = found.intersection(PUBLICATION_COLUMNS)
    if suggested and suggested in OFFICE_TABLES:
        if table_named(name) or found.issuperset(SCHEMAS[suggested].required):
            return suggested
        suggested = None
    if found >= {"publication_id", "decision"} and not of_products - {"title", "year", "doi"}:
        return "decisions"
    if found.issuperset(LINK) and suggested not in ("authorships", "scores"):
        is_flat = of_people or of_products or suggested == "flat" or "awarded" in columns
        return "flat" if is_flat else "authorships"
    if suggested:
        return suggested
    has_id = not found.isdisjoint(("id", "researcher_id"))
    named = not found.isdisjoint(STAND_IN_KEYS)
    signs: Mapping[TableName, bool] = {
        "matches": found.issuperset(SCHEMAS["matches"].required),
        "committees": found >= {"committee", "researcher_id"},
        "means": "mean" in found and not has_id and not found.isdisjoint(("sector", "area")),
        "researchers": "publication_id" not in found
        and ((of_people and has_id) or (named and len(found) > 1))
        and of_products <= (_ALSO_OF_PEOPLE if found & {"surname", "fte"} else set()),
        "publications": bool(of_products)
        and found.isdisjoint(("researcher_id", *NAME_COLUMNS))
        and not found.isdisjoint(("id", "publication_id")),
        "scores": found >= {"doi", "score"} and found.isdisjoint(("id", *LINK)),
        "flat": "researcher_id" in found and bool(of_products),  # its missing id is then named
    }
    kind = next((kind for kind, fits in signs.items() if fits), None)
    keys = found & {"id", "publication_id", "doi"}
    if keys and "awarded" in columns and (kind is None or found == keys):
        return "scores"
    return "publications" if found == {"publication_id"} and "issn" in columns else kind


def _pairs_by_doi(columns: set[str], suggested: TableName | None) -> bool:
    """Whether the rows pair researchers with publications, and know those by their DOIs alone."""
    return (
        columns >= {"researcher_id", "doi"}
        and "publication_id" not in columns
        and suggested in (None, "publications", "flat")
    )


def only_borrows_from(export: ExportFormat, columns: Collection[str], name: str) -> bool:
    """Whether a sheet is one of our tables, into which an office has pasted an export's columns."""
    found, suggested = set(columns), table_suggested(name)
    if suggested and suggested in OFFICE_TABLES:
        given = found | ({"publication_id"} if found & {"id", "doi"} else set())
        return given.issuperset(SCHEMAS[suggested].required)
    if "score" not in found or "author_ids" in export.columns:
        return False
    if suggested == "scores":
        keyed = not found.isdisjoint(("id", "publication_id", "doi"))
        return keyed and (table_named(name) is not None or not export.columns)
    other_id = "id" in found and "id" not in export.columns.get("publication_id", ("id",))
    return table_named(name) == "publications" and other_id
