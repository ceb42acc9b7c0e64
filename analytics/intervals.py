"""From bounds and samples to the answer: nested intervals, and estimates that add up.

Confidence intervals are clipped to the proven bounds. The estimates are then moved inside their
intervals until they add up to the part's exact total. Proven bounds are rounded outward. Exact
values get no margin, and carry a floating-point error of about 1e-12 of a good's value.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from coshare.analytics.plan import TargetAccuracy
from coshare.analytics.runtime.compiled import Floats, Indices, Mask
from coshare.analytics.sampling.confidence import Estimate
from coshare.analytics.unsolved import UnsolvedPart

EXACT, BOUNDED, SAMPLED = range(3)
ROUNDING = 1e-12
"""The relative margin by which bounds move outward: more than floating-point sums can lose."""
OPPOSITE_END = [1, 0, 3, 2]
"""For each row of `Intervals.ends`, the row that holds the other end of the same interval."""


@dataclass(frozen=True)
class Intervals:
    """For each agent or group: an estimate, in a confidence interval, in a proven interval.

    That is, lower <= ci_lower <= estimate <= ci_upper <= upper.
    """

    estimate: Floats
    lower: Floats
    upper: Floats
    ci_lower: Floats
    ci_upper: Floats
    kind: NDArray[np.int8]
    """How the value is known: EXACT, BOUNDED (samples add nothing to the proof) or SAMPLED."""
    accurate: Mask
    """Whether the estimate is within the error allowed of both ends of its confidence interval."""
    std_error: Floats
    """The estimate's standard error. At most `uniform_error`, which it is without samples."""

    @classmethod
    def exact(cls, values: Floats) -> "Intervals":
        """The intervals of values that are known exactly."""
        estimate, lower, upper, ci_lower, ci_upper = np.tile(values, (5, 1))
        kind, accurate = np.full(values.size, EXACT, np.int8), np.ones(values.size, bool)
        return cls(
            estimate, lower, upper, ci_lower, ci_upper, kind, accurate, np.zeros(values.size)
        )

    @classmethod
    def of(cls, estimate: Floats, ends: Floats, std_error: Floats) -> "Intervals":
        """Intervals from estimates and the four rows of `ends`, stretched to hold them."""
        lower, upper, low, high = ends
        low, high = np.minimum(low, estimate), np.maximum(high, estimate)
        lower, upper = np.minimum(lower, low), np.maximum(upper, high)
        kind, accurate = kind_of(lower, upper, low, high), np.ones(estimate.size, bool)
        std_error = np.minimum(std_error, uniform_error(lower, upper))
        return cls(estimate, lower, upper, low, high, kind, accurate, std_error)

    @property
    def ends(self) -> Floats:
        """Four rows: lower, upper, ci_lower and ci_upper."""
        return np.array([self.lower, self.upper, self.ci_lower, self.ci_upper])

    def at(self, agents: Indices) -> "Intervals":
        return Intervals(*(getattr(self, column.name)[agents] for column in fields(self)))

    def margin_wanted(self, accuracy: TargetAccuracy) -> Floats:
        """The margin of error at which samples would make each estimate accurate."""
        allowed = accuracy.allowed(self.estimate, self.estimate)
        allowed = accuracy.allowed(self.estimate - allowed, self.estimate + allowed)
        # A proven bound near the estimate leaves the other side more room.
        nearest = np.minimum(self.upper - self.estimate, self.estimate - self.lower)
        return np.maximum(allowed, 2 * allowed - nearest)

    def put(self, agents: Indices, other: "Intervals") -> None:
        """Overwrite the entries of these agents with those of `other`."""
        for column in fields(self):
            getattr(self, column.name)[agents] = getattr(other, column.name)


@dataclass(frozen=True)
class Evidence:
    """The proven bounds and the sampled estimates of one part, from which to `conclude`."""

    lower: Floats
    upper: Floats
    """The proven bounds of each agent in each of its pieces. They are equal for an exact value."""
    estimates: Sequence[Estimate] = ()
    """Estimates of each agent's value over all the pieces. Their risks of missing add up."""
    guess: Floats | None = None
    """By agent: a point estimate to use, in place of the mean of the narrowest of `estimates`."""


def conclude(part: UnsolvedPart, evidence: Evidence, accuracy: TargetAccuracy) -> Intervals:
    """The intervals of the part's agents, with estimates that add up to its total."""
    lower, upper = _proven(part, evidence)
    is_open = lower < upper
    slack = is_open * ROUNDING * part.twins.mean(np.abs(part.known) + np.abs(lower) + np.abs(upper))
    lower, upper = lower - slack, upper + slack
    guess, low, high = (lower + upper) / 2, lower, upper
    narrowest, std_error = np.full(guess.size, np.inf), np.full(guess.size, np.inf)
    for mean, below, above, error in evidence.estimates:
        low, high = np.maximum(low, mean - below - slack), np.minimum(high, mean + above + slack)
        better = below + above < narrowest
        guess, std_error = np.where(better, mean, guess), np.where(better, error, std_error)
        narrowest = np.minimum(narrowest, below + above)
    guess = part.twins.mean(guess if evidence.guess is None else evidence.guess)
    std_error = np.minimum(part.twins.mean(std_error), uniform_error(lower, upper))
    low, high = part.twins.intersect(low, high)
    guess, lower, upper, low, high = part.known + np.array([guess, lower, upper, low, high])

    # Samples that contradict a proof are the unlucky case that delta allows for.
    unlucky = (low > high) | (not _admits(low, high, part.total))
    low, high = np.where(unlucky, lower, low), np.where(unlucky, upper, high)

    # An estimate is accurate where it is near enough to both ends of its interval.
    allowed = accuracy.allowed(low, high)
    accurate = high - low <= 2 * allowed
    near_low = np.where(accurate, np.clip(high - allowed, low, high), low)
    near_high = np.where(accurate, np.clip(low + allowed, near_low, high), high)
    if not _admits(near_low, near_high, part.total):
        near_low, near_high, accurate = low, high, high - low <= allowed
    estimate = restore_total(guess, near_low, near_high, part.total)

    kind = kind_of(lower, upper, low, high)
    return Intervals(estimate, lower, upper, low, high, kind, accurate, std_error)


def kind_of(lower: Floats, upper: Floats, low: Floats, high: Floats) -> NDArray[np.int8]:
    """How each value is known, from its proven interval and its confidence interval."""
    sampled = (low > lower) | (high < upper)
    return np.select([sampled, lower < upper], [SAMPLED, BOUNDED], EXACT).astype(np.int8)


def uniform_error(lower: Floats, upper: Floats) -> Floats:
    """The standard deviation of a value that could lie anywhere in its interval."""
    return (upper - lower) / math.sqrt(12)


def _proven(part: UnsolvedPart, evidence: Evidence) -> tuple[Floats, Floats]:
    """Each agent's proven bounds over all its pieces.

    What is proven of one twin holds for all. Bounds that cross differ by rounding alone.
    """
    lower, upper = part.twins.intersect(part.add_up(evidence.lower), part.add_up(evidence.upper))
    return np.minimum(lower, upper), upper


def restore_total(guess: Floats, low: Floats, high: Floats, total: float) -> Floats:
    """Move guesses into their intervals, and on to the total in proportion to the room left.

    >>> restore_total(np.array([0.0, 1.0]), np.array([1.0, 0.0]), np.array([2.0, 4.0]), 4.0)
    array([1.5, 2.5])
    """
    guess = np.clip(guess, low, high)
    missing = total - guess.sum()
    room = high - guess if missing > 0 else guess - low
    moved: Floats = guess + missing * room / max(room.sum(), np.finfo(float).tiny)
    return np.clip(moved, low, high)


def _admits(low: Floats, high: Floats, total: float) -> bool:
    """Whether some values within these intervals add up to `total`, rounding errors allowed for."""
    slack = ROUNDING * (np.abs(low) + np.abs(high)).sum()
    return bool(low.sum() - slack <= total <= high.sum() + slack)
