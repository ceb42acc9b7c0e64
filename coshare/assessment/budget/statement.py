"""A budget's amounts as every door shows them: with their working, ranges, run and caveats."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from coshare.assessment.budget.apportionment import Apportionment, Working
from coshare.assessment.budget.figures import figures_of, indicator
from coshare.assessment.budget.model import INDICATOR, MEASURES, Budget, Settlement, label, money
from coshare.assessment.budget.ranges import Interval, Ranges, Ratio, scores_of
from coshare.assessment.figures.spreads import Correlations, Spread
from coshare.assessment.figures.values import is_exact
from coshare.errors import InputError
from coshare.graph_store.office import Office
from coshare.graph_store.results import Results
from coshare.graph_store.selection import Forecasts
from coshare.messages import Message
from coshare.text import spelled_as_known, spelling


class Line(NamedTuple):
    """One department's amount. A range is None where nothing of its kind moves any amount."""

    working: Working
    previous: Decimal | None
    likely: tuple[Decimal, Decimal] | None = None
    """The amount's interval at the run's confidence, given the guesses."""
    proven: tuple[Decimal, Decimal] | None = None
    """The interval in which the amount would lie if every value were exact, given the guesses."""
    by_grades: Spread | None = None
    """What the grades that are guesses may do to it. Neither interval includes this."""


@dataclass(frozen=True)
class Statement:
    """A budget's amounts for one run, with all that is shown beside them."""

    apportionment: Apportionment
    run_id: str
    lines: tuple[Line, ...]
    """A line for each department, the largest amount first."""
    caveats: tuple[str, ...]
    """What must be said of the run, as codes under `budgets.caveat`."""
    notes: tuple[Message, ...]
    """Notes on the departments that are treated apart, or have no share."""
    is_settled: bool = False
    """Whether these are the amounts that the office has made final."""
    run_name: str | None = None
    confidence: float | None = None
    """The chance that all the likely intervals hold."""

    @property
    def budget(self) -> Budget:
        return self.apportionment.budget

    @property
    def is_stale(self) -> bool:
        """Whether the data or the rules have changed since the run, or had when it was settled."""
        return "stale" in self.caveats

    @property
    def settlement(self) -> Settlement:
        """What the budget keeps if it is settled on these amounts."""
        return Settlement(
            self.run_id, self.apportionment.figures, self.apportionment.cents, self.caveats
        )

    def line(self, department: str) -> Line:
        """The line of a department, in any spelling. Raises `InputError` if it has no share."""
        lines = {line.working.department: line for line in self.lines}
        if line := lines.get(spelled_as_known(department, lines)):
            return line
        raise InputError.coded("budgets.no_share", department=department, known=sorted(lines))


def statement_of(budget: Budget, results: Results, office: Office, *, stale: bool) -> Statement:
    """A budget divided by a run, and by the indicators that the office has now."""
    apportionment = Apportionment(budget, figures_of(budget, results, office))
    scores = scores_of(budget, results.groups, _forecasts(results))
    ranges, names = Ranges(budget, apportionment.figures, scores), apportionment.figures.departments
    spreads = ranges.by_grades(Correlations.of(results, "departments"), [{it} for it in names])
    lines = [
        line._replace(by_grades=it) for line, it in zip(_lines(apportionment), spreads, strict=True)
    ]
    if inexact := set(_inexact(scores)):
        likely, proven = ranges.likely(), ranges.proven()
        lines = [
            it._replace(likely=_in_cents(likely[name], it), proven=_in_cents(proven[name], it))
            for name, it in zip(names, lines, strict=True)
        ]
    caveats = {
        "stale": stale,
        "filed_only": scores and results.run.settings.get("filed_only"),
        "citations": scores and any(item.score_estimated for item in results.divided),
        "guesses": spreads[0],
        "estimates": "shapley" in inexact,
        "selections": "official" in inexact,
    }
    return Statement(
        apportionment,
        results.run.id,
        _largest_first(lines),
        tuple(code for code, applies in caveats.items() if applies),
        (*_on_figures(apportionment), *_on_absent(budget, results, office)),
        run_name=results.run.name,
        confidence=1 - results.run.settings["delta"],
    )


def settled_statement(budget: Budget) -> Statement | None:
    """The final amounts, with the working as it was then. None for a budget that is still open."""
    if not (settled := budget.settled):
        return None
    apportionment = Apportionment(budget, settled.figures)
    lines, notes = _largest_first(_lines(apportionment)), tuple(_on_figures(apportionment))
    return Statement(apportionment, settled.run, lines, settled.caveats, notes, is_settled=True)


def _lines(apportionment: Apportionment) -> list[Line]:
    previous = {name: money(cents) for name, cents in apportionment.figures.previous.items()}
    return [
        Line(apportionment.working(it), previous.get(it))
        for it in apportionment.figures.departments
    ]


def _largest_first(lines: list[Line]) -> tuple[Line, ...]:
    return tuple(sorted(lines, key=lambda line: -line.working.amount))


def _forecasts(results: Results) -> Forecasts | None:
    """The forecasts of the official scores, which follow the filed list if there is one."""
    if not (advice := results.advice):
        return None
    return advice.filed_forecast if results.dataset.office.filed else advice.forecast


def _inexact(scores: Mapping[str, Mapping[str, Ratio]]) -> Iterator[str]:
    """The kinds of score of which some are known only to lie in an interval."""
    for figure, own in scores.items():
        if not all(is_exact(score.value) for score in own.values()):
            yield MEASURES[figure].count


def _in_cents(ends: Interval, line: Line) -> tuple[Decimal, Decimal]:
    """An amount's interval, rounded outwards, since the true amount would be rounded too."""
    low, high = (round(100 * end, 3) for end in ends)
    amount = line.working.amount
    return min(amount, money(math.floor(low))), max(amount, money(math.ceil(high)))


def _on_figures(apportionment: Apportionment) -> Iterator[Message]:
    """Notes on whoever has no share, lacks a figure or is new. A settled budget has them too."""
    budget, figures = apportionment.budget, apportionment.figures
    names = figures.departments
    if figures.unplaced:
        yield Message("budgets.note.no_department", count=figures.unplaced)
    if figures.closed:
        yield Message("budgets.note.only_former", departments=figures.closed)
    for figure in budget.figures:
        if lacking := [name for name in names if name not in figures.values[figure]]:
            stand_in = budget.missing.get(figure)
            code = "budgets.note.needless" if stand_in is None else "budgets.note.stand_in"
            yield Message(code, figure=label(figure), departments=lacking, number=stand_in)
    for number, (part, points) in enumerate(
        zip(budget.parts, apportionment.points, strict=True), 1
    ):
        below = [name for name in names if (points[name].mean or 0) < 0]
        if below and not part.at_least:
            yield Message("budgets.note.negative", part=number, departments=below)
    if budget.previous:
        if new := [name for name in names if not figures.previous.get(name)]:
            yield Message("budgets.note.new", departments=new)
        if closed := {it: cents for it, cents in figures.previous.items() if it not in names}:
            amount = money(sum(closed.values()))
            yield Message("budgets.note.closed", departments=sorted(closed), amount=amount)


def _on_absent(budget: Budget, results: Results, office: Office) -> Iterator[Message]:
    """Notes on the departments that the terms or an indicator name, and that the run lacks."""
    known = {spelling(name) for name in results.departments}
    if unknown := [name for name in budget.without if spelling(name) not in known]:
        yield Message("budgets.note.unknown_without", departments=unknown)
    for figure in budget.figures:
        if figure.startswith(INDICATOR):
            gone = sorted(name for name in indicator(office, figure) if spelling(name) not in known)
            if gone:
                yield Message("budgets.note.not_in_run", figure=label(figure), departments=gone)
