"""The exports of databases and repositories, declared as data.

The built-in ones are in `formats.toml`. Users add theirs under `[warehouse.formats]`.
"""

import tomllib
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from coshare.ingest.columns import EXPORT_COLUMNS
from coshare.messages import Message


def _known(columns: dict[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
    if unknown := columns.keys() - EXPORT_COLUMNS:
        column = min(unknown)
        raise ValueError(
            Message(
                "import.setting.unknown_export_column", column=column, columns=list(EXPORT_COLUMNS)
            )
        )
    return columns


Headers = Annotated[
    tuple[str, ...],
    BeforeValidator(lambda given: [given] if isinstance(given, str) else given),
    Field(min_length=1),
]


class ExportFormat(BaseModel):
    """How to recognise one source's export, and where its columns are.

    Columns that `columns` leaves out keep their usual names.
    """

    model_config = ConfigDict(extra="forbid", frozen=True)

    title: str
    recognised_by: tuple[Headers, ...]
    """A sheet has this format if it has all the headers of any one of these lists."""
    columns: Annotated[dict[str, Headers], AfterValidator(_known)] = {}
    """The headers of each column, the best first. A final * stands for any ending.

    An empty cell of authors or of the year falls back on the next header.
    """
    author_ids: Literal["id", "scopus_id", "openalex_id"] = "id"
    """The column of the staff list that holds the ids which this export gives its authors."""
    separator: str | None = Field(default=None, min_length=1)
    """What stands between the authors in a cell. Without it, the usual separators are tried."""
    row_per_author: bool = False
    numbered_headers: bool = False
    """Whether a header may have its column's number before or after it: "3.1 Title", "Title-3"."""
    lists_only_staff: bool = False
    """Whether the export's authors can stand in for a missing staff list."""
    needs_publication_id: bool = False
    """Whether a record must have an id. Else it is known by its DOI, or a digest of its title."""
    needs_author_ids: bool = False
    """Whether it lacks author ids, and so needs matching by name or a table of authorships."""
    cut_at: int | None = Field(default=None, gt=0)
    """The most authors that the export lists for a record."""
    blank_citations_are_zero: bool = False
    missing: tuple[str, ...] = ()
    """What the export writes in place of an empty cell."""


@cache
def built_in_formats() -> Mapping[str, ExportFormat]:
    """The formats of exports that coshare knows, in the order in which they are tried."""
    declared = tomllib.loads((files(__package__) / "formats.toml").read_text("utf-8"))
    return {name: ExportFormat(**table) for name, table in declared.items()}
