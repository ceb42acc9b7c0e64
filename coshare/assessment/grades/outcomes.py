"""The chances of all the products that are guesses, as arrays for the mathematics."""

from typing import NamedTuple

import numpy as np

from coshare.analytics.grades.outcomes import KNOWN, Outcomes
from coshare.analytics.runtime.compiled import Indices
from coshare.assessment.game import Assessment
from coshare.assessment.grades.chances import decoded, is_guess
from coshare.assessment.grades.reliability import Reliability
from coshare.assessment.grades.scale import Scale


class Guesses(NamedTuple):
    """The products of an assessment whose grades are guesses, with their distributions."""

    scale: Scale
    number: Indices
    """By product: its number among the `outcomes`, or `KNOWN`."""
    outcomes: Outcomes
    """The guesses' distributions, in points.

    A product shares its error with its *circle*: the products of the department of most of its
    authors.
    """
    assumed: bool
    """Whether some chances rest on the hit rate that coshare assumes."""

    @classmethod
    def of(cls, assessment: Assessment) -> "Guesses":
        """An assessment's guesses. Its dataset must have come from `under_rules`."""
        scale, products = Scale(assessment.rules), assessment.publications
        guessed = [number for number, item in enumerate(products) if is_guess(item)]
        kinds: dict[str, int] = {}
        kind = [kinds.setdefault(products[it].chances or "", len(kinds)) for it in guessed]
        number = np.full(len(products), KNOWN)
        number[guessed] = range(len(guessed))
        reliability = Reliability(assessment.dataset.office.assumptions, scale)
        correlation = reliability.correlation
        doubted = ("reviews", "grade") if reliability.stated else ("reviews",)
        outcomes = Outcomes(
            scores=np.array(scale.scores),
            chances=np.array([decoded(it, scale) for it in kinds]).reshape(len(kinds), len(scale)),
            kind=np.array(kind, np.int64),
            circle=_home_departments(assessment)[guessed]
            if correlation
            else np.zeros(len(kind), np.int64),
            correlation=correlation,
        )
        assumed = reliability.assumed and any(
            products[it].grade_source in doubted for it in guessed
        )
        return cls(scale, number, outcomes, assumed)

    @property
    def any(self) -> bool:
        """Whether any product is a guess."""
        return bool(self.outcomes.kind.size)


def _home_departments(assessment: Assessment) -> Indices:
    """By product: the department with the most of its authors, and of several the first by name."""
    problem = assessment.problem
    ends = np.column_stack((problem.edge_good, problem.edge_pool))[~problem.away]
    pairs, authors = np.unique(ends, axis=0, return_counts=True)
    product, pool = pairs[np.lexsort((-authors, pairs[:, 0]))].T
    written, first = np.unique(product, return_index=True)
    homes = np.zeros(problem.value.size, np.int64)
    homes[written] = pool[first]
    return homes
