"""The `[warehouse]` and `[columns]` tables of coshare.toml, and the options of one reading."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Annotated, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    SecretStr,
    model_validator,
)
from pydantic_settings import NoDecode

from coshare.assessment.profile import ColumnMapping
from coshare.assessment.rules.model import Rules
from coshare.ingest.columns import COLUMNS, TableName
from coshare.ingest.folding import fold
from coshare.ingest.formats import ExportFormat
from coshare.ingest.table_names import TABLES
from coshare.ingest.vocabulary import FORMER_NAMES, Vocabulary
from coshare.messages import Message


def parse_years(text: object) -> tuple[int, int]:
    """The first and last year of a window.

    >>> parse_years("2020-2024"), parse_years(2022)
    ((2020, 2024), (2022, 2022))
    """
    if isinstance(text, tuple | list):
        text = "-".join(map(str, text))
    match = re.fullmatch(r"(\d{4})(?:\s*[-–]\s*(\d{4}))?", str(text).strip())
    if not match or int(match[1]) > int(match[2] or match[1]):
        raise ValueError(Message("import.setting.years"))
    return int(match[1]), int(match[2] or match[1])


def _text_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except LookupError:
        raise ValueError(Message("import.setting.encoding")) from None
    return name


def _known_columns(columns: dict[str, str | dict[str, str]]) -> dict[str, str | dict[str, str]]:
    for key, value in columns.items():
        if isinstance(value, dict) and key not in TABLES and "." not in key:
            raise ValueError(Message("import.setting.unknown_table", name=key, tables=list(TABLES)))
        for column, header in (value if isinstance(value, dict) else {key: value}).items():
            if column not in COLUMNS and column not in FORMER_NAMES:
                raise ValueError(Message("import.setting.unknown_column", column=column))
            if not fold(header):
                raise ValueError(Message("import.setting.blank_header", column=column))
    return columns


Columns = Annotated[dict[str, str | dict[str, str]], AfterValidator(_known_columns)]
"""The user's headers: by column, or by table or file, as in `{"staff.csv": {"id": "No."}}`."""


class WarehouseConfig(BaseModel):
    """The table `[warehouse]`: where input comes from, how it is read, and where results go."""

    model_config = ConfigDict(extra="forbid", frozen=True, hide_input_in_errors=True)

    source: str | None = Field(default=None, repr=False)
    """The URL of a SQL database or of a Neo4j, to import from when no input is named."""
    tables: dict[TableName, str] = {}
    queries: dict[TableName, str] = {}
    cypher: dict[TableName, str] = {}
    """The query for each table, where the input is a Neo4j with labels of its own."""
    graph_username: str = "neo4j"
    graph_password: SecretStr | None = None
    """The account at that Neo4j. The store's own is never sent there."""
    graph_database: str | None = None
    lock_seconds: int = Field(default=30, ge=1, le=86_400)
    """The longest wait for a table that another session has locked."""
    timeout_seconds: int = Field(default=600, ge=1, le=86_400)
    """The longest that one reading or writing may take."""
    destination: str | None = Field(default=None, repr=False)
    """The SQLAlchemy URL to export to."""
    destination_schema: str | None = None
    destination_prefix: str = Field(default="coshare_", pattern=r"^\w{0,40}$")
    encoding: Annotated[str, AfterValidator(_text_encoding)] | None = None
    """The code page of the text files that are not Unicode."""
    years: Annotated[Annotated[tuple[int, int], BeforeValidator(parse_years)] | None, NoDecode] = (
        None
    )
    estimate_scores: bool = False
    class_percentiles: tuple[Annotated[float, Field(gt=0, lt=100)], ...] | None = None
    """The citation percentile at which each class but the lowest begins."""
    match_names: bool = False
    """Accept the matches of authors' names with staff that are unambiguous."""
    keep_delivery_days: int = Field(default=90, ge=1, le=36_500)
    """How long an import is kept, and so can be undone. Each new one purges the older ones."""
    census_date: date | None = None
    """The day whose row counts, where a staff list has a row for each of a person's posts."""
    formats: dict[str, ExportFormat] = {}
    """Exports that coshare does not know, or knows otherwise."""

    @model_validator(mode="after")
    def _one_source_for_each_table(self) -> Self:
        if both := self.tables.keys() & self.queries.keys():
            raise ValueError(Message("import.setting.table_and_query", table=min(both)))
        return self


@dataclass(frozen=True)
class ReadOptions:
    """The settings of one reading. Where an option is None, `warehouse` decides."""

    rules: Rules
    columns: Mapping[str, str | Mapping[str, str]] = field(default_factory=dict)
    warehouse: WarehouseConfig = field(default_factory=WarehouseConfig)
    years: tuple[int, int] | None = None
    estimate_scores: bool | None = None
    match_names: bool | None = None
    keep_undated: bool = False
    """Whether a publication with no year passes the window with a warning, or is a problem."""
    whole: frozenset[str] = frozenset()
    """Which of `WHOLE_LISTS` the input gives in full, so that a stored row which it lacks goes."""
    header_rows: Mapping[str, int] = field(default_factory=dict)
    """By source, the number of the row that has the headers, where the user has chosen one."""
    mappings: Sequence[ColumnMapping] = ()
    """The mappings of headers to columns that the store remembers."""

    def vocabulary(self, sheet_name: str, source: str, table: str | None = None) -> Vocabulary:
        """The headers that the sheet of this name and source may use."""
        formats, header_row = self.warehouse.formats, self.header_rows.get(source)
        return Vocabulary(
            self.columns, sheet_name, source, formats, self.mappings, header_row, table
        )

    @property
    def window(self) -> tuple[int, int] | None:
        """The first and last year of the publications to take, or None for all years."""
        return self.years or self.warehouse.years

    @property
    def estimating(self) -> bool:
        if self.estimate_scores is None:
            return self.warehouse.estimate_scores
        return self.estimate_scores

    @property
    def matching_names(self) -> bool:
        return self.warehouse.match_names if self.match_names is None else self.match_names
