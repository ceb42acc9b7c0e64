"""How the value of each department and committee has moved from run to run.

Two runs can differ by one person's grade, so a trend is for the office alone.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple, Self

from coshare.assessment.figures.values import Move
from coshare.assessment.settings import Settings
from coshare.graph_store.history import IndexedRun
from coshare.graph_store.protocol import Store
from coshare.graph_store.results import Run
from coshare.graph_store.scores import Score, ScoredKind, Scores

MOST_DRAWN = 12
"""The most runs in a chart. More could not be labelled, and would slow every page."""

Mismatch = Literal["rules", "scope"]
"""A setting that alone can move every value: the rules, or dividing the filed products only."""


def differences(run: Run, later: Run) -> tuple[Mismatch, ...]:
    """What keeps the values of two runs from being comparable. Their accuracy does not."""
    found: list[Mismatch] = []
    if run.settings["rules"] != later.settings["rules"]:
        own, rules = Settings.from_record(run.settings), Settings.from_record(later.settings).rules
        if not replace(own, rules=rules).agree_with(run.settings):
            found.append("rules")
    if bool(run.settings.get("filed_only")) != bool(later.settings.get("filed_only")):
        found.append("scope")
    return tuple(found)


class Point(NamedTuple):
    """One group in one run."""

    run: Run
    score: Score | None
    """None if the run had no such group."""
    differences: tuple[Mismatch, ...]
    """What keeps this run from being comparable with the one that the trend leads up to."""
    move: Move | None
    """The change from the last comparable point. None unless this one is comparable too."""


@dataclass(frozen=True)
class Trends:
    """The groups' scores in some finished runs, each run set against a `reference` run."""

    runs: Sequence[Run]
    """Oldest first."""
    scores: Mapping[str, Scores]
    """By the id of the run."""
    reference: Run
    among: int
    """How many finished runs these were picked from."""

    @classmethod
    def up_to(cls, store: Store, run: Run, most: int | None = MOST_DRAWN) -> Self:
        """The trends that end at this run, over `most` runs as `picked`, or for None over all."""
        earlier = [
            it for it in reversed(store.entries()) if it.finished and it.number <= run.number
        ]
        return cls.of(store, earlier if most is None else picked(earlier, most), run, len(earlier))

    @classmethod
    def of(cls, store: Store, entries: Sequence[IndexedRun], reference: Run, among: int) -> Self:
        """The trends over these entries. A run that expires while they are read is left out."""
        ids = [entry.id for entry in entries]
        runs, scores = store.runs(ids), store.scores(ids)
        return cls([run for run in reversed(runs) if run.id in scores], scores, reference, among)

    @cached_property
    def differences(self) -> dict[str, tuple[Mismatch, ...]]:
        """By run, what keeps it from being comparable with the reference."""
        return {run.id: differences(run, self.reference) for run in self.runs}

    @cached_property
    def is_guessed(self) -> bool:
        """Whether any of the values rests on a guess."""
        return any(it.value.grade_std for run in self.runs for *_, it in self.groups_in(run))

    def names(self, kind: ScoredKind) -> list[str]:
        """The groups that any of the runs had."""
        return sorted({name for run in self.runs for name in self.scores[run.id].get(kind, ())})

    def points(self, kind: ScoredKind, name: str) -> list[Point]:
        """One group's trend, with a point for each run."""
        points: list[Point] = []
        last: Score | None = None
        for run in self.runs:
            score, unlike = self.scores[run.id].get(kind, {}).get(name), self.differences[run.id]
            comparable = None if unlike else score
            move = Move(last.value, comparable.value) if last and comparable else None
            points.append(Point(run, score, unlike, move))
            last = comparable or last
        return points

    def groups_in(self, run: Run) -> Iterator[tuple[ScoredKind, str, Score]]:
        """The departments of one run, and then its committees, by name."""
        for kind, table in self.scores[run.id].items():
            yield from ((kind, name, table[name]) for name in sorted(table))


def picked(entries: Sequence[IndexedRun], most: int) -> list[IndexedRun]:
    """The first and the last entry, as many named ones as fit, and others at even steps.

    >>> entries = [IndexedRun(f"{n}-", "", "Spring" if n == 2 else None) for n in range(1, 11)]
    >>> [entry.number for entry in picked(entries, 5)]
    [1, 2, 4, 8, 10]
    """
    if len(entries) <= most:
        return list(entries)
    first, *between, last = entries
    named = _evenly([it for it in between if it.name], most - 2)
    others = _evenly([it for it in between if not it.name], most - 2 - len(named))
    return sorted([first, *named, *others, last], key=lambda entry: entry.number)


def _evenly(entries: Sequence[IndexedRun], count: int) -> Sequence[IndexedRun]:
    """The middle one of each of `count` equal stretches."""
    if len(entries) <= count:
        return entries
    return [entries[(2 * step + 1) * len(entries) // (2 * count)] for step in range(count)]
