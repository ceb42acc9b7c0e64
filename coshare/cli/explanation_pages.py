"""The explanations that `coshare report --explain` adds to a report."""

from collections.abc import Collection
from typing import TYPE_CHECKING

from coshare.cli.printing import (
    telling_of_compilation,
)
from coshare.messages import Message

if TYPE_CHECKING:
    from coshare.graph_store.results import Results
    from coshare.reports.options import ReportOptions


def explained_pages(
    results: "Results", options: "ReportOptions", wanted: Collection[str]
) -> dict[str, str]:
    """Explain the `wanted` researchers and departments, or "all". Returns the pages by path."""
    from coshare.assessment.explanation import Explainer, subjects
    from coshare.cli.progress import terminal_observer
    from coshare.reports.explanation import report_pages

    chosen, explanations = subjects(results, wanted), []
    with terminal_observer() as observer, telling_of_compilation():
        explainer = Explainer(results)
        for done, (kind, key) in enumerate(chosen):
            observer.progress(Message("cli.progress.explaining"), done / len(chosen))
            explanations.append(explainer.explain(kind, key))
    return report_pages(explanations, results, options)
