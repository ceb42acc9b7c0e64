"""Read a sheet of indicators, with a row for each figure or with a column for each indicator.

Any header may name an indicator, so only the sheet's name can say that it holds them. A sheet that
passes for another table stays that table, whatever it is called.
"""

from collections.abc import Collection, Sequence

from coshare.ingest.columns import NAME_COLUMNS, RESEARCHER_COLUMNS
from coshare.ingest.problems import BadDataError, Findings, TableReport, refused
from coshare.ingest.tables import cells
from coshare.ingest.tables.layout import Layout
from coshare.ingest.tables.marks import is_mostly
from coshare.ingest.tables.table import Table, TextColumn
from coshare.ingest.vocabulary import header_key

_LABELS = {*RESEARCHER_COLUMNS, "id", "researcher_id", "year", "start_date", "end_date"} - {"fte"}
"""The columns that say whom a row is about, or when, and so hold no indicator."""


def is_about_other_things(table: Table, staff: Collection[str]) -> bool:
    """Whether indicators that merely lie beside the usual tables go by ids that are nobody's.

    Under a header as bare as "id", they are then those of products or of journals.
    """
    ids = table.columns.get("researcher_id")
    if not (ids and table.kind == "indicators" and table.sheet.spare):
        return False
    return header_key(ids.header) == "id" and not any(it.strip() in staff for it in ids.cells)


class IndicatorLayout(Layout):
    """The layout of indicators. In the wide form, each column of numbers is one, by its header."""

    figures_at: Sequence[int] = ()
    """The positions of the indicators' columns in the wide form. Empty for the long form."""

    def is_flawless(self) -> bool:
        """Whether every cell of the wide form's indicators is a figure, or else says nothing."""
        texts = {cell for at in self.figures_at for cell in self.cells_at(at)}
        parse = cells.parser("figure", texts, self.sheet.delimiter, self.options.rules)
        try:
            list(map(parse, texts))
        except cells.CellError:
            return False
        return True

    def table(self, findings: Findings) -> Table | None:
        table = super().table(findings)
        if table is None or not self.figures_at:
            return table
        headers = [self.shown[at] for at in self.figures_at]
        findings.note(table.source, "wide_indicators", headers=headers)
        rows = [self.rows[number] for number in table.numbers]
        filled = [
            (it, at) for it, row in enumerate(rows) for at in self.figures_at if row[at].strip()
        ]
        added = {
            "indicator": TextColumn("indicator", [self.shown[at] for _, at in filled]),
            "value": TextColumn("value", [rows[index][at] for index, at in filled], headers),
        }
        return table.with_rows([index for index, _ in filled], added)

    def report(self, table: Table | None) -> TableReport:
        if table and self.figures_at:
            return self._wide_report(table, "indicator", "value")
        return super().report(table)

    def _understand(self) -> None:
        if "indicator" in self.claims:
            return
        labels = {at for name in _LABELS for _, at in self.claims.get(name, ())}
        self.claims.pop("value", None)
        self.figures_at = [
            at
            for at, header in enumerate(self.shown)
            if any(map(str.isalpha, header))
            and at not in labels
            and is_mostly(self.cells_at(at), cells.is_figure)
        ]

    def _own_id(self) -> str | None:
        """What a plain "id" stands for. Beside a department and no name, it is that one's code."""
        of_people = "department" not in self.claims or self._has_names()
        return super()._own_id() if of_people else None

    def _has_names(self) -> bool:
        return not self.claims.keys().isdisjoint(NAME_COLUMNS)

    def _missing(self) -> list[str]:
        needed = [] if self.figures_at else ["indicator", "value"]
        if self._has_names() or "department" not in self.claims:
            needed.append("researcher_id")
        return [column for column in needed if column not in (*self.claims, self._own_id())]

    def _refusal(self) -> BadDataError:
        return refused(self.place, "no_indicators", headers=self.named)
