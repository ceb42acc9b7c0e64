"""Runs in the terminal: what one has found as it ends, and a table of several."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from statistics import median

from coshare.assessment.figures.precision import grade_margin
from coshare.assessment.selection.wording import sentence
from coshare.cli.forecasts import figures
from coshare.cli.printing import decimal, language, words
from coshare.cli.tables import echo_table, headings
from coshare.graph_store.results import Results, Run
from coshare.messages import speaker, worded

_RUN_COLUMNS = "run", "finished", "seconds", "rules", "method", "total", "outcome"
_FUNNEL_COLUMNS = "researchers", "publications", "authorships", "components", "largest"


def funnel(results: Results) -> Iterator[str]:
    """Yield the lines of a table of what is left to solve after each step of preprocessing."""
    rows = [[words(f"cli.funnel.{name}") for name in ("heading", *_FUNNEL_COLUMNS)]]
    for step in results.run.steps:
        counts = step.researchers, step.publications, step.authorships, step.components
        cells = (words("cli.funnel.count", count=n) for n in (*counts, step.largest_component))
        rows.append([words("cli.funnel.step", name=step.name), *cells])
    width = max(22, *(len(row[0]) for row in rows))
    for name, *shown in rows:
        yield name.ljust(width) + "".join(f"{cell:>14}" for cell in shown)


def summary(results: Results) -> Iterator[str]:
    """Yield sentences on a run's total, its methods, and what is and is not guaranteed."""
    run, people = results.run, results.researchers.values()
    methods = Counter(person.method for person in people)
    grade_std = run.forecast.std if run.forecast else 0.0
    total = _total(run.total or 0, grade_std)
    yield words("cli.results.total", run=run.id, total=total, count=len(people))
    if (rules := run.settings["rules"]).get("provisional"):
        yield words("provisional.notice", rules=rules["name"])
    if run.settings.get("filed_only"):
        yield words("cli.results.filed_only", run=run.id)
    elif run.submitted_total is not None and not math.isclose(run.submitted_total, run.total or 0):
        yield words("cli.results.submitted", total=_total(run.submitted_total, grade_std))
    spread = list(_spread(results))
    yield from spread
    given = "_given" if spread else ""
    yield words(
        f"cli.results.methods{given}",
        exact=methods["exact"],
        bounded=methods["bounded"],
        sampled=methods["sampled"],
    )
    if marginals := run.work.get("marginals"):
        saved = run.work["marginals_by_shortcut"]
        yield words("cli.results.shortcut", saved=saved, all=marginals, share=saved / marginals)
    if methods["exact"] < len(people):
        values = [person.value for person in people]
        proven = max(value.upper - value.lower for value in values)
        yield words(f"cli.results.proven{given}", width=_rounded(proven, digits=2))
    if methods["sampled"]:
        likely = _rounded(max(value.ci_upper - value.ci_lower for value in values), digits=2)
        confidence = _rounded(1 - run.settings["delta"])
        yield words(f"cli.results.likely{given}", width=likely, confidence=confidence)
    if not run.accuracy_met:
        yield words("cli.results.inaccurate")
    if any(item.score_estimated for item in results.dataset.publications.values()):
        yield words("cli.results.all_estimates")
    for note in results.advice.notes if results.advice else ():
        yield worded(sentence(note, results.dataset), language())


def _total(points: float, grade_std: float) -> str:
    if grade_std:
        return figures().about(points, grade_std)
    return speaker(language()).plain(_rounded(points))


def _spread(results: Results) -> Iterator[str]:
    """Yield how far the guessed grades move the values of people and of departments, if at all."""
    for kind, table in (("researchers", results.researchers), ("departments", results.departments)):
        stds = (it.value.grade_std for it in table.values())
        if margins := list(map(grade_margin, filter(None, stds))):
            typical, most = (_rounded(it, digits=2) for it in (median(margins), max(margins)))
            yield words(f"cli.results.spread.{kind}", typical=typical, most=most)


def _rounded(number: float, digits: int = 10) -> float:
    """The number with so many significant digits."""
    return float(f"{number:.{digits}g}")


def echo_runs(runs: Sequence[Run]) -> None:
    """Print runs as a table."""
    echo_table(headings(*_RUN_COLUMNS, of="cli.runs"), map(_run_row, runs))


def _run_row(run: Run) -> tuple[str, ...]:
    seconds = decimal(round((run.finished - run.started).total_seconds(), 1))
    outcome = words("cli.runs.finished" if run.accuracy_met else "cli.runs.inaccurate")
    if run.outcome == "failed":
        outcome = words("cli.runs.failed", error=run.error_in(language()))
    if run.settings.get("filed_only"):
        outcome = words("history.filed_only", outcome=outcome)
    rules, method = run.settings["rules"]["name"], run.settings["method"]
    finished = f"{run.finished:%Y-%m-%d %H:%M}"
    grade_std = run.forecast.std if run.forecast else 0
    total = figures().about(run.total, grade_std) if grade_std and run.total else decimal(run.total)
    return run.title, finished, seconds, rules, method, total, outcome
