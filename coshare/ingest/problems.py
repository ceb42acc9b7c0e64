"""What is wrong with a delivery or worth knowing, gathered so that one attempt shows all of it.

Problems stop an import, and notes do not. Each is a code with fields. The catalogue has
a fault and a remedy for each code under `[import.problems]`, and a sentence for each under
`[import.notes]`, `[import.warnings]` or `[import.evidence]`.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Self

from coshare.errors import InputError
from coshare.export.cells import csv_text
from coshare.graph_store.model import Publication
from coshare.messages import Message, catalogue, say, speaker, worded

EXAMPLES_OF_A_CAUSE = 3
_CSV_COLUMNS = "source", "row", "code", "problem", "remedy"


class Origin(NamedTuple):
    """Where a record stands in a file that has no rows, and what that file calls it.

    >>> print(Place("a.bib", origin=Origin(8, "alfa2021")))
    a.bib, line 8 ('alfa2021')
    """

    number: int
    """The line on which the record begins, or else its position in the file. Both count from 1."""
    name: str = ""
    """The record's key, id or title."""
    unit: Literal["line", "record"] = "line"

    def worded(self, language: str) -> str:
        position = say(language, f"import.place.{self.unit}", number=self.number)
        if not self.name:
            return position
        return say(language, "import.place.named", position=position, name=self.name)


class Place(NamedTuple):
    """A file, sheet or SQL table, and in it a row as a spreadsheet would number it, or a record."""

    source: str
    """The name of the file, sheet or table. A `Message` if it holds our words, such as "sheet"."""
    row: int | None = None
    origin: Origin | None = None
    """The record, in place of a row, where the file has no rows."""

    def worded(self, language: str) -> str:
        source = worded(self.source, language) or say(language, "import.place.input")
        if self.origin:
            return say(language, "import.place.within", source=source, origin=self.origin)
        if self.row is None:
            return source
        return say(language, "import.place.row", source=source, row=self.row)

    def __str__(self) -> str:
        return self.worded("en")


WHOLE_INPUT = Place("")
"""The place of a problem that lies in no one file."""


@dataclass(frozen=True)
class Problem:
    """A fault of the input that stops the import, with its place and its remedy."""

    place: Place
    fault: str
    """What is wrong, with the column and the value, in English."""
    remedy: str
    code: str = ""
    """The problem's code in the catalogue. Empty if a caller made it from its own text."""
    fields: Mapping[str, Any] = field(default_factory=dict, compare=False)

    @classmethod
    def coded(cls, place: Place, code: str, /, **fields: Any) -> Self:
        return cls(place, *_fault_and_remedy(code, fields, "en"), code, fields)

    def parts(self, language: str) -> tuple[str, str]:
        """The fault and the remedy."""
        if not self.code:
            return worded(self.fault, language), worded(self.remedy, language)
        return _fault_and_remedy(self.code, self.fields, language)

    def worded(self, language: str) -> str:
        fault, remedy = self.parts(language)
        return f"{self.place.worded(language)}: {fault}. {remedy}."

    def __str__(self) -> str:
        return f"{self.place}: {self.fault}. {self.remedy}."


class Note(str):
    """A remark on what was assumed, left out or found. As a string it is its English sentence."""

    code: str
    fields: Mapping[str, Any]
    source: str

    @classmethod
    def coded(cls, source: str, code: str, /, **fields: Any) -> Self:
        note = cls(_sentence(source, code, fields, "en"))
        note.source, note.code, note.fields = source, code, fields
        return note

    @property
    def warning(self) -> bool:
        """Whether the result may be wrong unless somebody looks into it."""
        return f"import.warnings.{self.code}" in catalogue("en")

    def worded(self, language: str) -> str:
        return _sentence(self.source, self.code, self.fields, language)


@dataclass(frozen=True)
class TableReport:
    """What a file, sheet or SQL table was taken for."""

    source: str
    kind: str | None
    """One of our tables or "export", or None if that could not be told."""
    export: str | None
    """The title of the export's format."""
    rows: int
    used: Mapping[str, str]
    """The header of each column that was found."""
    unused: Sequence[str]
    columns: Sequence[str]
    """The columns to which a header may be mapped."""
    headers: Sequence[str] = ()
    mapped: Mapping[str, str] = field(default_factory=dict)
    """The part of `used` that is owed to a mapping."""
    header_row: int | None = None
    """The number of the header's row. None where the format has a header of its own."""
    top_rows: Mapping[int, str] = field(default_factory=dict)
    """By its number, how each row that could be the header begins."""


@dataclass
class Findings:
    """The problems, notes and recognised tables that the stages of an import have gathered."""

    problems: list[Problem] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    tables: list[TableReport] = field(default_factory=list)
    unscored: list[Publication] = field(default_factory=list)
    """The publications that are problems for want of a score."""

    def problem(self, place: Place, code: str, /, **fields: Any) -> None:
        self.problems.append(Problem.coded(place, code, **fields))

    def note(self, source: str, code: str, /, **fields: Any) -> None:
        """Add a note on one source, or with an empty source on the whole delivery."""
        self.notes.append(Note.coded(source, code, **fields))


class BadDataError(InputError):
    """The refusal of input that has `problems`. Its message shows a few examples of each cause."""

    def __init__(self, problems: Iterable[Problem], findings: Findings | None = None) -> None:
        self.problems = tuple(problems)
        self.findings = findings or Findings()
        """What had been learnt of the input by then, which often explains the problems."""
        super().__init__(self.problems)

    @property
    def abridged(self) -> bool:
        """Whether the message leaves some problems out."""
        return any(len(cause) > EXAMPLES_OF_A_CAUSE for cause in by_cause(self.problems))

    @property
    def message(self) -> Message:
        lines: list[Problem | Message] = []
        for cause in by_cause(self.problems):
            lines += cause[:EXAMPLES_OF_A_CAUSE]
            if more := cause[EXAMPLES_OF_A_CAUSE:]:
                place = Place(more[0].place.source)
                lines.append(Message("import.more_alike", place=place, count=len(more)))
        return Message("import.bad_data", count=len(self.problems), lines=lines)

    def __str__(self) -> str:
        return str(self.message)


def refused(place: Place | str, code: str, /, **fields: Any) -> BadDataError:
    """The error to raise for a source that cannot be read any further."""
    where = Place(place) if isinstance(place, str) else place
    return BadDataError([Problem.coded(where, code, **fields)])


def by_cause(problems: Iterable[Problem]) -> list[list[Problem]]:
    """Group the problems that one kind of correction to one column of one source would mend."""
    causes = defaultdict(list)
    for problem in problems:
        column = problem.fields.get("header") or problem.fields.get("column")
        causes[problem.place.source, problem.code or problem.remedy, column].append(problem)
    return [sorted(cause, key=_position) for cause in causes.values()]


def as_csv(problems: Iterable[Problem], language: str = "en") -> str:
    """Every problem, cause by cause, as a table to work through in a spreadsheet."""
    rows = (
        (
            Place(each.place.source).worded(language),
            each.place.origin.worded(language) if each.place.origin else each.place.row,
            each.code,
            *each.parts(language),
        )
        for cause in by_cause(problems)
        for each in cause
    )
    header = [say(language, f"import.problem_columns.{name}") for name in _CSV_COLUMNS]
    return csv_text([header, *rows])


def _position(problem: Problem) -> int:
    _, row, origin = problem.place
    return origin.number if origin else row or 0


def _fault_and_remedy(code: str, fields: Mapping[str, Any], language: str) -> tuple[str, str]:
    fault, remedy = catalogue(language)[f"import.problems.{code}"]
    return speaker(language).fill(fault, fields), speaker(language).fill(remedy, fields)


def _sentence(source: str, code: str, fields: Mapping[str, Any], language: str) -> str:
    keys = (f"import.{section}.{code}" for section in ("notes", "warnings", "evidence"))
    text = say(language, next(key for key in keys if key in catalogue(language)), **fields)
    return f"{Place(source).worded(language)}: {text}" if source else text
