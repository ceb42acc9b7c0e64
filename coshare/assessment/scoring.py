"""A dataset's scores under a set of rules, and those that somebody has set in Cypher."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from coshare.assessment.grades.weighing import Weigher
from coshare.assessment.profile import profile_of, with_rules
from coshare.assessment.rules.model import Rules
from coshare.errors import InputError
from coshare.graph_store.model import Dataset


class UnknownClassError(InputError):
    """Some products have a class of merit that the rules lack. Its field `classes` names them."""


def with_grades(dataset: Dataset) -> Dataset:
    """The dataset with each of the office's own grades in place of its product's score."""
    publications = dict(dataset.publications)
    for grade in dataset.office.grades:
        if item := publications.get(grade.publication_id):
            publications[item.id] = replace(
                item,
                score=grade.score,
                merit_class=grade.merit_class,
                score_estimated=False,
                score_missing=False,
            )
    return replace(dataset, publications=publications)


def under_rules(dataset: Dataset, rules: Rules) -> Dataset:
    """The dataset with the office's own grades in place, and every class weighed by these rules.

    A guess scores the mean of its chances, and an award ends that. The dataset remembers the rules.
    A class that they do not have is an `UnknownClassError`.

    >>> from coshare.assessment.rules import load_rules
    >>> from coshare.graph_store.model import Publication
    >>> graded = Dataset(publications={"P": Publication("P", 1.0, merit_class="Eccellente")})
    >>> under_rules(graded, load_rules("vqr-2020-2024")).publications["P"].score
    0.8
    """
    publications, weigh = dict(with_grades(dataset).publications), Weigher(rules)
    unknown: dict[str, tuple[str, ...]] = {}
    for key, item in publications.items():
        if weight := weigh(item):
            if weight.unknown:
                unknown[key] = weight.unknown
            elif (item.score, item.grade_std) != weight[:2]:
                publications[key] = replace(item, score=weight.score, grade_std=weight.grade_std)
    if unknown:
        raise _unknown_classes(unknown, dataset, rules)
    return replace(dataset, publications=publications, office=with_rules(dataset.office, rules))


def edited_scores(dataset: Dataset) -> list[str]:
    """The publications whose score is not what their class, chances or own grade gives.

    Every write by coshare keeps those in step, so such a score was set in Cypher.
    """
    rules, products = profile_of(dataset.office).rules, dataset.publications
    if rules is None:
        return []
    due = {it.publication_id: it.score for it in dataset.office.grades if not it.merit_class}
    weigh = Weigher(rules)
    for key, item in products.items():
        if weight := weigh(item):
            due[key] = math.nan if weight.unknown else weight.score
    return sorted(key for key in due.keys() & products.keys() if due[key] != products[key].score)


def _unknown_classes(
    unknown: Mapping[str, Sequence[str]], dataset: Dataset, rules: Rules
) -> UnknownClassError:
    """The error for classes that the rules lack, given by product.

    Its code names their source, since no import of scores can mend an award, an office's grade or
    stated chances.
    """
    office = dataset.office
    givers = {
        "grades.no_class_for_awards": {key for key in unknown if dataset.publications[key].awarded},
        "assessment.no_class_for_grades": {row.publication_id for row in office.grades},
        "grades.no_class_for_chances": {row.publication_id for row in office.chances},
        "assessment.no_class": set(unknown),
    }
    code = next(code for code, ids in givers.items() if not ids.isdisjoint(unknown))
    return UnknownClassError.coded(
        code,
        rules=rules.name,
        classes=sorted({name for names in unknown.values() for name in names}),
        publications=len(unknown),
        graded=sorted(givers[code].intersection(unknown)),
    )
