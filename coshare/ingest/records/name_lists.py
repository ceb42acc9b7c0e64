"""Split a cell into its authors' names. A comma may stand between two authors or within one."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from coshare.ingest.formats import ExportFormat

_SEPARATORS = ("||", ";", "|", " // ", " / ")
_CONJUNCTION = re.compile(r",? (?:and|&) |(?<=\.),? (?:ed?|y) ")
_SUFFIX = re.compile(r", ?(Jr|Sr|II|III)\.?(?=,|$)")
_DOTTED_INITIALS = re.compile(r"([^\W\d]\.-?)+[^\W\d]?|[^\W\d](-[^\W\d]\.?)?")


class ListStyle(NamedTuple):
    """How one column writes its lists."""

    separator: str | None = None
    commas_part_authors: bool = False
    """Whether "Anna Alfa, Bruno Beta" is two authors, and not one with two surnames."""


def style_of(export: ExportFormat, cells: Iterable[str | None]) -> ListStyle:
    """The style of a column of authors.

    "Anna Alfa, Bruno Beta" is taken for two authors only if no cell has another separator, every
    piece between commas has several words, and some cell has an odd number of pieces.
    """
    if export.separator or export.row_per_author:
        return ListStyle(export.separator)
    telling = False
    for cell in filter(None, cells):
        pieces = [piece for part in _parts(cell) for piece in part]
        if _separator(cell) or not all(" " in piece for piece in pieces):
            return ListStyle()
        telling |= len(pieces) % 2 == 1
    return ListStyle(commas_part_authors=telling)


def split_names(cell: str, style: ListStyle) -> list[str]:
    """The names in a cell.

    >>> split_names("Alfa A.B., De Beta C.", ListStyle())
    ['Alfa A.B.', 'De Beta C.']
    >>> split_names("Alfa, Anna, De Beta, B. and Gamma, G.", ListStyle())
    ['Alfa, Anna', 'De Beta, B.', 'Gamma, G.']
    """
    if not cell:
        return []
    if separator := style.separator or _separator(cell):
        names = [name.strip() for name in cell.removesuffix(";").split(separator)]
        return names if style.separator else [it for name in names for it in _unnested(name)]
    parts = _parts(cell)
    pieces = [piece for part in parts for piece in part]
    all_whole = all(" " in piece and not _is_initials(piece) for piece in pieces)
    if style.commas_part_authors or (all_whole and len(pieces) > 2 and not _are_pairs(parts)):
        return pieces
    return [name for part in parts for name in _paired(part)]


def names_on_a_line(line: str) -> list[str]:
    """The names on a line that should hold one. It is split only if it is evidently a list.

    >>> names_on_a_line("Alfa, A. and Beta, B."), names_on_a_line("Tides and Winds Team")
    (['Alfa, A.', 'Beta, B.'], ['Tides and Winds Team'])
    """
    if ";" in line:
        return [it for name in line.split(";") if name.strip() for it in _unnested(name.strip())]
    names = split_names(line, ListStyle())
    personal = all("," in name or _has_initials(name) for name in names if name)
    in_full = len(names) > 2 and all(1 <= name.count(" ") <= 2 for name in names)
    return names if len(names) > 1 and (personal or in_full) else [line]


def _unnested(name: str) -> list[str]:
    """A list of names with initials split at its commas, and any other name as it is.

    PubMed sets only a group off with a semicolon: "Alfa A, Beta B; The Gamma Team".
    """
    pieces = [piece.strip() for piece in name.split(",")]
    return pieces if all(piece and _has_initials(piece) for piece in pieces) else [name]


def _separator(cell: str) -> str | None:
    return next((separator for separator in _SEPARATORS if separator in cell), None)


def _parts(cell: str) -> list[list[str]]:
    """The stretches between conjunctions, each cut at its commas."""
    parts = _CONJUNCTION.split(_SUFFIX.sub("", cell))
    return [[piece.strip() for piece in part.split(",") if piece.strip()] for part in parts]


def _are_pairs(parts: Sequence[Sequence[str]]) -> bool:
    """Whether each part is a surname and given names: "De Alfa, Anna and De Beta, Gian Luca"."""
    return all(len(part) == 2 for part in parts)


def _paired(pieces: Sequence[str]) -> Iterator[str]:
    """Join each surname to the given names after it. A name with initials is whole already."""
    at = 0
    while at < len(pieces):
        piece, following = pieces[at], pieces[at + 1 : at + 3]
        # The name of a group has no given names: "The Alfa Team, Beta, B."
        group = len(following) == 2 and " " in piece and _is_initials(following[1])
        # "O Beta, Bruno" only seems to have an initial.
        initialled = _has_initials(piece) and ("." in piece or " " in "".join(following[:1]))
        whole = not following or ((group or initialled) and not _is_initials(following[0]))
        yield piece if whole else f"{piece}, {following[0]}"
        at += 1 if whole else 2


def _is_initials(piece: str) -> bool:
    return all(word.isupper() and _DOTTED_INITIALS.fullmatch(word) for word in piece.split())


def _has_initials(piece: str) -> bool:
    """Whether a name comes with initials, as "A. Alfa", "Alfa A.B." and "Alfa AB" do."""
    first, *others = piece.split()
    last = others[-1] if others else ""
    undotted = last.isupper() and len(last) <= 3 and not piece.isupper()
    return bool(others) and (_is_initials(first) or _is_initials(last) or undotted)
