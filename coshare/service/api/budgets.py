"""The routes for budgets. They need the full token, since an amount may give a score away."""

from decimal import Decimal
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Body, Depends, Query, Response
from pydantic import BaseModel, Field

from coshare.assessment.budget.limits import LimitName
from coshare.assessment.budget.model import Budget
from coshare.assessment.budget.records import budget_from, budgets_of, record_of
from coshare.assessment.budget.statement import Line, Statement
from coshare.assessment.budget.wording import legend, provenance, stages
from coshare.campaign import budgets
from coshare.export.budget import amount_record, budget_csv, budget_workbook
from coshare.graph_store.office import LogEntry
from coshare.service.api.context import TheCampaigns, TheEditor, TheLanguage, TheService, TheWindow
from coshare.service.api.failures import HttpError
from coshare.service.api.listing import Page, page_of
from coshare.service.budgets import chosen_results, shown_statement
from coshare.service.desk.visit import download

router = APIRouter(prefix="/v1/budgets")

_EXAMPLE = {
    "sum": "1500000",
    "floor": "2%",
    "parts": [{"weight": 70, "by": "shapley"}, {"weight": 30, "by": "staff"}],
}
_Run = Annotated[str | None, Query(description="The run to go by: its name, number or id.")]
_OF_COMPUTATION = "Null once settled, or where every value is exact. It leaves out the grades."
_OF_GRADES = "Null once settled, or where no grade is a guess. It is no confidence interval."


class KeptBudget(BaseModel):
    name: str
    terms: dict[str, Any] = Field(examples=[_EXAMPLE], description="As `PUT` takes them.")
    settled_run_id: str | None = Field(description="Null while the budget is open.")


class BudgetReceipt(BaseModel):
    log_entry: int | None = Field(
        description="The number to give to /v1/undo. Null if nothing changed."
    )


class WorkingStep(BaseModel):
    part: int | None = Field(description="From 1. Null for the steps from claim to amount.")
    code: str
    description: str
    number: float | None
    unit: Literal["figure", "percent", "money"]


class DepartmentAmount(BaseModel):
    department: str
    amount: Decimal = Field(description="`claim`, `limits_effect` and `rounding` add up to it.")
    previous: Decimal | None = Field(description="Last time's amount.")
    claim: float = Field(description="Its money from all parts, before the limits.")
    limits_effect: float
    rounding: float
    held_by: LimitName | None = Field(description="The limit that holds the amount, if any.")
    amount_lower: Decimal | None = Field(description=f"Proven. {_OF_COMPUTATION}")
    amount_upper: Decimal | None
    amount_ci_lower: Decimal | None = Field(description=f"Likely. {_OF_COMPUTATION}")
    amount_ci_upper: Decimal | None
    amount_grade_lower: float | None = Field(description=f"Of the 90% range. {_OF_GRADES}")
    amount_grade_upper: float | None
    amount_grade_std: float | None
    working: list[WorkingStep]


class BudgetAmounts(BaseModel):
    name: str
    sum: Decimal
    currency: str | None
    run_id: str
    stale: bool = Field(description="The data or the rules have changed since, or had if settled.")
    settled: bool = Field(description="These are the amounts that the office has made final.")
    caveats: list[str] = Field(
        description="What the amounts rest on, also once they are settled.",
        examples=[["guesses", "estimates"]],
    )
    notes: list[str]
    departments: list[DepartmentAmount]


def _budget(name: str, campaigns: TheCampaigns) -> Budget:
    kept = budgets_of(campaigns.current().dataset.office)
    if name not in kept:
        raise HttpError(404, "budgets.unknown", name=name, known=list(kept))
    return kept[name]


_TheBudget = Annotated[Budget, Depends(_budget)]


def _statement(
    budget: _TheBudget, service: TheService, campaigns: TheCampaigns, run_id: _Run = None
) -> Statement:
    return shown_statement(budget, run_id, campaigns.current(), service.current)


_TheStatement = Annotated[Statement, Depends(_statement)]


@router.get("")
def list_budgets(campaigns: TheCampaigns, window: TheWindow) -> Page[KeptBudget]:
    """The budgets, with their terms."""
    kept = list(budgets_of(campaigns.current().dataset.office).values())
    return page_of(kept, window, read_budget)


@router.get("/{name}")
def read_budget(budget: _TheBudget) -> KeptBudget:
    """One budget's terms. 404 for an unknown name, here and on the routes under it."""
    run = budget.settled.run if budget.settled else None
    return KeptBudget(name=budget.name, terms=record_of(budget), settled_run_id=run)


@router.put("/{name}")
def put_budget(
    name: str,
    terms: Annotated[dict[str, Any], Body(examples=[_EXAMPLE])],
    service: TheService,
    editor: TheEditor,
) -> BudgetReceipt:
    """Make or replace a budget. The keys are those of its TOML file."""
    return _receipt(budgets.set_budget(service.store, editor, budget_from(name, terms)))


@router.delete("/{name}")
def remove_budget(budget: _TheBudget, service: TheService, editor: TheEditor) -> BudgetReceipt:
    """Remove a budget that is not settled."""
    return _receipt(budgets.remove_budget(service.store, editor, budget.name))


@router.get("/{name}/amounts")
def read_amounts(
    statement: _TheStatement, campaigns: TheCampaigns, language: TheLanguage
) -> BudgetAmounts:
    """Each department's amount, with its working.

    They are by `run_id`, or else as settled, or else by the current run.
    """
    said = *provenance(statement), *statement.notes, *legend(statement)
    return BudgetAmounts(
        name=statement.budget.name,
        sum=statement.budget.sum,
        currency=campaigns.current().config.currency,
        run_id=statement.run_id,
        stale=statement.is_stale,
        settled=statement.is_settled,
        caveats=list(statement.caveats),
        notes=[it.worded(language) for it in said],
        departments=[
            DepartmentAmount(**amount_record(line), working=_steps(statement, line, language))
            for line in statement.lines
        ],
    )


@router.get("/{name}/amounts.csv", response_class=Response)
def download_amounts(statement: _TheStatement, campaigns: TheCampaigns) -> Response:
    """The amounts as a CSV file: by `run_id`, or else as settled, or by the current run."""
    content = budget_csv(statement, campaigns.current().config.currency)
    return Response(content, media_type="text/csv")


@router.get("/{name}/amounts.xlsx", response_class=Response)
def download_working(
    statement: _TheStatement, campaigns: TheCampaigns, language: TheLanguage
) -> Response:
    """The amounts as a workbook, with every department's working."""
    content = budget_workbook(statement, language, campaigns.current().config.currency)
    return download(f"budget-{statement.budget.name}.xlsx", content)


@router.post("/{name}/settlement")
def settle_budget(
    budget: _TheBudget,
    service: TheService,
    campaigns: TheCampaigns,
    editor: TheEditor,
    run_id: _Run = None,
) -> BudgetReceipt:
    """Make a budget's amounts final, so that no later run or import changes them.

    They are by `run_id`, or else by the current run, which is refused if it is stale.
    """
    results, stale = chosen_results(run_id, campaigns.current(), service.current)
    store, chosen = service.store, run_id is not None
    entry = budgets.settle_budget(store, editor, budget.name, results, stale=stale, chosen=chosen)
    return _receipt(entry)


@router.delete("/{name}/settlement")
def reopen_budget(budget: _TheBudget, service: TheService, editor: TheEditor) -> BudgetReceipt:
    """Let a settled budget follow the runs again, and be changed."""
    return _receipt(budgets.reopen_budget(service.store, editor, budget.name))


def _steps(statement: Statement, line: Line, language: str) -> list[WorkingStep]:
    return [
        WorkingStep(
            part=part if part <= len(statement.budget.parts) else None,
            code=step.what.code,
            description=step.what.worded(language),
            number=None if step.number is None else float(step.number),
            unit=step.unit,
        )
        for part, stage in enumerate(stages(statement.apportionment, line.working), 1)
        for step in stage.lines
    ]


def _receipt(entry: LogEntry | None) -> BudgetReceipt:
    return BudgetReceipt(log_entry=entry.number if entry else None)
