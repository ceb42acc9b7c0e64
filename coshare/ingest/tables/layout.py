"""From a sheet whose header is made out to its table, or to the reason why it holds none."""

import re
from collections.abc import Sequence
from dataclasses import replace
from operator import attrgetter

from coshare.ingest.columns import EXPORT_COLUMNS, LINK, NAME_COLUMNS, RESEARCHER_COLUMNS, SCHEMAS
from coshare.ingest.formats import ExportFormat
from coshare.ingest.problems import BadDataError, Findings, TableReport, refused
from coshare.ingest.tables.body import departments_from_headings, table_body
from coshare.ingest.tables.header import Header
from coshare.ingest.tables.members import best_roles, is_incidental, take_parts
from coshare.ingest.tables.own_files import is_result, is_review_list, without_guards
from coshare.ingest.tables.rivals import RivalColumn, choose
from coshare.ingest.tables.table import Table, TextColumn
from coshare.ingest.vocabulary import OWN_NAME
from coshare.text import printable

_ROWS_OFFERED = 20
_NUMBER = re.compile(r"[\d.,]+")


class Layout(Header):
    """The rows and columns of one sheet, as its header places them."""

    def table(self, findings: Findings) -> Table | None:
        """The table that the sheet holds, or None if it is skipped. Raises `BadDataError`."""
        source = self.sheet.source
        if self.is_skipped():
            findings.note(source, "unknown_table_skipped")
            return None
        self._refuse_results()
        if self.kind is None or self._missing():
            raise self._refusal()
        self._note_assumptions(findings)
        rows = without_guards(self.sheet, self.kind, self.named, self.rows)
        body = table_body(self.sheet, self.header, rows, self._key_position(), findings)

        def column_at(position: int) -> TextColumn:
            return TextColumn(self.shown[position], [row[position] for row in body.rows.values()])

        def best(name: str) -> TextColumn:
            rivals = [
                RivalColumn(rank, column_at(position)) for rank, position in self.claims[name]
            ]
            if self.export and rivals[0].rank == OWN_NAME and name != "issn":
                return _coalesced(rivals, name, self.export)
            if name == "role":
                return best_roles([rival.column for rival in rivals])
            if is_incidental(self.kind, name):
                return min(rivals, key=attrgetter("rank")).column
            return choose(name, rivals, self.place, self.options.rules, findings)

        columns = {name: best(name) for name in self._columns() if name in self.claims}
        table = Table(self.sheet, self.kind, self.export, list(body.rows), columns, self.named)
        table.keyed_by_doi = self._is_keyed_by_doi()
        take_parts(table, [column_at(position) for _, position in self.claims.get("role", ())])
        if own_id := self._own_id():
            if own_id in columns and not self._mapped("id"):
                table.plain_id = best("id")
            else:
                columns[own_id] = best("id")
        if self.kind in ("researchers", "flat") and "department" not in columns:
            departments = departments_from_headings(body)
            if departments:
                columns["department"] = TextColumn("department", departments)
                findings.note(source, "departments_from_headings", names=sorted(set(departments)))
        return table

    def report(self, table: Table | None) -> TableReport:
        """What the sheet was taken for, and which header for which column."""
        if table:
            used = {name: column.header for name, column in table.columns.items()}
        else:
            claimed = {name: self.shown[min(claims)[1]] for name, claims in self.claims.items()}
            used = {name: header for name, header in claimed.items() if name in self._columns()}
        return TableReport(
            source=self.sheet.source,
            kind=self.kind,
            export=self.export.title if self.export else None,
            rows=len(self.rows),
            used=used,
            unused=table.unused if table else [it for it in self.named if it not in used.values()],
            columns=self._columns(),
            headers=self.named,
            mapped={name: header for name, header in used.items() if self._mapped(name)},
            header_row=self.start or None,
            top_rows=self._top_rows() if self.start else {},
        )

    def _wide_report(self, table: Table, label: str, value: str) -> TableReport:
        """The report on a wide form, whose headers became the column `label` and its cells `value`.

        It offers no columns to map, since a mapping gives each column one header.
        """
        report = Layout.report(self, table)
        used = {name: header for name, header in report.used.items() if name != label}
        used[value] = ", ".join(table.columns[value].joined)
        return replace(report, used=used, columns=())

    def _refuse_results(self) -> None:
        if self.kind in ("filed", "decisions") or not is_result(self.named):
            return
        if not is_review_list(self.named):
            raise refused(self.sheet.source, "own_results")
        if self.kind != "reviews":
            raise refused(self.sheet.source, "list_without_reviews")

    def _note_assumptions(self, findings: Findings) -> None:
        findings.notes += self.sheet.notes
        if self.recalled:
            findings.note(self.sheet.source, "mapping_recalled")
        if above := sum(map(any, self.sheet.rows[: max(self.start - 1, 0)])):
            findings.note(self.sheet.source, "rows_above_header", count=above)

    def _top_rows(self) -> dict[int, str]:
        rows = enumerate(self.sheet.rows[: max(_ROWS_OFFERED, self.start)], 1)
        texts = {at: " · ".join(filter(str.strip, row[:20])) for at, row in rows}
        return {at: printable(text[:80]) for at, text in texts.items() if text}

    def _columns(self) -> tuple[str, ...]:
        """The columns that a sheet of this kind may have."""
        if self.kind == "export":
            by_author = bool(self.export and self.export.row_per_author)
            return tuple(it for it in EXPORT_COLUMNS if by_author or it not in RESEARCHER_COLUMNS)
        if self.kind is None:
            return (*SCHEMAS["flat"].columns, "committee", "authors")
        return tuple(dict.fromkeys(SCHEMAS[self.kind].columns + ("doi",) * self._is_keyed_by_doi()))

    def _key_position(self) -> int | None:
        """The position of the ids, or else the names. None for an export: remarks lie anywhere."""
        for keys in (
            () if self.export else ((*LINK, "id") if self._own_id() else LINK, NAME_COLUMNS)
        ):
            if positions := [min(self.claims[key])[1] for key in keys if key in self.claims]:
                return min(positions)
        return None

    def _refusal(self) -> BadDataError:
        """The error that best explains why the sheet gives no table."""
        if not self.claims and any(map(_NUMBER.fullmatch, self.named)):
            return refused(self.place, "no_header", cells=self.named)
        if self.export:
            header = self.export.columns.get("publication_id", ("id",))[0]
            return refused(self.place, "export_without_column", column=header)
        if self.kind is None or self.kind == "export":
            return refused(self.place, "unknown_table", headers=self.named)
        column = self._missing()[0]
        if (self.kind, column) == ("reviews", "grade"):
            return refused(self.place, "no_marks", headers=self.named)
        column = "id" if column == SCHEMAS[self.kind].own_id else column
        return refused(self.place, "missing_column", column=column, headers=self.named)


def _coalesced(rivals: Sequence[RivalColumn], name: str, export: ExportFormat) -> TextColumn:
    """One column of each row's best cell. Authors are joined, as DSpace has them by language."""
    if len(rivals) == 1:
        return rivals[0].column
    cells = []
    for row in zip(*(rival.column.cells for rival in rivals), strict=True):
        filled = [(it.rank, cell) for it, cell in zip(rivals, row, strict=True) if cell.strip()]
        best = [cell for rank, cell in filled if rank == filled[0][0]]
        cells.append((export.separator or ";").join(best if name == "authors" else best[:1]))
    return TextColumn(rivals[0].column.header, cells)
