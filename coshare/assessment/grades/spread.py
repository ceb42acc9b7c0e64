"""How far the Shapley values of people and groups move with the grades that the panel may give.

Each coalition files what is best by the guesses, and then gets the true grades. Choosing again for
each draw of the grades would file with hindsight, and overstate every value.
`analytics.grades.spread` has the method.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from coshare.analytics.grades.spread import spread_of
from coshare.analytics.groups import membership
from coshare.analytics.runtime.compiled import Floats, Indices
from coshare.analytics.runtime.tasks import TaskRunner
from coshare.assessment.figures.groups import GroupKey
from coshare.assessment.game import Assessment
from coshare.assessment.grades.outcomes import Guesses

_RANKED_TOGETHER = "departments", "committees"
"""The kinds of group whose correlations a run keeps, to tell how their order may change."""


class GradeSpread(NamedTuple):
    """The `grade_std` of each person and group, in points. All are 0 where no grade is a guess."""

    people: Floats
    groups: Floats
    correlations: dict[str, tuple[tuple[float, ...], ...]]
    """A matrix for each kind of group, as `Results.correlations`. Empty without guesses."""


def grade_spread(
    assessment: Assessment,
    guesses: Guesses,
    coalitions: Mapping[GroupKey, Indices],
    seed: int,
    runner: TaskRunner,
) -> GradeSpread:
    """The `grade_std` of each agent, and of each of these groups in their order."""
    agents = len(assessment.researchers)
    if not (guesses.any and agents):
        return GradeSpread(np.zeros(agents), np.zeros(len(coalitions)), {})
    score_of = guesses.number[assessment.product_of]
    spread = spread_of(assessment.game, score_of, guesses.outcomes, seed, runner)
    groups, correlations = spread.of_groups(membership([*coalitions.values()], agents)), {}
    for kind in _RANKED_TOGETHER:
        if named := [coalitions[key] for key in sorted(coalitions) if key[0] == kind]:
            matrix = spread.of_groups(membership(named, agents)).correlations.round(4) + 0.0
            correlations[kind] = tuple(map(tuple, matrix.tolist()))
    return GradeSpread(spread.std.round(4), groups.std.round(4), correlations)
