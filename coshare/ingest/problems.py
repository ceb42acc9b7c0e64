"""What is wrong with a delivery, gathered so that one attempt shows all of it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from coshare.errors import InputError

SHOWN_FOR_EACH_SOURCE = 10


class Place(NamedTuple):
    """A file, sheet or SQL table, and a row of it as a spreadsheet would number it."""

    source: str
    row: int | None = None

    def __str__(self) -> str:
        return self.source if self.row is None else f"{self.source}, row {self.row}"


class Problem(NamedTuple):
    place: Place
    fault: str
    """What is wrong, with the column and the value."""
    remedy: str

    def __str__(self) -> str:
        return f"{self.place}: {self.fault}. {self.remedy}."


class BadDataError(InputError):
    """The data has `problems`. The message shows the first few of each source, or all."""

    def __init__(self, problems: Iterable[Problem], show_all: bool = False) -> None:
        self.problems = tuple(problems)
        self.show_all = show_all
        super().__init__(self.problems, show_all)

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return str(self.problems[0])
        by_source = defaultdict(list)
        for problem in self.problems:
            by_source[problem.place.source].append(problem)
        lines = [f"The input has {len(self.problems):,} problems:"]
        for source, problems in by_source.items():
            problems.sort(key=lambda problem: problem.place.row or 0)
            shown = problems if self.show_all else problems[:SHOWN_FOR_EACH_SOURCE]
            lines += map(str, shown)
            if hidden := len(problems) - len(shown):
                lines.append(f"{source}: {hidden:,} more, which `coshare import --dry-run` lists.")
        return "\n  ".join(lines)


def refusal(source: str, fault: str, remedy: str, row: int | None = None) -> BadDataError:
    """The error for a source that cannot be read any further."""
    return BadDataError([Problem(Place(source, row), fault, remedy)])


@dataclass
class Findings:
    """Problems stop an import. Notes tell the user what was assumed, left out or counted."""

    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def problem(self, place: Place, fault: str, remedy: str) -> None:
        self.problems.append(Problem(place, fault, remedy))

    def note(self, text: str) -> None:
        self.notes.append(text)
