"""Where several columns could be the one meant: choose on evidence, or refuse by name."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from coshare.assessment.grades.scale import Scale
from coshare.assessment.rules.model import Rules
from coshare.ingest.columns import AUTHOR_ID_COLUMNS, SCHEMAS
from coshare.ingest.problems import Findings, Place, refused
from coshare.ingest.tables import cells
from coshare.ingest.tables.table import Table, TextColumn
from coshare.ingest.vocabulary import MAPPED, SYNONYM, header_key

_DECISIVE = ("department", "quota", "fte")
"""The columns that change the results, so that our own name does not outrank a sure synonym."""
_DESCRIPTIVE = ("type", "note", "authors")
"""The columns for which any of the rivals will do."""


class RivalColumn(NamedTuple):
    """A column of a sheet, with the rank of its header's claim to a column of ours."""

    rank: int
    column: TextColumn


def choose(
    name: str, rivals: Sequence[RivalColumn], place: Place, rules: Rules, findings: Findings
) -> TextColumn:
    """The rival that gives our column `name`. Raises `BadDataError` if the best ones disagree.

    An empty column gives way to a filled one. Columns of ISSNs are joined, and so are numbered
    columns of author ids. Scores go by what fits the rules.
    """
    rivals = sorted(rivals, key=lambda rival: rival.rank)
    if len(rivals) == 1:
        return rivals[0].column
    if rivals[0].rank != MAPPED:
        rivals = [rival for rival in rivals if any(map(str.strip, rival.column.cells))] or rivals
        if name == "score":
            return _choose_score([rival.column for rival in rivals], place, rules, findings)
        if name == "issn":
            return _joined([rival.column for rival in rivals])
    best = rivals[0].rank
    worst = max(best, SYNONYM) if name in _DECISIVE and best != MAPPED else best
    closest = [rival.column for rival in rivals if rival.rank <= worst]
    numbered = any(rival.column.header[-1:].isdecimal() for rival in rivals)
    if numbered and name in AUTHOR_ID_COLUMNS and best != MAPPED:
        return _joined([rival.column for rival in rivals])
    if name not in _DESCRIPTIVE and len({_stripped(column) for column in closest}) > 1:
        raise refused(place, "rival_columns", headers=[it.header for it in closest], column=name)
    return closest[0]


def choose_ids(table: Table, tables: Sequence[Table], findings: Findings) -> None:
    """Decide between a plain "id" and a more telling header, such as "Matricola".

    The ids are the column whose values the other tables cite most, then the one that is headed as
    they head it, then the one that does not just number the rows. Raises `BadDataError` if nothing
    decides.
    """
    if table.plain_id is None or table.kind == "export":
        return
    name = SCHEMAS[table.kind].own_id or ""
    plain, telling = table.plain_id, table.columns[name]
    references = [
        other.columns[column]
        for other in tables
        for column in ((name, "staff_number") if name == "researcher_id" else (name,))
        if other.kind != table.kind and column in other.columns
    ]
    cited = {cell.strip() for column in references for cell in column.cells}
    headers = {header_key(column.header) for column in references}

    def merit(column: TextColumn) -> tuple[int, bool, bool]:
        named_alike = header_key(column.header) in headers
        return len(cited.intersection(_stripped(column))), named_alike, not _numbers_rows(column)

    if _stripped(plain) == _stripped(telling) or not all(_stripped(telling)):
        chosen = plain
    elif merit(plain) != merit(telling):
        chosen = max(plain, telling, key=merit)
    elif name == "publication_id" and not merit(plain)[0]:
        chosen = plain  # the other is its id in some database
    else:
        rivals = [plain.header, telling.header]
        raise refused(table.source, "rival_columns", headers=rivals, column=name)
    table.columns[name] = chosen
    if chosen is telling:
        findings.note(table.source, "id_chosen", chosen=telling.header, other=plain.header)


def _joined(columns: Sequence[TextColumn]) -> TextColumn:
    """One list from columns such as "Scopus ID 1" and "Scopus ID 2", or "ISSN" and "eISSN"."""
    columns = sorted(columns, key=lambda it: it.header[-1] if it.header[-1].isdecimal() else "")
    rows = zip(*map(_stripped, columns), strict=True)
    lists = [";".join(it for it in row if it and not cells.is_placeholder(it)) for row in rows]
    return TextColumn(columns[0].header, lists, [column.header for column in columns[1:]])


def _choose_score(
    columns: Sequence[TextColumn], place: Place, rules: Rules, findings: Findings
) -> TextColumn:
    """The column of scores among rivals such as "Score" and "Class".

    One with figures above the top class gives way to one that fits the rules. Those that fit must
    agree, and then one with classes is preferred.
    """
    first, top = columns[0], max(rules.classes.values(), default=float("inf"))
    readable = [(column, scores) for column in columns if (scores := _scores(column, rules))]
    if readable and not _has_marks(readable[0][1], rules):
        readable = [it for it in readable if not _has_marks(it[1], rules)]
    fitting = [(column, scores) for column, scores in readable if max(_values(scores)) <= top]
    rivals = fitting or readable
    if not rivals or readable[0][0] is not first:
        return first  # its problems are reported cell by cell
    if len({tuple(score and score.value for score in scores) for _, scores in rivals}) > 1:
        headers = [column.header for column, _ in rivals]
        raise refused(place, "rival_columns", headers=headers, column="score")
    chosen, _ = max(rivals, key=lambda rival: any(it and it.merit_class for it in rival[1]))
    if rivals[0][0] is not first:
        findings.note(
            place.source, "score_chosen", chosen=chosen.header, other=first.header, rules=rules.name
        )
    return chosen


def _scores(column: TextColumn, rules: Rules) -> list[cells.ParsedScore | None]:
    """The score in each cell, or an empty list unless the column has scores and nothing else."""
    texts = set(column.cells)
    parse = cells.parser("score", texts, None, rules)
    try:
        values = {text: parse(text) for text in texts}
    except cells.CellError:
        return []
    return [values[cell] for cell in column.cells] if any(values.values()) else []


def _has_marks(scores: Collection[cells.ParsedScore | None], rules: Rules) -> bool:
    """Whether a column has marks such as "B+" or "?", which one of remarks may have as well."""
    scale = Scale(rules)
    return any(it and it.merit_class and scale.named(it.merit_class) is None for it in set(scores))


def _values(scores: Collection[cells.ParsedScore | None]) -> list[float]:
    return [score.value for score in scores if score]


def _stripped(column: TextColumn) -> tuple[str, ...]:
    return tuple(map(str.strip, column.cells))


def _numbers_rows(column: TextColumn) -> bool:
    """Whether a column merely counts the rows, from 0 or from 1."""
    count = len(column.cells)
    numbers = {cell.strip().removesuffix(".0") for cell in column.cells}
    return any(numbers == set(map(str, range(first, first + count))) for first in (0, 1))
