"""An explanation as a page, as text for a terminal, and as a figure. Nothing is computed here."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePosixPath
from typing import Any, Literal, NamedTuple

from coshare.assessment.figures.precision import decimals, grade_margin, grade_range, grades_lead
from coshare.assessment.figures.values import exceeds
from coshare.assessment.waterfall import (
    Amount,
    Answer,
    Breakdown,
    Kind,
    Overlap,
    add_up,
    amount_of,
)
from coshare.graph_store.model import Publication, Researcher
from coshare.graph_store.results import Results, SelectedProduct
from coshare.reports.axis import Axis
from coshare.reports.credit import Credit
from coshare.reports.folder import explanation_path
from coshare.reports.neighbourhood import Neighbourhoods, draw
from coshare.reports.options import ReportOptions
from coshare.reports.overview import Overview
from coshare.reports.rendering import Renderer

Link = Callable[[Kind, str], str | None]
"""The address of the page that explains a researcher or a department, if there is one."""

_MOST_BARS = 8
"""Overlaps with a bar of their own. The table under the waterfall has them all."""


@dataclass(frozen=True)
class Bar:
    role: Literal["alone", "overlap", "more", "others", "shapley"]
    start: float
    amount: Amount
    overlaps: tuple[Overlap, ...] = ()

    @property
    def end(self) -> float:
        return self.start + self.amount.points


class Waterfall:
    """The bars from `alone` to the Shapley value, each starting where the one before ends.

    Where the grades move the value, the first and last bars are rounded by its `grade_std`. The
    lines between move too, by amounts that are not known.
    """

    def __init__(self, explanation: Breakdown) -> None:
        self.bars = list(_bars(explanation))
        ends = [bar.end for bar in self.bars]
        # Next to a department's total its overlaps would be invisible.
        close = 0.6 * max(ends) < min(ends) and exceeds(max(ends), min(ends))
        self.from_zero = explanation.kind == "researcher" or not close
        ends += grade_range(explanation.value)
        self.axis = Axis([0.0, *ends] if self.from_zero else ends)
        self._value, most = explanation.value, 3 if explanation.kind == "researcher" else 2
        self.total_digits = decimals(self._value.grade_std, most)
        self.line_digits = decimals(math.nan if self._value.grade_std else 0.0, most)

    def margin(self, amount: Amount) -> float | None:
        """A line's margin, unless the guesses have cost the digits that it would change."""
        lost = self._value.grade_std and (amount.margin or 0.0) < 0.5 / 10**self.line_digits
        return None if lost else amount.margin

    @property
    def total_margin(self) -> float | None:
        """The margin of the Shapley value: of the grades or of the computation, the larger."""
        value = self._value
        return grade_margin(value.grade_std) if grades_lead(value) else amount_of(value).margin


def _bars(explanation: Breakdown) -> Iterator[Bar]:
    yield (last := Bar("alone", 0.0, Amount(explanation.alone)))
    overlaps = explanation.overlaps
    shown = _MOST_BARS - 1 if len(overlaps) > _MOST_BARS else _MOST_BARS
    for line in overlaps[:shown]:
        yield (last := Bar("overlap", last.end, line.amount, (line,)))
    if more := overlaps[shown:]:
        yield (last := Bar("more", last.end, add_up([line.amount for line in more]), more))
    if explanation.others.points:
        yield Bar("others", last.end, explanation.others)
    yield Bar("shapley", 0.0, amount_of(explanation.value))


class ChangedFiling(NamedTuple):
    """One row of what a what-if would file differently."""

    kind: Literal["removed", "added", "moved"]
    publication: Publication
    score: float
    people: list[Researcher]
    """Whom it is filed under. If it moves: from whom, and to whom."""
    has_own_score: bool
    """False if the question supposes another score for it."""


def _changes(answer: Answer) -> list[ChangedFiling]:
    people, arriving, rows = answer.dataset.researchers, list(answer.added), []

    def row(kind: Literal["removed", "added", "moved"], *items: SelectedProduct) -> ChangedFiling:
        publication = answer.dataset.publications[items[-1].publication_id]
        filers = [people[item.researcher_id] for item in items]
        has_own_score = publication.id not in answer.question.scores
        return ChangedFiling(kind, publication, items[-1].score, filers, has_own_score)

    for old in answer.removed:
        same = (one for one in arriving if one.publication_id == old.publication_id)
        new = next((one for one in same if one.researcher_id != old.researcher_id), None)
        rows.append(row("moved", old, new) if new else row("removed", old))
        arriving = [one for one in arriving if one is not new]
    return rows + [row("added", item) for item in arriving]


def page_beside(kind: Kind, key: str) -> str:
    """The file name of an explanation's page, which is its address from any other."""
    return PurePosixPath(explanation_path(kind, key)).name


class Presenter:
    """Words the explanations of one run. No page holds anybody's value but its subject's."""

    def __init__(self, results: Results, options: ReportOptions) -> None:
        self._results, self._renderer = results, Renderer(options)
        self._run = Overview.of(results)

    def page(
        self,
        explanation: Breakdown,
        *,
        link: Link | None = None,
        in_report: bool = False,
        answer: Answer | None = None,
        edited_since: bool = False,
        shared: bool = False,
    ) -> str:
        """A whole page. `in_report` adds the way back to a report in the folder above.

        A `shared` page leaves the office, so it lacks the office's name for the run.
        """
        context = self._context(explanation, answer, edited_since)
        context |= {
            "link": link or (lambda kind, key: None),
            "public": False,
            "run_name": None if shared else self._results.run.name,
            "root": "../",
            "path": "",
            "pages": {"index.html", "researchers.html"} if in_report else set(),
        }
        if explanation.kind == "department":
            return self._renderer.render("explain/department.html", **context)
        return self._renderer.render("explain.html", **context, picture=draw(context["papers"]))

    def text(
        self, explanation: Breakdown, answer: Answer | None = None, edited_since: bool = False
    ) -> str:
        """The explanation as plain text, for a terminal."""
        template = "explain.txt" if explanation.kind == "researcher" else "explain/department.txt"
        text = self._renderer.render(template, **self._context(explanation, answer, edited_since))
        # An edit made in Cypher can leave a name with a terminal's control characters in it.
        return "".join(char for char in text if char in "\n\xa0" or char.isprintable())

    def waterfall(self, explanation: Breakdown) -> str:
        """The page's chart as an SVG document."""
        return self._renderer.render("explain/waterfall.svg", **self._context(explanation))

    def departments(self) -> str:
        """Each department's Shapley value and official score a product, as an SVG document."""
        groups = [(name, one) for name, one in self._results.departments.items() if one.expected]
        groups.sort(key=lambda pair: -pair[1].value.shapley / pair[1].expected)
        return self._renderer.render("explain/departments.svg", run=self._run, groups=groups)

    def summary(self) -> str:
        """The run in a few lines and a chart, as a piece of HTML for a notebook."""
        return self._renderer.render(
            "explain/summary.html", run=self._run, chart=self.departments()
        )

    def brief(self, explanation: Breakdown) -> str:
        """The waterfall with its sentences, as a piece of HTML for a notebook."""
        context = self._context(explanation)
        return self._renderer.render("explain/brief.html", **context)

    def _context(
        self, explanation: Breakdown, answer: Answer | None = None, edited_since: bool = False
    ) -> dict[str, Any]:
        context = {
            "run": self._run,
            "explanation": explanation,
            "waterfall": Waterfall(explanation),
            "publications": self._results.dataset.publications,
            "answer": answer,
            "changes": _changes(answer) if answer else [],
            "edited_since": edited_since,
            "rounded_up": _rounded_up,
        }
        if explanation.kind == "department":
            return context | {"result": self._results.departments[explanation.key]}
        person, papers = self._credit.people[explanation.key], self._nearby.papers(explanation)
        away = self._credit.points_away.get(explanation.key)
        return context | {"person": person, "result": person.result, "papers": papers, "away": away}

    @cached_property
    def _credit(self) -> Credit:
        return Credit(self._results)

    @cached_property
    def _nearby(self) -> Neighbourhoods:
        return Neighbourhoods(self._results)


def explanation_page(
    explanation: Breakdown,
    results: Results,
    options: ReportOptions,
    *,
    linked: bool = False,
    shared: bool = False,
    link: Link | None = None,
) -> str:
    """One page. `linked` is for a report that explains everybody, and `link` for other addresses.

    A `shared` page is handed to its subject: it has no links, and names only their co-authors.
    """
    presenter = Presenter(results, options)
    if shared:
        return presenter.page(explanation.among_coauthors(), shared=True)
    return presenter.page(explanation, link=page_beside if linked else link, in_report=linked)


def report_pages(
    explanations: Sequence[Breakdown], results: Results, options: ReportOptions
) -> dict[str, str]:
    """Pages by their path in a report, linked to it and to each other."""
    presenter = Presenter(results, options)
    paths = {explanation_path(one.kind, one.key): one for one in explanations}

    def link(kind: Kind, key: str) -> str | None:
        return page_beside(kind, key) if explanation_path(kind, key) in paths else None

    return {path: presenter.page(one, link=link, in_report=True) for path, one in paths.items()}


def _rounded_up(margin: float, digits: int) -> float:
    """A margin never looks smaller than it is, and never like none at all."""
    return max(1, math.ceil(margin * 10**digits)) / float(10**digits)
