"""Make tables of the sheets of a delivery, and report what each was taken for."""

from collections.abc import Sequence

from coshare.ingest.columns import TableName
from coshare.ingest.config import ReadOptions
from coshare.ingest.problems import BadDataError, Findings, Place
from coshare.ingest.sources.sheet import Sheet
from coshare.ingest.table_names import mentions_indicators, names_indicators
from coshare.ingest.tables.guesses import layout_of
from coshare.ingest.tables.indicators import IndicatorLayout
from coshare.ingest.tables.layout import Layout
from coshare.ingest.tables.rivals import choose_ids
from coshare.ingest.tables.table import Table


def recognise(
    sheets: Sequence[Sheet], options: ReadOptions, findings: Findings, kind: TableName | None = None
) -> list[Table]:
    """The tables among these sheets, or each sheet as a table of the given kind.

    A sheet that cannot be made out is a problem. Every sheet gets a `TableReport`.
    """
    if kind:
        layouts = [Layout(sheet, options, kind) for sheet in sheets]
    else:
        layouts = [it for sheet in sheets for it in _layouts_of(sheet, options, findings)]
    workbooks = {it.sheet.file for it in layouts if not kind and it.is_a_directors()}
    for file in sorted(workbooks):
        findings.problem(Place(file), "directors_workbook")
    layouts = [layout for layout in layouts if layout.sheet.file not in workbooks]
    tables: dict[int, Table] = {}
    for at, layout in enumerate(layouts):
        try:
            if table := layout.table(findings):
                tables[at] = table
        except BadDataError as error:
            findings.problems += error.problems
    for file in _files_unread(layouts):
        findings.problem(Place(file), "no_known_sheet")
    recognised = list(tables.values())
    for at, layout in enumerate(layouts):
        if table := tables.get(at):
            try:
                choose_ids(table, recognised, findings)
            except BadDataError as error:
                findings.problems += error.problems
            unused = _unused(table, recognised)
            if unused and not (table.export and table.export.recognised_by):
                findings.note(table.source, "columns_unused", headers=unused)
        findings.tables.append(layout.report(table))
    return recognised


def _layouts_of(sheet: Sheet, options: ReadOptions, findings: Findings) -> list[Layout]:
    """The layout of each table in a sheet. Only a staff list with indicators in it has two.

    Indicators in the wide form give way to any other table that the sheet passes for, unless that
    is a staff list. Then both are read, with a warning.
    """
    if not (mentions_indicators(sheet.name) or names_indicators(sheet.title)) or sheet.format_name:
        return list(filter(None, [layout_of(sheet, options, findings)]))
    own = IndicatorLayout(sheet, options, "indicators")
    if sheet.declared or (not own.is_refused() and (sheet.spare or not own.figures_at)):
        return [own]
    other = layout_of(sheet, options, findings)
    if other is None:
        return []
    if other.is_refused() or (other.is_skipped() and not own.is_refused()):
        return [own]
    if other.kind == "researchers" and not own.is_refused() and own.is_flawless():
        headers = [other.shown[at] for at in sorted(other.claimed_positions())]
        findings.note(sheet.source, "indicators_on_staff_list", headers=headers)
        return [other, own]
    if other.kind:
        findings.note(sheet.source, "indicators_unread", table=other.kind)
    return [other]


def _unused(table: Table, tables: Sequence[Table]) -> list[str]:
    """The headers of a table that no table of its sheet uses."""
    together = [it.unused for it in tables if it.sheet is table.sheet]
    return [header for header in table.unused if all(header in its for its in together)]


def _files_unread(layouts: Sequence[Layout]) -> list[str]:
    """The workbooks that were asked for by name, and of which every sheet is skipped."""
    named = [layout for layout in layouts if not layout.sheet.in_folder]
    read = {layout.sheet.file for layout in named if not layout.is_skipped()}
    return sorted({layout.sheet.file for layout in named} - read)
