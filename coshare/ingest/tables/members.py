"""Find the columns that say what somebody is to a PhD committee: role, external and coordinator.

Lists have such headers for other purposes too, and an "External" may be a reviewer. So they play no
part in telling which table a sheet holds, and no cell of theirs is ever a reason to refuse it.
"""

import re
from collections.abc import Mapping, Sequence
from functools import cache

from coshare.assessment.committees.roles import role_of
from coshare.ingest.columns import COLUMNS, MEMBER_COLUMNS, SCHEMAS
from coshare.ingest.folding import fold
from coshare.ingest.tables.table import Kind, Part, Table, TextColumn
from coshare.ingest.vocabulary import LOOSE, header_key

_NUMERAL = re.compile(r"(i|ii|1|2|prima|seconda)a?")
_PART_WORDS: Mapping[Part, str] = {
    "coordinator": "coordinator, coordinatore, coordinatrice, chair",
    "external": "external, external member, esterno, esterna, membro esterno, componente esterno, "
    "componente esterna",
    "member": "member, internal, internal member, deputy chair, deputy coordinator, membro, "
    "componente, interno, interna, membro interno, componente interno, componente interna, "
    "vice coordinatore, vicecoordinatore, vice coordinatrice, vicecoordinatrice",
}
_PARTS = {fold(word): part for part, words in _PART_WORDS.items() for word in words.split(",")}


def member_claims(kind: Kind | None, free: Mapping[int, str]) -> dict[str, list[tuple[int, int]]]:
    """The claims to a member's columns of the headers that are still `free`, given by position."""
    columns = SCHEMAS[kind].columns if kind and kind != "export" else ()
    claims: dict[str, list[tuple[int, int]]] = {}
    for at, header in free.items():
        if (column := member_column(header)) and column in columns:
            claims.setdefault(column, []).append((LOOSE, at))
    return claims


def is_incidental(kind: Kind | None, column: str) -> bool:
    """Whether a column only describes a member, so that a fault in it is a note and no problem."""
    of_a_list = kind == "committees" and column not in SCHEMAS["committees"].required
    return of_a_list or column in MEMBER_COLUMNS


def member_column(header: str) -> str | None:
    """Which of `role`, `external` and `coordinator` a header stands for, if any."""
    return _meanings().get(header_key(header))


def part_of(cell: str) -> Part | None:
    """The part on a committee that a cell names, as "Coordinatrice" does and "Reader" does not."""
    return _PARTS.get(fold(cell))


def take_parts(table: Table, rivals: Sequence[TextColumn]) -> None:
    """Tell the parts from the posts in the columns of roles of a list of committees.

    "Ruolo" may hold either, and "Qualifica" beside it the other. Other tables stay as they are.
    """
    if table.kind != "committees" or not rivals:
        return
    rows = zip(table.places, *(column.cells for column in rivals), strict=True)
    table.parts = {place: it for place, *cells in rows for it in filter(None, map(part_of, cells))}
    posts = [
        column._replace(cells=["" if part_of(cell) else cell for cell in column.cells])
        for column in rivals
    ]
    table.columns["role"] = best_roles(posts)


def best_roles(rivals: Sequence[TextColumn]) -> TextColumn:
    """Of columns such as "Ruolo" and "Fascia", the one in which most roles are recognised.

    Another fills in the cells in which that one has none.
    """
    columns = sorted(
        map(_with_fascia, rivals), key=lambda it: -sum(bool(role_of(cell)) for cell in it.cells)
    )
    rows = zip(*(column.cells for column in columns), strict=True)
    cells = [next(filter(role_of, row), row[0]) for row in rows]
    return TextColumn(columns[0].header, cells, [column.header for column in columns[1:]])


def _with_fascia(column: TextColumn) -> TextColumn:
    """The column with "II" as "II fascia" under that header, as a bare numeral says nothing."""
    if header_key(column.header) != "fascia":
        return column
    cells = [f"{it.strip()} fascia" if _NUMERAL.fullmatch(fold(it)) else it for it in column.cells]
    return column._replace(cells=cells)


@cache
def _meanings() -> Mapping[str, str]:
    declared = ((name, COLUMNS[name].input) for name in MEMBER_COLUMNS)
    return {
        fold(header): name
        for name, given in declared
        for header in (name, *(given.headers.split(",") if given else ()))
    }
