"""The figures of a named budget as text, the same in the terminal and at the desk."""

from collections.abc import Callable
from decimal import Decimal

from coshare.assessment.budget.model import money
from coshare.assessment.budget.statement import Line, Statement
from coshare.assessment.budget.wording import WorkingLine
from coshare.assessment.figures.precision import decimals
from coshare.reports.language import NO_FIGURE, Language


def amount_columns(statement: Statement, language: Language) -> dict[str, list[str]]:
    """The columns of a budget's table as text, by their code under `budgets.column`.

    A column that would say nothing is left out. The grades come before the computation, since they
    usually move an amount more.
    """
    lines = statement.lines

    def column(cell: Callable[[Line], str | None]) -> list[str]:
        cells = list(map(cell, lines))
        return [text or NO_FIGURE for text in cells] if any(cells) else []

    def spans(ends: list[tuple[Decimal, Decimal] | None]) -> list[str]:
        """The intervals as text: without the cents, if any is too wide for them to matter."""
        digits = 0 if any(it and it[1] - it[0] >= 100 for it in ends) else 2
        pairs = (map(float, it) for it in ends if it)
        return [language.interval(low, high, digits if low < high else 2) for low, high in pairs]

    def by_grades(line: Line) -> str | None:
        if (spread := line.by_grades) is None:
            return None
        if spread.upper - spread.lower < 0.01:
            return language.number(spread.lower)
        return language.interval(spread.lower, spread.upper, decimals(spread.std / 10, least=-12))

    def change(line: Line, before: Decimal | None) -> str | None:
        if not before:
            return None
        return language.number(100 * (line.working.amount / before - 1), 1, True) + "%"

    def share_change(line: Line) -> str | None:
        """The change that the limits hold, where the budget compares shares of the sum."""
        by_shares, reference = statement.budget.compare == "shares", line.working.limits.reference
        return change(line, money(reference)) if by_shares and reference else None

    def held_by(line: Line) -> str | None:
        return line.working.held_by and language.text(f"budgets.limit.{line.working.held_by}")

    likely, proven = [it.likely for it in lines], [it.proven for it in lines]
    columns = {
        "amount": column(lambda it: language.number(it.working.amount)),
        "held_by": column(held_by),
        "previous": column(lambda it: language.number(it.previous) if it.previous else None),
        "change": column(lambda it: change(it, it.previous)),
        "share_change": column(share_change),
        "grades": column(by_grades),
        "likely": spans(likely) if likely != proven else [],
        "proven": spans(proven),
    }
    return {code: cells for code, cells in columns.items() if cells}


def step_figure(step: WorkingLine, language: Language) -> str:
    """A step's number, with the digits that a calculator needs to arrive at the same cent."""
    if step.number is None:
        return NO_FIGURE
    number = float(step.number)
    if step.unit == "money":
        return language.number(number, 2 if round(number, 4) == round(number, 2) else 4)
    return language.plain(number) + ("%" if step.unit == "percent" else "")
