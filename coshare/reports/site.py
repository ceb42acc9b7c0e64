"""The pages of a report, and what each of them is told."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from coshare.assessment.figures.values import difference, known, positive_sum
from coshare.assessment.game import Assessment
from coshare.assessment.membership import Kind, Members, gather, membership
from coshare.errors import InputError
from coshare.graph_store.results import Results
from coshare.reports.budget import divide
from coshare.reports.credit import Credit
from coshare.reports.disclosure import disclose
from coshare.reports.folder import INDEX, check_audience, page_name, write_site
from coshare.reports.groups import Group, Groups
from coshare.reports.movement import compare
from coshare.reports.options import ReportOptions
from coshare.reports.overview import Overview
from coshare.reports.rendering import Renderer

_DEFAULTS = ReportOptions()
_Page = tuple[str, str, dict[str, Any]]
"""Its path, its template, and what it is told besides what all are."""


def write_reports(
    results: Results,
    out: str | Path,
    options: ReportOptions = _DEFAULTS,
    *,
    budget: Decimal | None = None,
    since: Results | None = None,
    explanations: Mapping[str, str] | None = None,
) -> Path:
    """Write the report of a run into a folder, in place of the last one, and return its index.

    With `budget` it divides that sum over the departments; with `since` it has a page on what
    moved since that run. Other files in the folder stay, and a refusal changes nothing.
    """
    if options.public and since:
        raise InputError(
            "A public report cannot show changes: the difference between two runs is often one "
            "person's score. Leave out --since or --public."
        )
    out = Path(out)
    check_audience(out, public=options.public)
    renderer = Renderer(options)
    report = _Report(results, options)
    pages = list(report.pages(budget, since))
    shared = report.shared() | {"pages": {path for path, _, _ in pages}}
    rendered = {
        path: renderer.render(template, path=path, root="../" * path.count("/"), **shared, **own)
        for path, template, own in pages
    }
    if explanations and not options.public:
        rendered |= explanations
    write_site(out, rendered, public=options.public)
    return out / INDEX


def department_page(results: Results, name: str, options: ReportOptions = _DEFAULTS) -> str:
    """One department's page, standing alone: it links to no other page of the report."""
    if name not in results.departments:
        raise InputError(f"Run {results.run.id} has no department {name!r}.")
    report = _Report(results, options)
    wanted = f"departments/{page_name(name)}"
    for path, template, own in report.pages(None, None):
        if path == wanted:
            return Renderer(options).render(
                template, path=path, root="", pages=(), **report.shared(), **own
            )
    raise InputError(f"The department {name!r} is too small to be shown in public.")


class _Report:
    """No template of a public report is told of a person, so not even an override can show one."""

    def __init__(self, results: Results, options: ReportOptions) -> None:
        self._results, self._options = results, options
        self._run = Overview.of(results)
        rules = self._run.settings.rules
        self._credit = Credit(results, rules)
        self._members = membership(results.dataset)
        self._seats = gather((key, name) for name, key in results.dataset.seats)
        shown = self._public_groups() if options.public else self._members
        self._withheld = {kind: len(self._members[kind]) - len(shown[kind]) for kind in shown}
        groups = Groups(results, Assessment(results.dataset, rules), self._credit)
        self._tables = {kind: groups.table(kind, members) for kind, members in shown.items()}
        rest = set(results.researchers).difference(*shown["departments"].values())
        if any(results.researchers[key].expected for key in rest):
            self._tables["departments"].append(groups.withheld("departments", rest))

    def shared(self) -> dict[str, Any]:
        return {
            "run": self._run,
            "public": self._options.public,
            "min_group": self._options.min_group,
            "tables": self._tables,
            "withheld": self._withheld,
        }

    def pages(self, budget: Decimal | None, since: Results | None) -> Iterator[_Page]:
        tables, public = self._tables, self._options.public
        yield INDEX, "index.html", self._institution(budget)
        for group in tables["departments"]:
            yield from self._page_of(group, "department.html")
        for group in tables["committees"]:
            yield from self._page_of(group, "committee.html")
        if tables["sectors"]:
            yield "sectors.html", "sectors.html", {}
        if tables["new_hires"]:
            hires = [] if public else self._credit.ranked(self._members["new_hires"][""])
            yield "new-hires.html", "new-hires.html", {"people": hires}
        if not public:
            everyone = self._credit.ranked(self._results.researchers)
            yield "researchers.html", "researchers.html", {"people": everyone}
        if since:
            yield "changes.html", "changes.html", self._changes(since)

    def _public_groups(self) -> dict[Kind, Members]:
        disclosure = disclose(self._results, self._options.min_group)
        if not disclosure.total:
            raise InputError(
                f"Fewer than {self._options.min_group} researchers are assessed, so not even the "
                "total can be public. Leave out --public, or lower --min-group."
            )
        return {
            kind: {name: ids for name, ids in groups.items() if name in disclosure.shown[kind]}
            for kind, groups in self._members.items()
        }

    def _institution(self, budget: Decimal | None) -> dict[str, Any]:
        departments = self._tables["departments"]
        individual = None
        if not self._options.public:
            people = self._results.researchers.values()
            individual = positive_sum(difference(known(one.official), one.value) for one in people)
        return {
            "shifted": positive_sum(group.gap for group in departments),
            "shifted_between_people": individual,
            "budget": budget,
            "grants": []
            if budget is None
            else divide(budget, self._results.departments, departments),
        }

    def _page_of(self, group: Group, template: str) -> Iterator[_Page]:
        if group.name is None:
            return
        members = () if self._options.public else self._members[group.kind][group.name]
        credit = self._credit
        context: dict[str, Any] = {"group": group, "people": credit.ranked(members)}
        if group.kind == "departments":
            context["selection"] = credit.selection(members)
            context["reserves"] = credit.reserves(members)
        else:
            context["repeated"] = credit.repeated(members)
            context["seats"] = {key: sorted(self._seats[key]) for key in members}
        yield f"{group.kind}/{page_name(group.name)}", template, context

    def _changes(self, since: Results) -> dict[str, Any]:
        results = self._results
        return {
            "earlier": Overview.of(since),
            "researchers": {**since.dataset.researchers, **results.dataset.researchers},
            "movements": {
                "departments": compare(since.departments, results.departments),
                "committees": compare(since.committees, results.committees),
                "researchers": compare(since.researchers, results.researchers),
            },
        }
