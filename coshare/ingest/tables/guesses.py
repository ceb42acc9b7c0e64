"""Recognise a sheet of reviews, chances, assumptions or journals: the `GUESS_TABLES`.

Their headers mean something else in other tables, and a file called reviews.csv may list review
articles. So a sheet is one of them only if its name and its columns both say so, or if its columns
leave no doubt.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import cast

from coshare.assessment.grades.scale import Scale
from coshare.graph_store.office import BY_PRODUCT
from coshare.ingest.columns import GUESS_TABLES, PUBLICATION_COLUMNS, SCHEMAS, TableName
from coshare.ingest.config import ReadOptions
from coshare.ingest.folding import fold
from coshare.ingest.problems import Findings, TableReport
from coshare.ingest.sources.sheet import Sheet
from coshare.ingest.table_names import (
    guess_table_named,
    guess_table_suggested,
    names_awards,
    table_named,
    table_suggested,
)
from coshare.ingest.tables import cells
from coshare.ingest.tables.layout import Layout
from coshare.ingest.tables.own_files import is_review_list
from coshare.ingest.tables.reviewers import GradeColumn, Reviewers, reviewers_among
from coshare.ingest.tables.table import Table, TextColumn
from coshare.ingest.vocabulary import LOOSE

_KEYS = {"id", "publication_id", "doi"}
_OF_AUTHORS = {"researcher_id", "authors"}
_FOR_THE_EYE = {"title", "year", "note"}
_ROWS_SAMPLED = 200


def layout_of(sheet: Sheet, options: ReadOptions, findings: Findings) -> Layout | None:
    """A sheet's layout: that of a table of guesses if it is one, and otherwise the plain one.

    coshare's list of what to review next is reviews once a grade is filled in. A spare sheet that
    is not the table which it is called gives None. A warning says when a sheet that looks like
    guesses is read as scores, or has reviewers' marks that go unread.
    """
    plain = Layout(sheet, options, None)
    if is_review_list(plain.named):
        filled_in = GuessLayout(sheet, options, "reviews")
        graded = (filled_in.cells_at(at) for _, at in filled_in.claims.get("grade", ()))
        return filled_in if any("".join(it).strip() for it in graded) else plain
    kind = None if sheet.format_name else guess_table_suggested(sheet.name)
    if not (kind or table_suggested(sheet.name)):
        kind = guess_table_named(sheet.title)
    named = GuessLayout(sheet, options, kind) if kind else None
    if named and (sheet.declared or named.fits()):
        return named
    if layout := _by_headers_alone(plain):
        return layout
    if sheet.spare:
        if names_awards(sheet.name) and plain.kind == "scores" and "score" not in plain.claims:
            return plain
        findings.note(sheet.source, "unknown_table_skipped")
        return None
    if named and plain.is_refused():
        return named
    if "score" in plain.claims and plain.kind and (meant := kind or _by_reviewers(plain)):
        columns = ", ".join(it for it in SCHEMAS[meant].columns if it != "doi")
        if meant in BY_PRODUCT:
            findings.note(sheet.source, "read_as_scores", table=meant, columns=columns)
    if plain.kind in ("publications", "flat", "scores") and not plain.export:
        found = _reviewers_in(plain, _ROWS_SAMPLED)
        if found.evident and len(found.marking) > 1:
            headers = [plain.shown[it.at] for it in found.marking]
            findings.note(sheet.source, "marks_unread", headers=headers)
    return plain


def _reviewers_in(layout: Layout, rows: int | None = None) -> Reviewers:
    """The reviewers' columns among those that nothing else claims, judged by the first `rows`."""
    claimed = layout.claimed_positions()
    free = ((at, name) for at, name in enumerate(layout.shown) if name and at not in claimed)
    columns = {at: (name, layout.cells_at(at)[:rows]) for at, name in free}
    return reviewers_among(columns, Scale(layout.options.rules))


def _by_headers_alone(plain: Layout) -> Layout | None:
    """The layout of the table of guesses that a sheet's headers leave no doubt about, if any.

    The sheet must have that table's required columns, and for reviews a reviewer. Of other tables'
    columns it may have only a title, a year or a note, and it must not bear another table's very
    name.
    """
    sheet, options = plain.sheet, plain.options
    for kind in () if plain.export or table_named(sheet.name) else GUESS_TABLES:
        schema, vocabulary = SCHEMAS[kind], options.vocabulary(sheet.name, sheet.source, kind)
        found = {it.column for header in plain.named for it in vocabulary.claims(header)}
        needed = {*schema.required, *["reviewer"] * (kind == "reviews")} - _KEYS
        allowed = {*schema.columns, *_FOR_THE_EYE, *(_KEYS if schema.own_id else ())}
        if needed <= found <= allowed and (layout := GuessLayout(sheet, options, kind)).fits():
            return layout
    return None


def _by_reviewers(layout: Layout) -> TableName | None:
    """The table of reviews, if a list of publications with no telling name has reviewers."""
    unnamed = layout.kind == "publications" and not table_suggested(layout.sheet.name)
    return "reviews" if unnamed and "reviewer" in map(fold, layout.named) else None


class GuessLayout(Layout):
    """The layout of a table of guesses, also with a column for each reviewer or for each class."""

    grade_columns: Sequence[GradeColumn] = ()
    """The reviewers' or the classes' columns of a wide form. Empty for the long form."""
    reviewers = Reviewers()

    def fits(self) -> bool:
        """Whether the sheet is surely this table, and not a list of publications or of scores.

        Reviews need two of three signs: the very name, reviewers, and no column of a publication.
        Beside a column of reviewers, a title or a year does no harm. A sheet with authors is never
        reviews or chances, unless it is spare.
        """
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
        is_named = "reviews" in map(guess_table_named, (self.sheet.name, self.sheet.title))
        others = found.intersection(PUBLICATION_COLUMNS) - {"doi"}
        is_bare = others <= {"score"}
        if "reviewer" in found or self.grade_columns:
            return is_named or is_bare or (others <= _FOR_THE_EYE and not self.grade_columns)
        return is_named and is_bare and min(self.claims["grade"])[0] != LOOSE

    def table(self, findings: Findings) -> Table | None:
        table = super().table(findings)
        if table is None or not self.grade_columns:
            return table
        headers = [self.shown[it.at] for it in self.grade_columns]
        findings.note(table.source, f"wide_{self.kind}", headers=headers)
        if self.reviewers.doubted:
            findings.note(table.source, "marks_left_out", headers=self.reviewers.doubted)
        return self._lengthened(table)

    def report(self, table: Table | None) -> TableReport:
        if table and self.grade_columns:
            return self._wide_report(table, *self._long_columns())
        return super().report(table)

    def _understand(self) -> None:
        graded = "class" if self.kind == "chances" else "grade"
        if "score" in self.claims and graded not in self.claims:
            self.claims[graded] = [(rank and LOOSE, at) for rank, at in self.claims["score"]]
        if self.kind == "reviews" and "grade" not in self.claims:
            self.reviewers = _reviewers_in(self)
            self.grade_columns = self.reviewers.marking
        elif self.kind == "chances" and "probability" not in self.claims:
            scale = Scale(self.options.rules)
            named = [(at, it) for at, it in enumerate(self.shown) if scale.place(it) is not None]
            if len(named) > 1:
                self.grade_columns = [GradeColumn(*column) for column in named]

    def _missing(self) -> list[str]:
        found = set(self.claims) | ({"publication_id"} if _KEYS & self.claims.keys() else set())
        found |= {"grade", "class", "probability"} if self.grade_columns else set()
        required = SCHEMAS[cast("TableName", self.kind)].required
        return [column for column in required if column not in found]

    def _long_columns(self) -> tuple[str, str]:
        """The long form's two columns: for the headers of `grade_columns`, and for their cells."""
        return ("reviewer", "grade") if self.kind == "reviews" else ("class", "probability")

    def _lengthened(self, table: Table) -> Table:
        """The table in the long form, with a row for each filled cell of `grade_columns`."""
        keys = [table.columns[it].cells for it in ("publication_id", "doi") if it in table.columns]
        picked, labels, values, blanks = list[int](), [], [], set()
        for index, row in enumerate(map(self.rows.__getitem__, table.numbers)):
            key = next(filter(None, (it[index].strip() for it in keys)), "")
            for column in (*self.grade_columns, *self.reviewers.idle):
                name = column.label if column.label_at is None else row[column.label_at].strip()
                if row[column.at].strip() and column in self.grade_columns:
                    picked.append(index)
                    labels.append(name)
                    values.append(row[column.at])
                elif key:
                    blanks.add((key, name))
        if any(it.label_at is not None for it in self.grade_columns):
            names = set(labels)  # an erased name may be anyone's
            blanks |= {(key, name) for key, erased in blanks if not erased for name in names}
        label, value = self._long_columns()
        added = {
            label: TextColumn(
                label, labels, self._headers(it.label_at for it in self.grade_columns)
            ),
            value: TextColumn(value, values, self._headers(it.at for it in self.grade_columns)),
        }
        return replace(table.with_rows(picked, added), blanks=blanks)

    def _headers(self, positions: Iterable[int | None]) -> list[str]:
        return [self.shown[at] for at in positions if at is not None]
