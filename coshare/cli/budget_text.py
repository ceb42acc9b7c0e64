"""A budget's amounts, and one department's working, as tables in the terminal."""

from typer import echo

from coshare.assessment.budget.statement import Statement
from coshare.assessment.budget.wording import legend, provenance, stages, terms
from coshare.cli.forecasts import figures
from coshare.cli.printing import language, relay
from coshare.cli.tables import echo_table, headings
from coshare.messages import worded
from coshare.reports.amounts import amount_columns, step_figure


def echo_statement(statement: Statement, department: str | None = None) -> None:
    """Print a budget's terms and all its amounts, or one department's amount and working."""
    line = None if department is None else statement.line(department)
    for sentence in (*terms(statement.budget), *provenance(statement)):
        relay(sentence)
    columns = amount_columns(statement, figures())
    amounts = zip(statement.lines, *columns.values(), strict=True)
    echo_table(
        headings("department", *columns, of="budgets"),
        ([it.working.department, *cells] for it, *cells in amounts if line in (None, it)),
    )
    if line:
        for title, steps in stages(statement.apportionment, line.working):
            rows = ([worded(it.what, language()), step_figure(it, figures())] for it in steps)
            echo_table([worded(title, language()), line.working.department], rows)
    echo()
    for sentence in (*statement.notes, *legend(statement)):
        relay(sentence)
