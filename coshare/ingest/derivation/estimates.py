"""Scores estimated from citations, as classes of the rules."""

import json
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

from coshare.assessment.profile import profile_of
from coshare.assessment.rules.model import Rules
from coshare.errors import InputError
from coshare.graph_store.model import Dataset, Publication
from coshare.graph_store.office import CLASS_PERCENTILES

# Where each class but the lowest begins, by the number of classes.
_CLASS_PERCENTILES = {4: (50.0, 60.0, 80.0), 5: (20.0, 50.0, 70.0, 90.0)}


def estimates(graph: Dataset) -> dict[str, Publication]:
    """By id, the products with a count and no given score, in the class of their percentile.

    OpenAlex's percentile is used where there is one. Otherwise it is the share of the graph's
    eligible publications of the same year that are cited less. A store of format 2 did not note
    its cuts, so its estimates stay as they are until an import or a verdict does.
    """
    products, office = graph.publications.values(), graph.office
    wanted = [it for it in products if is_counted(it) and (it.score_estimated or it.unscored)]
    cuts = office.setting(CLASS_PERCENTILES)
    if not wanted or cuts is None or (rules := profile_of(office).rules) is None:
        return {}
    classes, thresholds = classes_of(rules, json.loads(cuts))
    cohorts, found = _cohorts(products), {}
    for item in wanted:
        percentile = round(_percentile(item, cohorts[item.year]), 9)
        name, score = classes[bisect_right(thresholds, percentile)]
        found[item.id] = replace(
            item, score=score, merit_class=name, score_estimated=True, score_missing=False
        )
    return found


def is_counted(publication: Publication) -> bool:
    """Whether it has a count of citations, or a percentile, to estimate a score from."""
    return publication.citations is not None or publication.openalex_percentile is not None


def classes_of(
    rules: Rules, cuts: Sequence[float] | None
) -> tuple[list[tuple[str | None, float]], list[float]]:
    """The name and score of each class from the lowest up, and where all but that one begin."""
    scores, named = rules.class_scores, list(rules.classes.items())
    thresholds = cuts or _CLASS_PERCENTILES.get(len(scores), ())
    if len(thresholds) != len(scores) - 1:
        raise InputError.coded("import.cannot_estimate", rules=rules.name, classes=len(scores))
    classes: list[tuple[str | None, float]] = []
    for score in reversed(scores):  # classes of equal weight are listed from the highest down
        taken = {name for name, _ in classes}
        free = (name for name, weight in named if weight == score and name not in taken)
        classes.insert(0, (next(free, None), score))
    return classes, sorted(thresholds)


def _cohorts(publications: Collection[Publication]) -> dict[int | None, list[int]]:
    cohorts = defaultdict(list)
    for publication in publications:
        if publication.citations is not None and publication.eligible is not False:
            cohorts[publication.year].append(publication.citations)
    for cohort in cohorts.values():
        cohort.sort()
    return cohorts


def _percentile(publication: Publication, cohort: Sequence[int]) -> float:
    if publication.openalex_percentile is not None:
        return 100 * publication.openalex_percentile
    return 100 * bisect_left(cohort, publication.citations or 0) / max(len(cohort), 1)
