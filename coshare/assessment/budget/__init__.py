"""A sum of money divided over the departments by weighted parts, within limits, to the cent.

`amounts` gives the result alone, and quickly. `statement.statement_of` adds the working and how far
each amount could be off. In the order of the calculation:

    model          what a budget is
    records        a budget as plain data: typed, in TOML or JSON, or in the office's settings
    figures        what it reads of a run and of the office, for each department
    apportionment  each part's money, each department's claim, the amounts, and their working
    limits         floor, cap and change: who is held, and how the rest is spread
    ranges         how far the computation, and apart from it the grades, could move an amount
    statement      all of that for one run, with what the reader should know
    wording        a budget's terms, and one department's working, line by line

A *figure* is a number for each department: a run's own *measure*, or an *indicator* that the office
has imported. A *part* gives out its share of the sum by *points*, which it makes from figures. A
department's money from all parts is its *claim*, and the steps from its figures to its amount are
its *working*. A *settled* budget keeps its amounts, whatever runs follow.
"""

from collections.abc import Mapping
from decimal import Decimal

from coshare.assessment.budget.apportionment import Apportionment
from coshare.assessment.budget.figures import figures_of
from coshare.assessment.budget.model import Budget
from coshare.assessment.budget.records import budgets_of
from coshare.graph_store.office import Office
from coshare.graph_store.results import Results

__all__ = ["Budget", "amounts", "budgets_of"]


def amounts(budget: Budget, results: Results, office: Office) -> Mapping[str, Decimal]:
    """What each department gets by these results, even if the budget was settled by others.

    The indicators and last time's amounts are those of `office`. People without a department, and
    the departments that the budget leaves out, have no entry. An `InputError` says why a budget
    cannot be divided.
    """
    return Apportionment(budget, figures_of(budget, results, office)).amounts
