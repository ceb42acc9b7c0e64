"""From bounds and samples to the answer: nested intervals, and estimates that add up."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from coshare.analytics.plan import Accuracy
from coshare.analytics.runtime.compiled import Floats, Indices, Mask
from coshare.analytics.sampling.confidence import SampleSums, radius
from coshare.analytics.unsolved import UnsolvedPart

EXACT, BOUNDED, SAMPLED = range(3)
ROUNDING = 1e-12
"""Bounds move outward by this part of what was added up: more than the additions can lose."""


@dataclass(frozen=True)
class Intervals:
    """By agent, lower <= ci_lower <= estimate <= ci_upper <= upper. The outer two are proven."""

    estimate: Floats
    lower: Floats
    upper: Floats
    ci_lower: Floats
    ci_upper: Floats
    kind: NDArray[np.int8]
    """EXACT; BOUNDED if samples add nothing to the proven interval; or SAMPLED."""
    accurate: Mask

    @classmethod
    def exact(cls, values: Floats) -> "Intervals":
        estimate, lower, upper, ci_lower, ci_upper = np.tile(values, (5, 1))
        kind, accurate = np.full(values.size, EXACT, np.int8), np.ones(values.size, bool)
        return cls(estimate, lower, upper, ci_lower, ci_upper, kind, accurate)

    def put(self, agents: Indices, other: "Intervals") -> None:
        for column in fields(self):
            getattr(self, column.name)[agents] = getattr(other, column.name)


@dataclass(frozen=True)
class Evidence:
    """What has been found out about a part."""

    lower: Floats
    upper: Floats
    """By copy. Where the two are equal, the value is exact."""
    sums: SampleSums | None = None
    risk: float = 0.0
    """The chance allowed for one agent's confidence interval to miss."""
    guess: Floats | None = None
    """By agent, in place of the mean of the sums."""


def conclude(part: UnsolvedPart, evidence: Evidence, accuracy: Accuracy) -> Intervals:
    """The intervals of the part's agents, with estimates that add up to its total."""
    is_open = part.add_up(evidence.upper - evidence.lower) > 0
    slack = is_open * ROUNDING * (np.abs(part.known) + part.add_up(evidence.upper))
    lower = part.known + part.add_up(evidence.lower) - slack
    upper = part.known + part.add_up(evidence.upper) + slack
    guess, low, high = (lower + upper) / 2, lower, upper

    if evidence.sums and evidence.sums.observations:
        least, most = part.marginals
        guess = part.known + evidence.sums.mean
        reach = radius(evidence.sums, part.add_up(most - least), evidence.risk) + slack
        low, high = np.maximum(lower, guess - reach), np.minimum(upper, guess + reach)
        # Samples that contradict a proof are the unlucky case that delta allows for.
        unlucky = (low > high) | (not _admits(low, high, part.total))
        low, high = np.where(unlucky, lower, low), np.where(unlucky, upper, high)
    if evidence.guess is not None:
        guess = part.known + evidence.guess

    # An estimate is accurate where it is near enough to both ends of its interval.
    allowed = accuracy.allowed(low, high)
    accurate = high - low <= 2 * allowed
    near_low = np.where(accurate, np.clip(high - allowed, low, high), low)
    near_high = np.where(accurate, np.clip(low + allowed, near_low, high), high)
    if not _admits(near_low, near_high, part.total):
        near_low, near_high, accurate = low, high, high - low <= allowed
    estimate = restore_total(guess, near_low, near_high, part.total)

    sampled = (low > lower) | (high < upper)
    kind = np.select([sampled, is_open], [SAMPLED, BOUNDED], EXACT).astype(np.int8)
    return Intervals(estimate, lower, upper, low, high, kind, accurate)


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
    slack = ROUNDING * (np.abs(low) + np.abs(high)).sum()
    return bool(low.sum() - slack <= total <= high.sum() + slack)
