"""A member's value, as the check of a committee shows it at the command and at the desk."""

from collections.abc import Iterator

from coshare.assessment.figures.values import is_exact
from coshare.graph_store.results import Value
from coshare.reports.language import Language


def uncertainties(value: Value, language: Language) -> Iterator[str]:
    """Phrases for a value's range over the grades and for its interval, where it has them."""
    if value.grade_std:
        yield language.text("committees.interval.grades", range=language.grade_range(value))
    if not is_exact(value):
        is_proven = (value.ci_lower, value.ci_upper) == (value.lower, value.upper)
        kind = "proven" if is_proven else "likely"
        interval = language.interval(value.ci_lower, value.ci_upper)
        yield language.text(f"committees.interval.{kind}", range=interval)
