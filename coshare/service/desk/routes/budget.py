"""Step 6: the list of budgets, a budget's terms, its amounts, and a department's working."""

from dataclasses import replace
from functools import partial

from fastapi import APIRouter, HTTPException, Response

from coshare.assessment.budget import wording
from coshare.assessment.budget.model import BUDGET, Budget
from coshare.assessment.budget.records import (
    MOST_FIGURES,
    MOST_PARTS,
    budget_from,
    budgets_of,
    record_of,
)
from coshare.assessment.budget.statement import Statement
from coshare.campaign.budgets import remove_budget, reopen_budget, set_budget, settle_budget
from coshare.errors import InputError
from coshare.export.budget import budget_csv, budget_workbook
from coshare.graph_store.office import LogEntry
from coshare.messages import Message, catalogue
from coshare.reports.amounts import amount_columns, step_figure
from coshare.service.budgets import chosen_results, shown_statement
from coshare.service.desk.addresses import address
from coshare.service.desk.budget_form import budget_options, typed_terms
from coshare.service.desk.sessions import Notice
from coshare.service.desk.visit import TheVisit, Visit, download

router = APIRouter()

_RECENT_RUNS = 20
"""How many of the newest runs a budget can be divided by, besides those that have a name."""


@router.get("/budget")
def list_budgets(visit: TheVisit) -> Response:
    return _page(visit, "budgets", budgets=list(_budgets(visit).values()))


@router.get("/budget/terms")
def show_terms(visit: TheVisit, name: str | None = None, after: str | None = None) -> Response:
    """The form for the budget `name`, or for a new one, which may start from the one `after`."""
    budget = _budget(visit, start) if (start := name or after) else None
    if budget and budget.settled and not name:
        budget = replace(budget, previous=BUDGET + budget.name)
    departments = {*visit.campaign.index.members, *(budget.without if budget else ())}
    return _page(
        visit,
        "budget-terms",
        name=name,
        terms=record_of(budget) if budget else {},
        offered=budget_options(visit.campaign.dataset.office, budget),
        departments=sorted(filter(None, departments)),
        most_parts=MOST_PARTS,
        most_figures=MOST_FIGURES,
    )


@router.post("/budget/terms")
def save_terms(visit: TheVisit) -> Response:
    name = visit.form.get("name", "").strip()
    budget = budget_from(name, typed_terms(visit.form, visit.language))
    entry = set_budget(visit.service.store, visit.editor, budget, new="new" in visit.form)
    return _done(visit, entry, address("budget/amounts", name=name))


@router.get("/budget/amounts")
def show_amounts(visit: TheVisit, name: str = "", run: str = "") -> Response:
    """A budget's amounts by one run, or the reason that it cannot be divided."""
    if (budget := _budgets(visit).get(name)) is None:
        return visit.missing()
    statement, obstacle = None, None
    try:
        statement = _statement(visit, name, run)
    except InputError as error:
        obstacle = _at_the_desk(error)
    finished = [it for it in visit.service.current.runs if it.outcome == "finished"]
    return _page(
        visit,
        "budget",
        budget=budget,
        run=run or None,
        runs=[
            it
            for place, it in enumerate(finished)
            if place < _RECENT_RUNS or it.name or str(it.number) == run
        ],
        statement=statement,
        columns=statement and amount_columns(statement, visit.language),
        obstacle=obstacle,
    )


@router.get("/budget/working")
def show_working(visit: TheVisit, name: str = "", department: str = "", run: str = "") -> Response:
    statement = _statement(visit, name, run)
    line = statement.line(department)
    place = statement.lines.index(line)
    return _page(
        visit,
        "budget-working",
        statement=statement,
        run=run or None,
        working=line.working,
        cells={code: it[place] for code, it in amount_columns(statement, visit.language).items()},
        figure_of=partial(step_figure, language=visit.language),
    )


@router.post("/budget/settle")
def settle(visit: TheVisit) -> Response:
    """Settle by the run that the page showed, even if a newer one has finished since."""
    name, service = visit.field("name"), visit.service
    results, stale = chosen_results(visit.field("run"), visit.campaign, service.current)
    entry = settle_budget(service.store, visit.editor, name, results, stale=stale, chosen=True)
    return _done(visit, entry, address("budget/amounts", name=name))


@router.post("/budget/reopen")
def reopen(visit: TheVisit) -> Response:
    return _done(visit, reopen_budget(visit.service.store, visit.editor, visit.field("name")))


@router.post("/budget/remove")
def remove(visit: TheVisit) -> Response:
    entry = remove_budget(visit.service.store, visit.editor, visit.field("name"))
    return _done(visit, entry, address("budget"))


@router.get("/files/budget.xlsx")
def download_working(visit: TheVisit, name: str = "", run: str = "") -> Response:
    statement, currency = _statement(visit, name, run), visit.campaign.config.currency
    return download(f"budget-{name}.xlsx", budget_workbook(statement, visit.lang, currency))


@router.get("/files/budget.csv")
def download_amounts(visit: TheVisit, name: str = "", run: str = "") -> Response:
    statement, currency = _statement(visit, name, run), visit.campaign.config.currency
    return download(f"budget-{name}.csv", budget_csv(statement, currency))


def _budgets(visit: Visit) -> dict[str, Budget]:
    return dict(budgets_of(visit.campaign.dataset.office))


def _budget(visit: Visit, name: str) -> Budget:
    if budget := _budgets(visit).get(name):
        return budget
    raise HTTPException(404)


def _statement(visit: Visit, name: str, run: str) -> Statement:
    budget = _budget(visit, name)
    return shown_statement(budget, run or None, visit.campaign, visit.service.current)


def _at_the_desk(error: InputError) -> str:
    """Why a budget cannot be divided, in the desk's words where the usual ones name a TOML key."""
    code = f"desk.instead.{error.code}"
    is_ours = code.startswith("desk.instead.budgets.") and code in catalogue("en")
    return Message(code, **error.fields) if is_ours else error.message


def _page(visit: Visit, template: str, /, **context: object) -> Response:
    currency = visit.campaign.config.currency
    return visit.step_page("budget", template, wording=wording, currency=currency, **context)


def _done(visit: Visit, entry: LogEntry | None, to: str | None = None) -> Response:
    if entry is None:
        return visit.back(Notice("done", visit.text("budget.unchanged")), to)
    visit.desk.campaigns.follow(visit.campaign)
    return visit.back(Notice("done", visit.words.entry(entry), undo=entry.number), to)
