"""Make out a sheet: where its header is, which table it holds and what each column means.

A sheet is an export if it has the headers that a format is recognised by, or lists products by
their authors with no ids. It stays one of our own tables if it only has an export's columns pasted
in. Which of those it is, `kinds` decides.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from coshare.assessment.grades.scale import Scale
from coshare.ingest.columns import (
    INCIDENTAL_COLUMNS,
    KEYED_BY_DOI,
    LINK,
    NAME_COLUMNS,
    PUBLICATION_COLUMNS,
    RESEARCHER_COLUMNS,
    SCHEMAS,
)
from coshare.ingest.config import ReadOptions
from coshare.ingest.formats import ExportFormat
from coshare.ingest.loose_headers import loose_columns
from coshare.ingest.problems import Place
from coshare.ingest.sources.sheet import Sheet
from coshare.ingest.table_names import table_suggested
from coshare.ingest.tables.body import filled_rows
from coshare.ingest.tables.kinds import STAND_IN_KEYS, only_borrows_from, table_kind
from coshare.ingest.tables.marks import holds_awards
from coshare.ingest.tables.members import member_claims
from coshare.ingest.tables.own_files import is_directors_sheet
from coshare.ingest.tables.table import Kind
from coshare.ingest.vocabulary import LOOSE, MAPPED, OWN_NAME, header_key, header_keys
from coshare.text import printable

_FALLING_BACK = ("authors", "year", "issn")
"""The columns in which an empty cell falls back on a format's next header.

A book has editors for authors, a paper in press a date of early access, a journal two ISSNs.
"""
_SEVERAL_NAMES = re.compile(r"[;|]| // ")


@dataclass
class Header:
    """What the header of one sheet says. A `kind` that is given is taken on trust.

    `shown` has each header as messages show it, `named` the filled ones, and `rows` the filled rows
    below them by their numbers. `start` is the header's own number, or 0 if it is no row.
    """

    sheet: Sheet
    options: ReadOptions
    kind: Kind | None
    export: ExportFormat | None = None
    claims: dict[str, list[tuple[int, int]]] = field(default_factory=lambda: defaultdict(list))
    """For each column, the rank and the position of every header that may stand for it."""

    def __post_init__(self) -> None:
        sheet = self.sheet
        self.vocabulary = self.options.vocabulary(sheet.name, sheet.source, self.kind)
        self.header, self.start = sheet.header or (), 0
        if sheet.header is None and sheet.rows:
            position, _ = self.vocabulary.find_header(sheet.rows)
            self.header, self.start = sheet.rows[position], position + 1
        self.place = Place(sheet.source, self.start or None)
        self.shown = [" ".join(printable(name[:200]).split()) for name in self.header]
        self.named = list(filter(None, self.shown))
        self.rows = filled_rows(sheet, self.header, self.start)
        self.recalled = self.vocabulary.recall(self.header)
        for position, name in enumerate(self.header):
            for rank, column in self.vocabulary.claims(name):
                self.claims[column].append((rank, position))
        self._understand()
        taken = self.claimed_positions()
        free = {at: name for at, name in enumerate(self.header) if at not in taken}
        self.claims = member_claims(self.kind, free) | self.claims

    def is_a_directors(self) -> bool:
        """Whether the sheet is from a director's workbook, and not renamed as a filed list."""
        return self.kind != "filed" and is_directors_sheet(self.sheet, self.named)

    def is_skipped(self) -> bool:
        """Whether the sheet merely lay in a folder or workbook, and is nothing of ours."""
        incidental = self.sheet.optional or self.sheet.in_folder
        return self.kind is None and incidental and len(self.claims.keys() - INCIDENTAL_COLUMNS) < 2

    def is_refused(self) -> bool:
        """Whether the sheet should hold a table, but is none or lacks a column."""
        return not self.is_skipped() and (self.kind is None or bool(self._missing()))

    def cells_at(self, position: int) -> list[str]:
        return [row[position] for row in self.rows.values() if len(row) > position]

    def claimed_positions(self) -> set[int]:
        return {at for claims in self.claims.values() for _, at in claims}

    def _understand(self) -> None:
        """Settle the kind and the claims. Loose headers sway the kind only if the rest fail."""
        if name := self.sheet.format_name:
            self.kind, self.export = "export", self.vocabulary.formats[name]
            self.claims = {column: [(OWN_NAME, at)] for at, column in enumerate(self.header)}
            return
        self._drop_stray_awards()
        usual, loose = dict(self.claims), self._loose_claims()
        if self.kind is None:
            self._tell_kind()
            if loose and self.is_refused():
                self.claims, self.export = loose | usual, None
                self._tell_kind()
        if self.kind is None:
            self.claims = usual
            return
        for column, claims in loose.items():
            if not self.export or column in PUBLICATION_COLUMNS:
                self.claims.setdefault(column, claims)

    def _drop_stray_awards(self) -> None:
        """Keep a header such as "Esito" from claiming `awarded` unless its cells are classes.

        The cells are not asked where it was mapped, or posted, or is all that a file has beside
        ids.
        """
        sheet = self.sheet
        alone = len(self.named) == 2 and table_suggested(sheet.name) in (None, "scores")
        sure = sheet.needs_ids or (alone and not (sheet.optional or sheet.in_folder))
        if claims := [
            (rank, at)
            for rank, at in self.claims.pop("awarded", ())
            if sure or rank == MAPPED or holds_awards(self.cells_at(at), Scale(self.options.rules))
        ]:
            self.claims["awarded"] = claims

    def _loose_claims(self) -> dict[str, list[tuple[int, int]]]:
        """The claims of the other headers by their words. A program must use the usual names."""
        taken = self.claimed_positions()
        free = ["" if at in taken else name for at, name in enumerate(self.header)]
        found = {} if self.sheet.needs_ids else loose_columns(free)
        return {column: [(LOOSE, at)] for column, at in found.items()}

    def _tell_kind(self) -> None:
        """Set `kind`, and for an export its format and the claims that this gives."""
        formats, found = self.vocabulary.formats, set(self.claims)
        export = self.vocabulary.format_of(self.header)
        # A table that gives each author's id in the office's own terms needs no matching.
        if export and "researcher_id" in found and "publication_id" in found | self._id_as():
            by_own_ids = self._mapped("researcher_id") or "author_ids" not in export.columns
            export = None if by_own_ids else export
        if found >= {"authors", "title"} and self._names_journal():
            found.remove("publication_id")
            del self.claims["publication_id"]
        if not export and (self._name_is_the_authors() or self._lists_authors()):
            export = formats["list"]
        if export and not only_borrows_from(export, found, self.sheet.name):
            self.kind, self.export = "export", export
            self._claim_for(export)
            self._take_name_for_authors(export)
        else:
            if self._author_is_the_name():
                self.claims["name"] = self.claims.pop("authors")
            self.kind = table_kind({*self.claims, *self._id_as()}, self.sheet.name)

    def _lists_authors(self) -> bool:
        """Whether the sheet lists products with no ids, by their authors and titles or DOIs."""
        found = set(self.claims)
        if "authors" not in found or not found.isdisjoint(("id", *LINK)):
            return False
        by_doi = "doi" in found and table_kind(found, self.sheet.name) in (None, "publications")
        return by_doi or "title" in found

    def _author_is_the_name(self) -> bool:
        """Whether the sheet is a staff list that calls its people authors, as SciVal's does."""
        found = set(self.claims)
        if "authors" not in found or not found.isdisjoint(NAME_COLUMNS):
            return False
        if table_suggested(self.sheet.name) is None and found.isdisjoint(RESEARCHER_COLUMNS):
            return False
        return table_kind(found - {"authors"} | {"name"}, self.sheet.name) == "researchers"

    def _name_is_the_authors(self) -> bool:
        """Whether the sheet lists products beside their authors, as "Name, Title, Year" does.

        A staff list has names and titles too, but no year and no DOI.
        """
        found = set(self.claims)
        return (
            found >= {"name", "title"}
            and not found.isdisjoint(("year", "doi"))
            and found.isdisjoint(("id", "authors", *LINK))
            and table_kind(found, self.sheet.name) in (None, "publications")
        )

    def _take_name_for_authors(self, export: ExportFormat) -> None:
        """Read an export's names as its authors: one in each row, unless a cell has several."""
        has_authors = not self.claims.keys().isdisjoint(("authors", "author_ids"))
        if "name" not in self.claims or has_authors or export.row_per_author:
            return
        at = min(self.claims["name"])[1]
        if any(map(_SEVERAL_NAMES.search, self.cells_at(at))):
            self.claims["authors"] = self.claims.pop("name")
        else:
            self.export = export.model_copy(update={"row_per_author": True})

    def _names_journal(self) -> bool:
        """Whether the column "Publication" is a journal, as in a reference manager's list."""
        claims = self.claims.get("publication_id", ())
        return (
            {header_key(self.header[at]) for _, at in claims} == {"publication"}
            and not self._mapped("publication_id")
            and "researcher_id" not in self.claims
            and table_suggested(self.sheet.name) is None
        )

    def _id_as(self) -> set[str]:
        """The column that a plain id stands for: in a file of publications, always theirs."""
        of_publications = table_suggested(self.sheet.name) == "publications"
        return {"publication_id"} if of_publications and "id" in self.claims else set()

    def _claim_for(self, export: ExportFormat) -> None:
        """Rank an export's claims: the user's mapping, the format's headers, the usual ones."""
        keys = header_keys(self.header, export)
        if self._mapped("id") and not self._mapped("publication_id"):
            self.claims["publication_id"] = self.claims["id"]
        usual = {*PUBLICATION_COLUMNS, "department", *(NAME_COLUMNS * export.row_per_author)}
        claims = {
            name: sorted((rank and rank + OWN_NAME, at) for rank, at in found)
            for name, found in self.claims.items()
            if name in usual or not export.columns or self._mapped(name)
        }
        for name, headers in export.columns.items():
            found = [at for header in headers if (at := _positions(header, keys))]
            if found and not self._mapped(name):
                ranked = enumerate(found if name in _FALLING_BACK else found[:1], OWN_NAME)
                claims[name] = [(rank, at) for rank, positions in ranked for at in positions]
        self.claims = claims

    def _mapped(self, column: str) -> bool:
        return any(rank == MAPPED for rank, _ in self.claims.get(column, ()))

    def _is_keyed_by_doi(self) -> bool:
        """Whether DOIs stand in for the publications' ids. A program must send the ids."""
        return (
            self.kind in KEYED_BY_DOI
            and "doi" in self.claims
            and "publication_id" not in (*self.claims, self._own_id())
            and not self.sheet.needs_ids
        )

    def _own_id(self) -> str | None:
        """The column that a header called just "id" may be."""
        if self.kind is None or self.kind == "export" or "id" not in self.claims:
            return None
        own_id = SCHEMAS[self.kind].own_id
        if self.kind in ("flat", "authorships") and "publication_id" not in self.claims:
            return next(iter(self._id_as()), None)
        if own_id in self.claims and self.kind not in ("researchers", "publications"):
            return None
        return None if own_id is None or self._mapped(own_id) else own_id

    def _missing(self) -> list[str]:
        """The required columns that the sheet lacks, and has nothing to stand in for."""
        found = {*self.claims, self._own_id()}
        if self.export:
            needed = self.export.needs_publication_id or found.isdisjoint(("doi", "title"))
            return ["publication_id"] if needed and "publication_id" not in found else []
        if self.kind is None or self.kind == "export":
            return []
        if self.kind == "researchers" and not self.sheet.needs_ids and found & {*STAND_IN_KEYS}:
            return []
        if (self.kind in ("scores", "filed") and "doi" in found) or self._is_keyed_by_doi():
            found.add("publication_id")
        if self.kind == "committees" and "external" in found and found & {*NAME_COLUMNS}:
            found.add("researcher_id")  # external members need none
        if self.kind == "scores" and "awarded" in found:
            found.add("score")
        if self.kind == "means" and found.isdisjoint(("sector", "area")):
            return ["sector"]
        required = SCHEMAS[self.kind].required + ("publication_id",) * (self.kind == "scores")
        return [column for column in required if column not in found]


def _positions(header: str, keys: Sequence[str]) -> list[int]:
    """Where a format's header is among these keys. One that ends in * finds the last that fits."""
    wanted = header_key(header)
    if header.endswith("*"):
        return [at for at, key in enumerate(keys) if key.startswith(wanted)][-1:]
    return [at for at, key in enumerate(keys) if key == wanted]
