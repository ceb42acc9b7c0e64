"""Tell the reviewers' columns of a wide sheet of reviews from the others.

A round, a rank or a panel's number passes for a mark as well. So bare numbers count only under a
header that says reviewer or grade, or where no column has better evidence.

A header such as "Average", "Agreed" or "Round" is never a reviewer's, unless it has the form
"Reviewer: NAME". Under "Grade 1", the name is in "Reviewer 1" if there is such a column.
"""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from coshare.assessment.grades.scale import Scale
from coshare.ingest.folding import fold
from coshare.ingest.tables.cells import is_awaited
from coshare.ingest.tables.marks import is_mostly

_DECLARED = re.compile(r"(?:reviewer|revisore) ?: ?(.+)", re.IGNORECASE)
_NUMBERED = re.compile(r"(?:review(?:er)?|grade|mark|score|revis(?:ore|ione)|voto|classe)(\d\d?)")
_OF_A_REVIEWER = re.compile(
    r"\b(reviewer|reader|assessor|referee|grade|mark|dr|prof|dott"
    r"|revisore|lettore|valutatore|voto)\b"
)
_OF_SOMETHING_ELSE = re.compile(
    r"\b(average|avg|mean|median|agreed|final[ei]?|consensus|moderated|total[ei]?|count|number"
    r"|diff\w*|min|max|reviews|reviewers|medi[ao]|mediana|concordat[ao]|numero|revisioni|revisori"
    r"|round|panel|batch|rank|ranking|confidence|priority|order|stage|phase|group|version|weight"
    r"|quartile|turno|tornata|lotto|ordine|posizione|fase|gruppo|gev|versione|affidabilità)\b"
)
_BARE_NUMBER = re.compile(r"[\d.,]+")


class GradeColumn(NamedTuple):
    """A column of one reviewer's grades, or of one class's probabilities."""

    at: int
    label: str
    """The reviewer or the class. Empty under a header such as "Grade 2"."""
    label_at: int | None = None
    """The column that names the reviewer instead, such as "Reviewer 2"."""


class Reviewers(NamedTuple):
    """The columns of a wide sheet of reviews, sorted by whether they are a reviewer's."""

    marking: Sequence[GradeColumn] = ()
    """The columns that are read as reviewers' marks."""
    idle: Sequence[GradeColumn] = ()
    """The columns with no mark at all, which may be those of reviewers who once gave some."""
    doubted: Sequence[str] = ()
    """The headers of the columns in which cells would pass for marks, but that are left out."""
    evident: bool = False
    """Whether more speaks for the `marking` ones than that they hold small numbers."""


def reviewers_among(columns: Mapping[int, tuple[str, Sequence[str]]], scale: Scale) -> Reviewers:
    """The reviewers among these columns, which are given by position as a header with its cells.

    One column alone is a reviewer's only under the header "Reviewer: NAME".
    """
    headers = {at: header for at, (header, _) in columns.items()}
    words = {at: header.lower().replace("_", " ") for at, header in headers.items()}
    declared = {at: it[1] for at in headers if (it := _DECLARED.fullmatch(headers[at]))}
    numbers = {at: it[1] for at in headers if (it := _NUMBERED.fullmatch(fold(headers[at])))}
    said = {at: {it.strip() for it in cells} for at, (_, cells) in columns.items()}

    def is_mark(cell: str) -> bool:
        return not is_awaited(cell) and scale.points(cell) is not None

    def has_evidence(at: int) -> bool:
        is_called_so = at in declared or at in numbers or _OF_A_REVIEWER.search(words[at])
        return bool(is_called_so) or not all(map(_BARE_NUMBER.fullmatch, filter(is_mark, said[at])))

    def has_some_marks(at: int) -> bool:
        """Marks among remarks such as "not read", and not small numbers among larger ones."""
        others = {cell for cell in said[at] if not is_mark(cell)}
        return others != said[at] and not any(map(_BARE_NUMBER.fullmatch, others))

    idle = [at for at in columns if all(map(is_awaited, said[at]))]
    marks = [
        at
        for at, (_, cells) in columns.items()
        if at not in idle and (at in declared or is_mostly(cells, is_mark))
    ]
    likely = [at for at in marks if at in declared or not _OF_SOMETHING_ELSE.search(words[at])]
    evident = list(filter(has_evidence, likely))
    taken = evident or likely
    names = {number: at for at, number in numbers.items() if at not in (*marks, *idle)}

    def grade_column(at: int) -> GradeColumn:
        if at in numbers:
            return GradeColumn(at, "", names.get(numbers[at]))
        return GradeColumn(at, declared.get(at, headers[at]))

    left_out = (at for at in columns if at not in taken)
    doubted = [headers[at] for at in left_out if at in marks or has_some_marks(at)]
    if len(taken) + len(doubted) < 2 and declared.keys().isdisjoint(taken):
        return Reviewers()
    return Reviewers(
        list(map(grade_column, taken)), list(map(grade_column, idle)), doubted, bool(evident)
    )
