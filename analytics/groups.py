"""The intervals of a group's value, which is the sum of its agents' values.

A group's interval is the narrowest that follows from three sources: its own tally in each `Survey`,
its members' intervals, and the intervals of everyone else in their parts, whose totals are exact. A
group that was not named to the solver has no tally, and `add_up` serves it from the other two.
"""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from coshare.analytics.intervals import OPPOSITE_END, ROUNDING, Intervals, kind_of, uniform_error
from coshare.analytics.plan import TargetAccuracy
from coshare.analytics.runtime.compiled import Floats, Indices
from coshare.analytics.sampling.survey import Survey


def membership(groups: Sequence[Indices], agents: int) -> csr_array:
    """A matrix of groups by agents, with a 1 for each member."""
    members = [np.unique(np.asarray(group, np.int64)) for group in groups]
    starts = np.cumsum([0, *map(len, members)])
    columns = np.concatenate([starts[:0], *members])
    return csr_array((np.ones(columns.size), columns, starts), shape=(len(members), agents))


def group_intervals(
    members: csr_array, agents: Intervals, surveys: Sequence[Survey], accuracy: TargetAccuracy
) -> Intervals:
    """Each group's intervals, around the sum of its members' estimates. Errors add up by part."""
    estimate = _sums(members, agents.estimate, surveys)
    errors, variance = np.zeros((4, estimate.size)), np.zeros(estimate.size)
    for survey in surveys:
        part_errors, std_error = _errors_within(survey, agents.at(survey.part.agents))
        errors[:, survey.groups] += part_errors
        variance[survey.groups] += std_error**2
    slack = errors.any(axis=0) * ROUNDING * float(np.abs(agents.estimate).sum())
    below, above, ci_below, ci_above = errors + slack
    lower, upper = estimate - below, estimate + above
    low, high = estimate - ci_below, estimate + ci_above
    accurate = np.maximum(ci_below, ci_above) <= accuracy.allowed(low, high)
    std_error = np.minimum(np.sqrt(variance), uniform_error(lower, upper))
    kind = kind_of(lower, upper, low, high)
    return Intervals(estimate, lower, upper, low, high, kind, accurate, std_error)


def _sums(members: csr_array, estimates: Floats, surveys: Sequence[Survey]) -> Floats:
    """Each group's estimate: the sum of its members' estimates.

    A group that holds each open part wholly or not at all is added up from exact figures instead,
    so that not even its last digit depends on the samples.
    """
    exact, cuts = estimates.copy(), np.zeros(members.shape[0], bool)
    for survey in surveys:
        exact[survey.part.agents] = survey.part.known
        exact[survey.part.agents[0]] += survey.part.worth
        cuts[survey.groups] = True
    sums: Floats = np.where(cuts, members @ estimates, members @ exact)
    return sums


def _errors_within(survey: Survey, found: Intervals) -> tuple[Floats, Floats]:
    """How far below and above its estimate each group's share of one part can lie.

    The rows are proven below, proven above, and the same with confidence. A part's total is
    exact, so a group is off by no more than its members, nor than the rest the other way.
    """
    ends = np.array([found.lower, found.upper, found.ci_lower, found.ci_upper])
    by_agent = np.vstack((np.abs(ends - found.estimate), found.std_error))
    own = (survey.members @ by_agent.T).T
    rest = np.maximum(by_agent.sum(axis=1, keepdims=True) - own, 0.0)
    errors = np.minimum(own, rest[[*OPPOSITE_END, 4]])
    errors, std_error = errors[:4], errors[4]

    estimate = survey.members @ (found.estimate - survey.part.known)
    least, most = survey.group_range
    mean, below, above, sampling_error = survey.group_estimate()
    ends = np.array([least, most, mean - below, mean + above])
    # An interval is stretched to hold the estimate, never the estimate moved: those of a
    # partition must still add up to the total.
    errors = np.minimum(errors, np.maximum((ends - estimate) * [[-1], [1], [-1], [1]], 0.0))
    errors[2:] = np.minimum(errors[2:], errors[:2])
    return errors, np.minimum(std_error, np.hypot(sampling_error, estimate - mean))


def add_up(
    values: Floats, component: Indices, members: Indices, limits: tuple[float, float]
) -> tuple[float, float, float, float, float]:
    """A coalition's estimate, lower, upper, ci_lower and ci_upper, from its members'.

    `values` has those five as rows, with a column for each agent. This serves a coalition that
    was not named to the solver, and so has no tally of its own.

    The estimates of a component add up to its exact total. So the members are off by
    no more than they can be, and no more than the rest of their components can be the
    other way. `limits` are bounds that are known besides.

    >>> values = np.array([[2, 3], [1, 1], [4, 4], [1.5, 2], [3, 3.5]])
    >>> np.round(add_up(values, np.zeros(2, int), np.array([0]), (0, 9)), 9).tolist()
    [2.0, 1.0, 4.0, 1.5, 3.0]
    """
    inside = np.zeros(component.size, bool)
    inside[members] = True
    errors = np.abs(values[1:] - values[0])
    own, rest = (
        np.array([np.bincount(component, row * side) for row in errors])
        for side in (inside, ~inside)
    )
    below, above, ci_below, ci_above = np.minimum(own, rest[OPPOSITE_END]).sum(axis=1).tolist()
    estimate = float(values[0, members].sum())
    if limits[0] == limits[1] or below == above == 0:
        exact = limits[0] if limits[0] == limits[1] else estimate
        return exact, exact, exact, exact, exact
    slack = ROUNDING * float(np.abs(values[0]).sum())
    lower, upper = (
        max(estimate - below, limits[0]) - slack,
        min(estimate + above, limits[1]) + slack,
    )
    # The limits never move the estimate: those of a partition must still add up to the total.
    lower, upper = min(lower, estimate), max(upper, estimate)
    ci_lower, ci_upper = (
        max(estimate - ci_below - slack, lower),
        min(estimate + ci_above + slack, upper),
    )
    return estimate, lower, upper, ci_lower, ci_upper
