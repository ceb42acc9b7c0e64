"""The figures of a named budget as text, the same in the terminal and at the desk."""

from collections.abc import Callable
from decimal import Decimal

from coshare.assessment.budget.statement import Line, Statement
from coshare.assessment.budget.wording import Step
from coshare.assessment.figures.precision import decimals
from coshare.reports.language import Language

_NOTHING = "–"


def amount_columns(statement: Statement, language: Language) -> dict[str, list[str]]:
    """The cells of each line, by the column's code under `budgets.column`.

    A column that would say nothing is left out. The grades come before the computation, since they
    usually move an amount more.
    """
    lines = statement.lines

    def column(cell: Callable[[Line], str | None]) -> list[str]:
        cells = list(map(cell, lines))
        return [text or _NOTHING for text in cells] if any(cells) else []

    def spans(ends: list[tuple[Decimal, Decimal] | None]) -> list[str]:
        """Without the cents, if any of the intervals is too wide for them to matter."""
        digits = 0 if any(it and it[1] - it[0] >= 100 for it in ends) else 2
        pairs = (map(float, it) for it in ends if it)
        return [language.interval(low, high, digits if low < high else 2) for low, high in pairs]

    def by_grades(line: Line) -> str | None:
        if (spread := line.by_grades) is None:
            return None
        if spread.upper - spread.lower < 0.01:
            return language.number(spread.lower)
        return language.interval(spread.lower, spread.upper, decimals(spread.std / 10, least=-12))

    def change(line: Line) -> str | None:
        if not line.previous:
            return None
        return language.number(100 * (line.working.amount / line.previous - 1), 1, True) + "%"

    def held_by(line: Line) -> str | None:
        return line.working.held_by and language.text(f"budgets.limit.{line.working.held_by}")

    likely, proven = [it.likely for it in lines], [it.proven for it in lines]
    columns = {
        "amount": column(lambda it: language.number(it.working.amount)),
        "held_by": column(held_by),
        "previous": column(lambda it: language.number(it.previous) if it.previous else None),
        "change": column(change),
        "grades": column(by_grades),
        "likely": spans(likely) if likely != proven else [],
        "proven": spans(proven),
    }
    return {code: cells for code, cells in columns.items() if cells}


def step_figure(step: Step, language: Language) -> str:
    """With the digits that it takes to arrive at the same cent. Money shows what is rounded off."""
    if step.number is None:
        return _NOTHING
    number = float(step.number)
    if step.unit == "money":
        return language.number(number, 2 if round(number, 4) == round(number, 2) else 4)
    return language.plain(number) + ("%" if step.unit == "percent" else "")
