"""Know a sheet of reviews, chances, assumptions or journals.

Their headers mean something else in other tables, and a file called reviews.csv may list review
articles. So a sheet is one of them only if its name and its columns both say so.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple, cast

from coshare.assessment.grades.scale import Scale
from coshare.graph_store.office import BY_PRODUCT
from coshare.ingest.columns import PUBLICATION_COLUMNS, SCHEMAS, TableName
from coshare.ingest.config import ReadOptions
from coshare.ingest.problems import Findings
from coshare.ingest.sources.sheet import Sheet
from coshare.ingest.tables import cells
from coshare.ingest.tables.layout import Layout
from coshare.ingest.tables.marks import is_mostly
from coshare.ingest.tables.table import Table, TextColumn
from coshare.ingest.vocabulary import (
    LOOSE,
    fold,
    guess_table_named,
    guess_table_suggested,
    table_suggested,
)

_KEYS = {"id", "publication_id", "doi"}
_OF_AUTHORS = {"researcher_id", "authors"}
_NUMBERED = re.compile(r"(?:review(?:er)?|grade|mark|score|revis(?:ore|ione)|voto|classe)(\d\d?)")
_OF_ALL_REVIEWERS = re.compile(
    r"\b(average|avg|mean|median|agreed|final[ei]?|consensus|total[ei]?|count|number|diff\w*"
    r"|min|max|reviews|reviewers|medi[ao]|mediana|concordat[ao]|numero|revisioni|revisori)\b"
)


def layout_of(sheet: Sheet, options: ReadOptions, findings: Findings) -> Layout | None:
    """The layout of any sheet. None for a spare one that is not the table which it is called."""
    plain = Layout(sheet, options, None)
    kind = None if sheet.format_name else guess_table_suggested(sheet.name)
    if not (kind or table_suggested(sheet.name)):
        kind = guess_table_named(sheet.title)
    if kind:
        layout = GuessLayout(sheet, options, kind)
        if sheet.declared or layout.fits() or (plain.is_refused() and not sheet.spare):
            return layout
    if sheet.spare:
        findings.note(sheet.source, "unknown_table_skipped")
        return None
    if "score" in plain.claims and plain.kind and (meant := kind or _by_reviewers(plain)):
        columns = ", ".join(it for it in SCHEMAS[meant].columns if it != "doi")
        if meant in BY_PRODUCT:
            findings.note(sheet.source, "read_as_scores", table=meant, columns=columns)
    return plain


def _by_reviewers(layout: Layout) -> TableName | None:
    """Reviews are what a sheet may hold whose name says nothing, and whose rows name reviewers."""
    unnamed = layout.kind == "publications" and not table_suggested(layout.sheet.name)
    return "reviews" if unnamed and "reviewer" in map(fold, layout.named) else None


class _Spread(NamedTuple):
    """A column of one reviewer's grades, or of one class's probabilities."""

    at: int
    label: str
    """The reviewer or the class. Empty under a header such as "Grade 2"."""
    label_at: int | None = None
    """The column that names the reviewer instead, such as "Reviewer 2"."""


class GuessLayout(Layout):
    """It also reads the wide forms: a column for each reviewer, or for each class."""

    spread: Sequence[_Spread] = ()

    def fits(self) -> bool:
        """Whether the sheet is surely this table, and not a list of publications or of scores."""
        found = set(self.claims)
        if self._missing():
            return False
        if self.kind == "assumptions":
            return any(map(cells.is_assumption, self.cells_at(min(self.claims["assumption"])[1])))
        if self.kind == "journals":
            return found.isdisjoint(("publication_id", "doi", "score", *_OF_AUTHORS))
        if found & _OF_AUTHORS and not self.sheet.spare:
            return False
        if self.kind == "chances":
            return True
        has_reviewers = "reviewer" in found or bool(self.spread)
        is_named = "reviews" in map(guess_table_named, (self.sheet.name, self.sheet.title))
        is_bare = found.intersection(PUBLICATION_COLUMNS) <= {"doi", "score"}
        if has_reviewers:
            return is_named or is_bare
        return is_named and is_bare and min(self.claims["grade"])[0] != LOOSE

    def table(self, findings: Findings) -> Table | None:
        table = super().table(findings)
        if table is None or not self.spread:
            return table
        headers = [self.shown[it.at] for it in self.spread]
        findings.note(table.source, f"wide_{self.kind}", headers=headers)
        return self._lengthened(table)

    def _understand(self) -> None:
        graded = "class" if self.kind == "chances" else "grade"
        if "score" in self.claims and graded not in self.claims:
            self.claims[graded] = [(rank and LOOSE, at) for rank, at in self.claims["score"]]
        if self.kind == "reviews" and "grade" not in self.claims:
            self.spread = self._reviewers()
        elif self.kind == "chances" and "probability" not in self.claims:
            scale = Scale(self.options.rules)
            named = ((at, it) for at, it in enumerate(self.shown) if scale.place(it) is not None)
            self.spread = [_Spread(*column) for column in named]
        if len(self.spread) < 2:
            self.spread = ()

    def _missing(self) -> list[str]:
        found = set(self.claims) | ({"publication_id"} if _KEYS & self.claims.keys() else set())
        found |= {"grade", "class", "probability"} if self.spread else set()
        required = SCHEMAS[cast("TableName", self.kind)].required
        return [column for column in required if column not in found]

    def _reviewers(self) -> list[_Spread]:
        """The columns of marks whose headers mean nothing else."""
        scale, claimed = Scale(self.options.rules), self.claimed_positions()
        free = [at for at, name in enumerate(self.shown) if name and at not in claimed]
        numbers = {at: it[1] for at in free if (it := _NUMBERED.fullmatch(fold(self.shown[at])))}
        marks = [
            at
            for at in free
            if not _OF_ALL_REVIEWERS.search(self.shown[at].lower().replace("_", " "))
            and is_mostly(self.cells_at(at), lambda cell: scale.points(cell) is not None)
        ]
        names = {number: at for at, number in numbers.items() if at not in marks}
        return [
            _Spread(at, "", names.get(numbers[at]))
            if at in numbers
            else _Spread(at, self.shown[at])
            for at in marks
        ]

    def _lengthened(self, table: Table) -> Table:
        """The table with a row for each filled cell of the spread columns."""
        picked = [
            (index, column, row)
            for index, row in enumerate(map(self.rows.__getitem__, table.numbers))
            for column in self.spread
            if row[column.at].strip()
        ]
        columns = {
            name: column._replace(cells=[column.cells[index] for index, _, _ in picked])
            for name, column in table.columns.items()
        }
        label, value = ("reviewer", "grade") if self.kind == "reviews" else ("class", "probability")
        labels = [it.label if it.label_at is None else row[it.label_at] for _, it, row in picked]
        columns[label] = TextColumn(label, labels, self._headers(it.label_at for it in self.spread))
        values = [row[it.at] for _, it, row in picked]
        columns[value] = TextColumn(value, values, self._headers(it.at for it in self.spread))
        return replace(table, numbers=[table.numbers[it[0]] for it in picked], columns=columns)

    def _headers(self, positions: Iterable[int | None]) -> list[str]:
        return [self.shown[at] for at in positions if at is not None]
