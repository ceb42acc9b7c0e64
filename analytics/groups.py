"""The interval of a coalition's value, which is the sum of its agents' values."""

import numpy as np

from coshare.analytics.intervals import ROUNDING
from coshare.analytics.runtime.compiled import Floats, Indices


def add_up(
    values: Floats, component: Indices, members: Indices, limits: tuple[float, float]
) -> tuple[float, float, float, float, float]:
    """A coalition's estimate, lower, upper, ci_lower and ci_upper, from those five rows.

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
    below, above, ci_below, ci_above = np.minimum(own, rest[[1, 0, 3, 2]]).sum(axis=1).tolist()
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
