"""The pages of a report, and what each of them is told."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

from coshare.assessment.figures.spreads import Correlations
from coshare.assessment.figures.standings import (
    Standing,
    remainder,
    shifted,
    shifted_between_departments,
    shifted_between_people,
    standings_in,
    with_official_std,
)
from coshare.assessment.membership import GroupKind, Members, gather, membership
from coshare.assessment.trends import Trends
from coshare.errors import InputError
from coshare.graph_store.results import Results
from coshare.graph_store.selection import Forecasts, SelectionAdvice
from coshare.reports.budget import Basis, GroupAmount, bases, divide
from coshare.reports.companions import budget_table, changes_table, public_table
from coshare.reports.conclusions import Conclusions
from coshare.reports.disclosure import assessed, disclose, public_forecasts, without_profile
from coshare.reports.folder import INDEX, check_audience, explanation_path, page_name, write_site
from coshare.reports.grading import forecasts_of
from coshare.reports.language import decimals_needed
from coshare.reports.listings import Listings
from coshare.reports.movement import RunPair
from coshare.reports.options import ReportOptions
from coshare.reports.overview import Overview
from coshare.reports.rendering import Renderer

_DEFAULTS = ReportOptions()
_LEFT_OUT_SHOWN = _TO_REVIEW_SHOWN = 10
_Page = tuple[str, str, dict[str, Any]]
"""A page's path, its template, and the values that it gets besides those of every page."""


def write_reports(
    results: Results,
    out: str | Path,
    options: ReportOptions = _DEFAULTS,
    *,
    budget: Decimal | None = None,
    since: Results | None = None,
    explanations: Mapping[str, str] | None = None,
    trends: Trends | None = None,
) -> Path:
    """Write the report of a run into a folder, in place of the last one, and return its index.

    With `budget` it divides that sum over the departments; with `since` it has a page on what
    moved since that run. `explanations` are finished pages by their `explanation_path`, which
    names then link to. An empty mapping links every name, for a server that renders those pages
    on request. With `trends` each group's page draws its own, unless the report is public.
    Other files in the folder stay, and a refusal changes nothing.

    A public report takes no `since`, as the difference between two runs is often one person's
    score.
    """
    if options.public and since:
        raise InputError.coded("report.public_changes")
    if options.public:
        explanations = None
    out = Path(out)
    check_audience(out, public=options.public)
    renderer = Renderer(options)
    report = _Report(results, options, budget, since)
    pages = list(report.pages())
    shared = report.shared() | {"pages": {path for path, _, _ in pages}}
    if not options.public:  # the history and its names are the office's own
        shared |= {"trends": trends, "run_name": results.run.name}
    if explanations is not None:
        shared["explained"] = partial(_explained, explanations)
    rendered = {
        path: renderer.render(template, path=path, root="../" * path.count("/"), **shared, **own)
        for path, template, own in pages
    }
    write_site(
        out, {**rendered, **(explanations or {})}, report.companions(), public=options.public
    )
    return out / INDEX


def group_page(
    results: Results, kind: GroupKind, name: str, options: ReportOptions, *, values: bool
) -> str:
    """The page of one of the "departments" or "committees", standing alone, as for a share link.

    It links to no other page, and shows no outsider. Without `values` it has no researcher's
    Shapley value either. It has a profile only if a public report would, since one of few guesses
    gives their chances away.
    """
    report = _Report(results, options)
    shared = report.shared()
    for group in shared["tables"][kind]:
        if group.name == name:
            page = report.department if kind == "departments" else report.committee
            path, template, own = page(group, name)
            own |= {"path": path, "root": "", "pages": (), "values": values, "seats": {}}
            if forecast := own.get("forecast"):
                public = public_forecasts(results, options.min_group)
                published = public and public.departments.get(name)
                own["forecast"] = published or without_profile(forecast)
            return Renderer(options).render(template, **shared, **own)
    raise InputError.coded("report.no_department", run=results.run.id, name=name)


def _explained(explanations: Mapping[str, str], kind: str, key: str) -> str | None:
    """The path of the page that explains somebody, or None if the report has no such page."""
    path = explanation_path(kind, key)
    return path if not explanations or path in explanations else None


class _Report:
    """The pages of one report.

    No template of a public report is told of a person, so not even an override can show one.
    """

    def __init__(
        self,
        results: Results,
        options: ReportOptions,
        budget: Decimal | None = None,
        since: Results | None = None,
    ) -> None:
        results.require_complete()
        self._results, self._options, self._budget = results, options, budget
        self._run, self._listings = Overview.of(results), Listings(results)
        self._advice = SelectionAdvice() if options.public else results.advice or SelectionAdvice()
        self._currency = options.currency or self._run.currency
        self._members = membership(results.dataset)
        self._seats = gather((key, name) for name, key in results.dataset.seats)
        shown = self._public_groups() if options.public else self._members
        self._withheld = {kind: len(self._members[kind]) - len(shown[kind]) for kind in shown}
        self._tables: dict[str, list[Standing]] = {
            kind: standings_in(results, kind, names) for kind, names in shown.items()
        }
        self._together = Correlations.of(results, "departments")
        rest = results.departments.keys() - shown["departments"].keys()
        if rest and assessed(results).difference(*shown["departments"].values()):
            self._tables["departments"].append(remainder(results.departments, rest, self._together))
        forecasts = forecasts_of(results)
        for rows in self._tables.values():
            rows[:] = [with_official_std(row, forecasts) for row in rows]
        self._forecasts = self._shown_forecasts()
        self._budgets = self._divided(budget) if budget is not None else {}
        self._changes = RunPair.of(since, results) if since else None

    def shared(self) -> dict[str, Any]:
        """The variables that every template of the report is given."""
        return {
            "run": self._run,
            "public": self._options.public,
            "min_group": self._options.min_group,
            "tables": self._tables,
            "withheld": self._withheld,
            "currency": self._currency,
            "trends": None,
            "points_away": {} if self._options.public else self._listings.points_away,
        }

    def pages(self) -> Iterator[_Page]:
        tables, public, dataset = self._tables, self._options.public, self._results.dataset
        yield INDEX, "index.html", self._institution()
        for group in tables["departments"]:
            if group.name is not None:
                yield self.department(group, group.name)
        for group in tables["committees"]:
            yield self.committee(group, group.name or "")
        if tables["sectors"]:
            yield "sectors.html", "sectors.html", {}
        if tables["new_hires"]:
            hires = self._listings.ranked(self._named("new_hires", ""))
            yield "new-hires.html", "new-hires.html", {"people": hires}
        if not public:
            everyone = self._listings.ranked(self._results.researchers)
            yield "researchers.html", "researchers.html", {"people": everyone}
        if self._advice.decisions:
            records = {"researchers": dataset.researchers, "publications": dataset.publications}
            context = {"decisions": self._advice.decisions, **records}
            yield "decisions.html", "decisions.html", context
        if changes := self._changes:
            parts = {it: getattr(changes, it) for it in ("earlier", "movements", "researchers")}
            yield "changes.html", "changes.html", {"comparison": changes, **parts}

    def companions(self) -> dict[str, str]:
        """The CSV files of the figures that no export of the run has, by name."""
        files = {}
        if self._budgets:
            files["budget.csv"] = budget_table(self._budgets, self._currency)
        if self._changes:
            files["changes.csv"] = changes_table(self._changes.totals, self._changes.movements)
        if self._options.public:
            between = shifted_between_departments(self._results, self._tables["departments"])
            files["public_scores.csv"] = public_table(self._run.totals, self._tables, between)
        return files

    def department(self, group: Standing, name: str) -> _Page:
        listings, members = self._listings, self._named("departments", name)
        proposed = () if self._run.filed else members  # advice on a selection that was not filed
        context = {
            "group": group,
            "people": listings.ranked(members),
            "selection": listings.selection(name) if members else [],
            "reserves": listings.reserves(name) if proposed else [],
            "moved_away": listings.moved_away(members),
            "left_out": listings.left_out(proposed, _LEFT_OUT_SHOWN),
            "forecast": self._forecasts and self._forecasts.departments[name],
            "values": True,
        }
        return f"departments/{page_name(name)}", "department.html", context

    def committee(self, group: Standing, name: str) -> _Page:
        members = self._named("committees", name)
        repeated = self._listings.repeated(name) if members else []
        digits = decimals_needed([row.excess for row in repeated])
        context = {
            "group": group,
            "people": self._listings.ranked(members),
            "repeated": repeated,
            "digits": 1 if self._run.grading.official_std else digits,
            "seats": {key: sorted(self._seats[key]) for key in members},
            "values": True,
        }
        return f"committees/{page_name(name)}", "committee.html", context

    def _named(self, kind: GroupKind, name: str) -> frozenset[str]:
        """The members that a page may name."""
        return frozenset() if self._options.public else self._members[kind][name]

    def _public_groups(self) -> dict[GroupKind, Members]:
        disclosure = disclose(self._results, self._options.min_group)
        if not disclosure.total:
            raise InputError.coded("report.too_few", least=self._options.min_group)
        return {
            kind: {name: ids for name, ids in groups.items() if name in disclosure.shown[kind]}
            for kind, groups in self._members.items()
        }

    def _shown_forecasts(self) -> Forecasts | None:
        """The forecasts that the pages show. None if every grade is taken as given."""
        if self._run.grading.kind == "given":
            return None
        if self._options.public:
            return public_forecasts(self._results, self._options.min_group)
        return forecasts_of(self._results)

    def _divided(self, budget: Decimal) -> dict[Basis, list[GroupAmount]]:
        rows, departments = self._tables["departments"], self._results.departments
        return {way: divide(budget, departments, rows, way, self._together) for way in bases(rows)}

    def _institution(self) -> dict[str, Any]:
        """The variables of the first page."""
        departments = self._tables["departments"]
        between_people = None if self._options.public else shifted_between_people(self._results)
        people = self._listings.people.values() if between_people else ()
        shortfall = self._run.totals.official_shortfall
        products = self._results.dataset.publications
        to_review = () if self._run.filed else self._advice.review_next[:_TO_REVIEW_SHOWN]
        return {
            "forecasts": self._forecasts,
            "to_review": [(products[row.publication_id], row) for row in to_review],
            "conclusions": Conclusions.of(departments, people, shortfall, moved=self._run.moved),
            "notes": self._advice.notes,
            "shifted": shifted(group.gap for group in departments),
            "shifted_between_people": between_people,
            "with_means": bool(self._results.dataset.office.means),
            "budget": self._budget,
            "budgets": self._budgets,
            "grants": self._budgets.get("score", []),
        }
