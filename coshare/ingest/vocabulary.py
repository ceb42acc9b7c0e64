"""The headers that columns go by, in English, in Italian and in exports, and where a header is.

Letter case, accents, spaces and punctuation never matter. A header that may stand for a column has
a claim to it, whose rank says how sure that is: the user's mapping comes first, then our own name,
then the synonyms tier by tier, and last a header that `loose_headers` recognises.
"""

import re
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from coshare.assessment.profile import ColumnMapping
from coshare.ingest.columns import (
    AUTHOR_ID_COLUMNS,
    COLUMNS,
    EXPORT_ONLY_COLUMNS,
    MEMBER_COLUMNS,
    OFFICE_TABLES,
    OWN_COLUMNS,
    OWN_HEADERS,
    SCHEMAS,
    TableName,
)
from coshare.ingest.folding import fold
from coshare.ingest.formats import ExportFormat, built_in_formats
from coshare.ingest.table_names import table_named, table_suggested

HEADER_DEPTH = 50
"""The header is among this many rows at the top."""

MAPPED, OWN_NAME, SYNONYM = 0, 1, 2
"""The ranks of a header's claim to a column. Each less sure tier of synonyms ranks one higher."""
LOOSE = 99
"""The rank of a header that only describes its column."""

_LANGUAGE_TAG = re.compile(r"(?i)\[([a-z]{2}([_ -]?[a-z]{2})?|\*)?\]$")  # DSpace's dc.title[en_US]
_DATE_ENDING = re.compile(r"(al|at|on)?\d{4,8}$")  # "SSD 2024", "Dipartimento al 01/11/2024"
_COLUMN_NUMBER = re.compile(r"^\d[\d.]{0,8} |-\d{1,3}$")
_DATED_COLUMNS = ("department", "sector", "area", "fte")


class Meaning(NamedTuple):
    """The column that a header stands for. Of two headers for one column, the lower rank wins."""

    rank: int
    column: str


@lru_cache(maxsize=4096)
def header_key(header: str) -> str:
    """The form in which headers are compared: folded, and without DSpace's language tag."""
    return fold(_LANGUAGE_TAG.sub("", header[:200].strip()))


def header_keys(header: Sequence[str], export: ExportFormat) -> list[str]:
    """The keys by which a format knows these headers."""
    if export.numbered_headers:
        header = list(map(_unnumbered, header))
    return list(map(header_key, header))


def _unnumbered(header: str) -> str:
    return _COLUMN_NUMBER.sub("", header[:200].strip())


@cache
def _usual_meanings() -> Mapping[str, Meaning]:
    meanings: dict[str, Meaning] = {}
    for name, column in COLUMNS.items():
        tiers = column.input.headers.split(";") if column.input else ()
        for rank, tier in enumerate(() if name in MEMBER_COLUMNS else tiers, SYNONYM):
            meanings |= {
                fold(header): Meaning(rank, name) for header in tier.split(",") if header.strip()
            }
    named = COLUMNS.keys() - {*EXPORT_ONLY_COLUMNS, *OWN_COLUMNS, *MEMBER_COLUMNS}
    return meanings | {fold(name): Meaning(OWN_NAME, name) for name in named}


@cache
def _meanings_in(table: TableName | None) -> Mapping[str, Meaning]:
    """What each folded header means in a table of `OWN_HEADERS`, or with None in any other."""
    meanings = dict(_usual_meanings())
    for name, headers in OWN_HEADERS[table].items() if table else ():
        meanings |= {fold(header): Meaning(SYNONYM, name) for header in headers.split(",")}
        meanings[name] = Meaning(OWN_NAME, name)
    return meanings


_OFFICE_ONLY = {name for table in OFFICE_TABLES for name in SCHEMAS[table].columns}.difference(
    *(schema.columns for table, schema in SCHEMAS.items() if table not in OFFICE_TABLES)
)
# The keys under which release 1.0 let the author columns of an export be mapped.
FORMER_NAMES = {
    "scopus_authors": ("author_ids", "scopus_older"),
    "openalex_authors": ("author_ids", "openalex"),
    "openalex_orcids": ("author_orcids", "openalex"),
    "iris_author": ("author_ids", "iris"),
    "iris_number": ("staff_number", "iris"),
    "iris_orcid": ("author_orcids", "iris"),
}


class Vocabulary:
    """The headers that one sheet may use: the usual ones, and those that are mapped for it.

    A mapping for the sheet's own file stands over a `remembered` one, and that over the others.
    A table's `OWN_HEADERS` count only where `table` names it.
    """

    def __init__(
        self,
        columns: Mapping[str, str | Mapping[str, str]],
        sheet_name: str,
        source: str = "",
        formats: Mapping[str, ExportFormat] | None = None,
        remembered: Sequence[ColumnMapping] = (),
        header_row: int | None = None,
        table: str | None = None,
    ) -> None:
        table = next((name for name in OWN_HEADERS if name == table), None)
        self._usual = _meanings_in(table)
        self._remembered, self._header_row = remembered, header_row
        file_name = re.split(r"[/\\]", source)[-1]
        self._has_own_mapping = file_name in columns or source in columns
        mapped = {column: header for column, header in columns.items() if isinstance(header, str)}
        for scope in (table or table_suggested(sheet_name), file_name, source):
            if isinstance(headers := columns.get(scope or ""), Mapping):
                mapped |= headers
        self._mapped = {column: header_key(header) for column, header in mapped.items()}
        own = dict(formats or {})
        self.formats = own | {
            name: it for name, it in built_in_formats().items() if name not in own
        }
        self._export_headers = {
            header_key(header)
            for export in self.formats.values()
            for headers in (*export.recognised_by, *export.columns.values())
            for header in headers
        }
        self._of_the_graph = table_named(sheet_name) not in (None, *OFFICE_TABLES)

    def recall(self, header: Sequence[str]) -> bool:
        """Adopt the mapping that the store remembers for this header. Returns whether it has."""
        mapping = None if self._has_own_mapping else self._mapping_of(header)
        if mapping:
            self._mapped |= {column: header_key(it) for column, it in mapping.columns.items()}
        return bool(mapping and mapping.columns)

    def claims(self, header: str) -> list[Meaning]:
        """The columns that a header stands for. Only a mapped one can stand for several.

        An author id may be numbered, as in "Scopus ID 2", and a department, sector, area or FTE may
        be dated, as in "SSD 2024".
        """
        key = header_key(header)
        if mapped := [column for column, named in self._mapped.items() if named == key]:
            return [Meaning(MAPPED, FORMER_NAMES.get(column, (column,))[0]) for column in mapped]
        usual = self._usual
        if key in usual:
            return [] if self._of_the_graph and usual[key].column in _OFFICE_ONLY else [usual[key]]
        numbered = usual.get(key[:-1]) if key[-1:].isdecimal() else None  # "Scopus ID 2"
        if numbered and numbered.column in AUTHOR_ID_COLUMNS:
            return [numbered]
        undated = usual.get(_DATE_ENDING.sub("", key))
        if undated and undated.column in _DATED_COLUMNS:
            return [Meaning(max(undated.rank, SYNONYM) + 1, undated.column)]
        return []

    def meaning(self, header: str) -> str | None:
        """The column that a header stands for, its key if only exports know it, or else None."""
        if claims := self.claims(header):
            return claims[0].column
        keys = header_key(header), header_key(_unnumbered(header))
        return next((key for key in keys if key in self._export_headers), None)

    def format_of(self, header: Sequence[str]) -> ExportFormat | None:
        """The first export format that has this header. The user's formats are tried first."""
        keys = set(map(header_key, header))
        for column, (_, name) in FORMER_NAMES.items():
            if self._mapped.get(column) in keys:
                return self.formats[name]
        for export in self.formats.values():
            own = set(header_keys(header, export)) if export.numbered_headers else keys
            if any(own.issuperset(map(header_key, signs)) for signs in export.recognised_by):
                return export
        return None

    def find_header(self, rows: Sequence[Sequence[str]]) -> tuple[int, int]:
        """The position of the header, and how many columns it names.

        It is the row that the user has chosen, or that has a remembered layout, or else the first
        that names most columns. Where none names any, a row of one cell is taken for a title.
        """
        top = rows[:HEADER_DEPTH]
        known = [
            len({meaning for cell in row if cell and (meaning := self.meaning(cell[:200]))})
            for row in top
        ]
        filled = [sum(bool(cell.strip()) for cell in row) for row in top]
        if self._header_row and any(filled[self._header_row - 1 : self._header_row]):
            return self._header_row - 1, known[self._header_row - 1]
        for at, row in enumerate(top if self._remembered else ()):
            if self._mapping_of(row):
                return at, filled[at]
        if not any(known):
            return max(range(len(top)), key=lambda at: min(filled[at], 2), default=0), 0
        return known.index(max(known)), max(known)

    def _mapping_of(self, header: Sequence[str]) -> ColumnMapping | None:
        """The fullest remembered layout that this header has, perhaps beside a few new columns."""
        keys = set(map(header_key, header)) - {""} if self._remembered else set()
        fitting = (
            it
            for it in self._remembered
            if len(keys) < 2 * len(it.headers) and keys.issuperset(map(header_key, it.headers))
        )
        return max(fitting, key=lambda it: len(it.headers), default=None)
