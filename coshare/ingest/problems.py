"""What is wrong with a delivery or worth knowing, gathered so that one attempt shows all of it.

Problems stop an import, and notes do not. Each is a code with fields, worded by `wording`.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from coshare.errors import InputError
from coshare.export.cells import csv_text
from coshare.ingest.wording import catalogue, fill

EXAMPLES_OF_A_CAUSE = 3


class Place(NamedTuple):
    """A file, sheet or SQL table, and a row of it as a spreadsheet would number it."""

    source: str
    row: int | None = None

    def worded(self, language: str) -> str:
        words = catalogue(language)["words"]
        source = self.source.replace(", sheet ", f", {words['sheet']} ") or str(words["input"])
        return source if self.row is None else f"{source}, {words['row']} {self.row}"

    def __str__(self) -> str:
        return self.worded("en")


WHOLE_INPUT = Place("")


@dataclass(frozen=True)
class Problem:
    place: Place
    fault: str
    """What is wrong, with the column and the value, in English."""
    remedy: str
    code: str = ""
    """Empty for a problem that has no other wording, such as the answer of a database."""
    fields: Mapping[str, Any] = field(default_factory=dict, compare=False)

    @classmethod
    def coded(cls, place: Place, code: str, /, **fields: Any) -> Self:
        return cls(place, *_fault_and_remedy(code, fields, "en"), code, fields)

    def parts(self, language: str) -> tuple[str, str]:
        """The fault and the remedy."""
        if not self.code:
            return self.fault, self.remedy
        return _fault_and_remedy(self.code, self.fields, language)

    def worded(self, language: str) -> str:
        fault, remedy = self.parts(language)
        return f"{self.place.worded(language)}: {fault}. {remedy}."

    def __str__(self) -> str:
        return f"{self.place}: {self.fault}. {self.remedy}."


class Note(str):
    """What was assumed, left out or found. It is its English sentence, and can be reworded."""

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
        return self.code in catalogue("en")["warnings"]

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


@dataclass
class Findings:
    problems: list[Problem] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    tables: list[TableReport] = field(default_factory=list)

    def problem(self, place: Place, code: str, /, **fields: Any) -> None:
        self.problems.append(Problem.coded(place, code, **fields))

    def note(self, source: str, code: str, /, **fields: Any) -> None:
        """An empty source stands for the whole delivery."""
        self.notes.append(Note.coded(source, code, **fields))


class BadDataError(InputError):
    """The data has `problems`. The message shows a few examples of each cause."""

    def __init__(self, problems: Iterable[Problem], findings: Findings | None = None) -> None:
        self.problems = tuple(problems)
        self.findings = findings or Findings()
        """What had been learnt of the input by then, which often explains the problems."""
        super().__init__(self.problems)

    @property
    def abridged(self) -> bool:
        """Whether the message leaves some problems out."""
        return any(len(cause) > EXAMPLES_OF_A_CAUSE for cause in by_cause(self.problems))

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return str(self.problems[0])
        lines = [f"The input has {len(self.problems):,} problems:"]
        for cause in by_cause(self.problems):
            lines += map(str, cause[:EXAMPLES_OF_A_CAUSE])
            if more := cause[EXAMPLES_OF_A_CAUSE:]:
                lines.append(f"{Place(more[0].place.source)}: {len(more):,} more of this kind.")
        return "\n  ".join(lines)


def refused(place: Place | str, code: str, /, **fields: Any) -> BadDataError:
    """The error for a source that cannot be read any further."""
    where = Place(place) if isinstance(place, str) else place
    return BadDataError([Problem.coded(where, code, **fields)])


def refusal(source: str, fault: str, remedy: str, row: int | None = None) -> BadDataError:
    """Like `refused`, for a fault that is told in a server's own words."""
    return BadDataError([Problem(Place(source, row), fault, remedy)])


def by_cause(problems: Iterable[Problem]) -> list[list[Problem]]:
    """Group the problems that one kind of correction to one column of one source would mend."""
    causes = defaultdict(list)
    for problem in problems:
        column = problem.fields.get("header") or problem.fields.get("column")
        causes[problem.place.source, problem.code or problem.remedy, column].append(problem)
    return [sorted(cause, key=lambda problem: problem.place.row or 0) for cause in causes.values()]


def as_csv(problems: Iterable[Problem], language: str = "en") -> str:
    """Every problem, cause by cause, as a table to work through in a spreadsheet."""
    rows = (
        (
            Place(each.place.source).worded(language),
            each.place.row,
            each.code,
            *each.parts(language),
        )
        for cause in by_cause(problems)
        for each in cause
    )
    return csv_text([catalogue(language)["words"]["problem_columns"], *rows])


def _fault_and_remedy(code: str, fields: Mapping[str, Any], language: str) -> tuple[str, str]:
    fault, remedy = catalogue(language)["problems"][code]
    fields = {
        name: value.worded(language) if isinstance(value, Place) else value
        for name, value in fields.items()
    }
    return fill(fault, fields, language), fill(remedy, fields, language)


def _sentence(source: str, code: str, fields: Mapping[str, Any], language: str) -> str:
    sections = (catalogue(language)[name] for name in ("notes", "warnings", "evidence"))
    text = fill(next(section[code] for section in sections if code in section), fields, language)
    return f"{Place(source).worded(language)}: {text}" if source else text
