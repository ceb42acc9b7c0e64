"""Completing a run of release 1.0, which lacks figures that the tables and pages read."""

from dataclasses import replace

from coshare.assessment.settings import Settings
from coshare.graph_store.results import Results, Value


def completed(results: Results) -> Results:
    """The same run with every figure. Call it on whatever comes out of a store.

    Complete results are returned as they are, and nothing heavy is imported. The others keep
    their values, their selection and their official scores. Standard errors stay unknown.
    """
    if results.complete:
        return results
    from coshare.assessment.figures.groups import GroupKey, Groups
    from coshare.assessment.game import Assessment
    from coshare.assessment.selection.choice import Choice

    assessment = Assessment(results.dataset, Settings.from_record(results.run.settings).rules)
    values: dict[GroupKey, Value] = {
        (kind, name): group.value
        for kind in ("departments", "committees")
        for name, group in results.groups(kind).items()
    }
    results = replace(results, run=replace(results.run, submitted_total=results.run.total))
    selection = Choice(assessment, results.selection)
    return Groups(assessment).with_figures(results, selection, values)
