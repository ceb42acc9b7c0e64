"""An explanation as a page, as text for a terminal, and as a figure. Nothing is solved here."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import PurePosixPath
from typing import Any, Literal, NamedTuple

from coshare.assessment.breakdown import Breakdown, SubjectKind
from coshare.assessment.scenarios.question import Answer
from coshare.graph_store.model import Publication, Researcher
from coshare.graph_store.results import Results
from coshare.graph_store.selection import SelectedProduct
from coshare.reports.folder import explanation_path
from coshare.reports.listings import Listings
from coshare.reports.neighbourhood import Neighbourhoods, draw
from coshare.reports.options import ReportOptions
from coshare.reports.overview import Overview
from coshare.reports.rendering import Renderer
from coshare.reports.waterfall import Waterfall

Link = Callable[[SubjectKind, str], str | None]
"""A function that gives the address of the page which explains somebody, or None without one."""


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
    """What a what-if files differently. A product that only changes names is one row."""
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


def page_beside(kind: SubjectKind, key: str) -> str:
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
        """An explanation as a whole page. `in_report` adds links to a report in the folder above.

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
        """A chart of each department's value and official score per product, in SVG."""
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
        return self._renderer.render("explain/brief.html", **self._context(explanation))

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
        person, papers = self._listings.people[explanation.key], self._nearby.papers(explanation)
        away = self._listings.points_away.get(explanation.key)
        return context | {"person": person, "result": person.result, "papers": papers, "away": away}

    @cached_property
    def _listings(self) -> Listings:
        return Listings(self._results)

    @cached_property
    def _nearby(self) -> Neighbourhoods:
        return Neighbourhoods(self._results)


def explanation_page(
    explanation: Breakdown, results: Results, options: ReportOptions, *, shared: bool = False
) -> str:
    """An explanation as a page that stands alone, and links to no other.

    A `shared` page is handed to its subject, so it names only their co-authors.
    """
    shown = explanation.among_coauthors() if shared else explanation
    return Presenter(results, options).page(shown, shared=shared)


def report_pages(
    explanations: Sequence[Breakdown], results: Results, options: ReportOptions
) -> dict[str, str]:
    """The pages of these explanations by their path in a report, linked to it and to each other."""
    presenter = Presenter(results, options)
    paths = {explanation_path(one.kind, one.key): one for one in explanations}

    def link(kind: SubjectKind, key: str) -> str | None:
        return page_beside(kind, key) if explanation_path(kind, key) in paths else None

    return {path: presenter.page(one, link=link, in_report=True) for path, one in paths.items()}


def _rounded_up(margin: float, digits: int) -> float:
    """A margin rounded up, so that it never looks smaller than it is, nor like none at all."""
    return max(1, math.ceil(margin * 10**digits)) / float(10**digits)
