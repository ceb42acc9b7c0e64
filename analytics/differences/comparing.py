"""The change in each value from one game to another, and the second game's values from it.

Parts that both games have, and parts whose values are exact in both, are not sampled. The rest are
sampled together, and their differences tallied. That interval is cut to the one that follows from
the two values' own, so all the intervals hold together with probability 1 - 3 delta.
"""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack

from coshare.analytics.differences.paired import PairedGames
from coshare.analytics.differences.survey import DifferenceSurvey
from coshare.analytics.game.allocation import Game, digest
from coshare.analytics.game.twins import Twins
from coshare.analytics.intervals import EXACT, OPPOSITE_END, ROUNDING, Intervals, restore_total
from coshare.analytics.plan import Plan
from coshare.analytics.reduce.pruning import prune
from coshare.analytics.runtime.compiled import Floats, Indices, Mask
from coshare.analytics.runtime.tasks import TaskRunner


@dataclass(frozen=True, eq=False)
class Side:
    """One of two games, whose labels number the agents of both, with what is known of it.

    A *row* is one of those agents, or one of the groups, which follow them. A group may have other
    members on each side. Whatever a side lacks has the exact value 0 there.
    """

    game: Game
    baseline: Floats
    """By agent of both games: what it has in any coalition."""
    members: csr_array
    """A matrix of the groups by the agents of both games."""
    values: Intervals
    """By row: its value in this game."""

    @cached_property
    def weights(self) -> csr_array:
        """By row and agent: 1 where the row counts the agent."""
        return csr_array(vstack((eye_array(self.baseline.size), self.members)))

    @cached_property
    def parts(self) -> dict[bytes, Game]:
        """The parts that pruning leaves, by a digest that includes who is in them."""
        return {
            digest((part.digest(), part.labels, self.baseline[part.labels])): part
            for part in prune(self.game).parts
        }


class Differences(NamedTuple):
    """The result of `compare`: by row, the change and the value in the second game.

    The estimates of `after` are those of the first side plus those of `change`.
    """

    change: Intervals
    after: Intervals
    permutations: int


def compare(before: Side, after: Side, plan: Plan, runner: TaskRunner) -> Differences:
    """Compare two games. The second one's `values` may be as rough as its proven bounds.

    An agent's change is accurate if its interval is at most twice as wide as the error that `plan`
    allows of its first value, or of the mean value if that is larger. Only the method `auto`
    samples.
    """
    old, new, size = before.values, after.values, before.baseline.size
    subtracted = Intervals.of(
        new.estimate - old.estimate,
        new.ends - old.ends[OPPOSITE_END],
        np.hypot(old.std_error, new.std_error),
    )
    common, is_open = before.parts.keys() & after.parts.keys(), subtracted.kind[:size] != EXACT
    first, second = (_to_sample(side, common, is_open) for side in (before, after))
    same = _among([before.parts[key] for key in common], size)
    sampled = [_among(first, size), _among(second, size)]
    found, pairs = _unsampled(before, after, same, sampled), 0
    allowed = _allowed(old.estimate[:size], plan)
    if first or second:
        groups = csr_array(hstack((-before.members * sampled[0], after.members * sampled[1])))
        survey = DifferenceSurvey(PairedGames(first, second, size), groups, plan)
        if plan.method == "auto":
            survey.run(np.where(is_open, allowed, np.inf), runner)
        reached = before.weights @ sampled[0] + after.weights @ sampled[1] > 0
        found, pairs = _plus(found, survey, reached), survey.pairs
    change, later = _reconciled(before, after, _narrowed(subtracted, found))
    widths = np.minimum(*(it.ci_upper - it.ci_lower for it in (subtracted, found)))
    change.accurate[:size] = widths[:size] <= 2 * allowed * (1 + 1e-9)
    return Differences(change, later, 2 * pairs)


def _to_sample(side: Side, common: Collection[bytes], is_open: Mask) -> list[Game]:
    """The parts that the other game lacks, and in which somebody's change is not known exactly."""
    own = (part for key, part in side.parts.items() if key not in common)
    return [part for part in own if is_open[part.labels].any()]


def _among(parts: list[Game], size: int) -> Mask:
    """By agent of both games: whether it is in one of these parts."""
    among = np.zeros(size, bool)
    for part in parts:
        among[part.labels] = True
    return among


def _allowed(values: Floats, plan: Plan) -> Floats:
    """By agent: the error allowed of its change, which is infinite unless the method is `auto`."""
    if plan.method != "auto":
        return np.full(values.size, np.inf)
    scale = np.maximum(np.abs(values), np.abs(values).sum() / max(1, values.size))
    return plan.accuracy.allowed(scale, scale)


def _unsampled(before: Side, after: Side, same: Mask, sampled: list[Mask]) -> Intervals:
    """By row: the share of its change that lies outside the sampled parts.

    It is exact, but for an agent with the `same` inexact value who enters or leaves a group.
    """
    size, old = same.size, before.values.at(np.arange(same.size))
    was, now = (
        side.weights
        @ np.where(same, 0.0, np.where(inside, side.baseline, side.values.estimate[:size]))
        for side, inside in zip((before, after), sampled, strict=True)
    )
    moved = csr_array((after.weights - before.weights) * same)
    entering, leaving = moved.maximum(0), moved.minimum(0)
    ends = now - was + (entering @ old.ends.T + leaving @ old.ends[OPPOSITE_END].T).T
    return Intervals.of(now - was + moved @ old.estimate, ends, abs(moved) @ old.std_error)


def _plus(fixed: Intervals, survey: DifferenceSurvey, reached: Mask) -> Intervals:
    """Add the survey's estimates to the `reached` rows, whose proven bounds become infinite."""
    mean, below, above, error = survey.estimate()
    guess = np.append(own := survey.guesses(), mean[own.size :])
    slack = ROUNDING * np.abs(mean).sum()
    unbounded = np.full(mean.size, np.inf)
    ends = np.array([-unbounded, unbounded, mean - below - slack, mean + above + slack])
    return Intervals.of(
        fixed.estimate + np.where(reached, np.clip(guess, ends[2], ends[3]), 0.0),
        fixed.ends + np.where(reached, ends, 0.0),
        np.hypot(fixed.std_error, np.where(reached, error, 0.0)),
    )


def _narrowed(one: Intervals, other: Intervals) -> Intervals:
    """The intersection of two sets of intervals for the same figures. An exact one stands.

    The estimate is that of `other`, unless that has no bound. Confidence intervals that do not meet
    are the unlucky case that delta allows for, and give way to the proven one.
    """
    lower, low = np.maximum(one.ends, other.ends)[::2]
    upper, high = np.minimum(one.ends, other.ends)[1::2]
    ends = np.array([lower, upper, *np.where(low > high, (lower, upper), (low, high))])
    ends = np.where(one.kind == EXACT, one.ends, np.where(other.kind == EXACT, other.ends, ends))
    guess = np.where(np.isinf(other.ci_upper), one.estimate, other.estimate)
    return Intervals.of(
        guess.clip(ends[2], ends[3]), ends, np.minimum(one.std_error, other.std_error)
    )


def _reconciled(before: Side, after: Side, change: Intervals) -> tuple[Intervals, Intervals]:
    """The changes and the second values, with estimates that agree with each other.

    Twins have one value, a group's is the sum of its members', and all add up to the total.
    """
    old, agents = before.values, after.game.labels
    carried = Intervals.of(
        old.estimate + change.estimate,
        old.ends + change.ends,
        np.hypot(old.std_error, change.std_error),
    )
    new, is_fixed = _narrowed(after.values, carried), change.kind == EXACT
    own = _with_total(new, is_fixed, agents, after)
    estimate = np.where(is_fixed | (new.kind == EXACT), new.estimate, after.weights @ own)
    moved = np.where(is_fixed, change.estimate, estimate - old.estimate)
    return (
        Intervals.of(moved, change.ends, change.std_error),
        Intervals.of(estimate, new.ends, new.std_error),
    )


def _with_total(values: Intervals, is_fixed: Mask, agents: Indices, side: Side) -> Floats:
    """By agent of both games: estimates near `values` that add up to the side's total."""
    twins, estimates = Twins.of(side.game.relabelled()), np.zeros(side.baseline.size)
    ends = (np.where(is_fixed, values.estimate, end)[agents] for end in values.ends[2:])
    low, high = twins.intersect(*ends)
    guess, total = twins.mean(values.estimate[agents]), side.values.estimate[agents].sum()
    estimates[agents] = restore_total(guess, np.minimum(low, high), high, total)
    return estimates
