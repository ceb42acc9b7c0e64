"""The range in which a sum of uncertain scores is likely to fall.

Independent scores are convolved, which is exact. Correlated ones are simulated with a fixed seed,
and so are scores that lie on no grid coarse enough.

A simulation takes at least 4,000 draws, and its ends are good to about a thirtieth of the sum's
standard deviation.
"""

import numpy as np
from scipy.sparse import csc_array, csr_array

from coshare.analytics.grades.outcomes import Outcomes
from coshare.analytics.runtime.compiled import Floats, Longs

TAIL = 0.05
"""The most chance that a sum has of falling below its range, and likewise of falling above it."""

_FINEST = 10_000
"""Scores are put on a grid if they have no more than four decimals."""
_MOST_STEPS = 200
"""The most steps of the grid, from 0 to the highest score, with which sums are convolved."""
_REACH = 8
"""How far from its mean a sum is followed, in standard deviations plus largest terms."""
_SIMULATED_SCORES, _FEWEST_DRAWS, _MOST_DRAWS = 20_000_000, 4000, 100_000
_CHUNK = 32
"""How many goods or kinds are handled at once, so that they stay in the processor's cache."""
_NOISE = 1e-9


def likely_ranges(outcomes: Outcomes, weights: csc_array) -> Floats:
    """By row of `weights`, which are whole numbers: the two ends of the range of that sum.

    >>> coins = Outcomes(np.array([0.0, 1]), np.array([[0.5, 0.5]]), *np.zeros((2, 100), int))
    >>> likely_ranges(coins, csc_array(np.ones((1, 100), int)))
    array([[42., 58.]])
    """
    whole = np.rint(outcomes.scores * _FINEST).astype(np.int64)
    step = max(1, np.gcd.reduce(whole))
    on_grid = np.allclose(whole / _FINEST, outcomes.scores, rtol=0, atol=_NOISE)
    if outcomes.correlation or not on_grid or whole.max() > _MOST_STEPS * step:
        return simulated_ranges((outcomes, weights))
    stds, rows = np.sqrt(outcomes.variances(weights)) * _FINEST / step, csr_array(weights)
    terms = (np.split(it, rows.indptr[1:-1]) for it in (rows.indices, rows.data))
    on_the_grid = [
        _convolved_range(outcomes.only(goods), whole // step, row, std)
        for goods, row, std in zip(*terms, stds, strict=True)
    ]
    return (np.array(on_the_grid) * step / _FINEST).astype(float)


def simulated_ranges(*terms: tuple[Outcomes, csc_array]) -> Floats:
    """As `likely_ranges`, for sums of several terms whose weights may be negative.

    Each term has its own chances for the same goods, and one draw of a good serves them all. The
    circles and the correlation are those of the first.
    """
    ends = np.quantile(_simulated(*terms), [TAIL, 1 - TAIL], axis=1, method="nearest")
    return np.column_stack(tuple(ends))


def _convolved_range(outcomes: Outcomes, steps: Longs, weights: Longs, std: float) -> Longs:
    """The range of one sum, in steps of the grid, from the product of its terms' transforms.

    The transform covers only the values around the mean that the sum has any chance to take.
    """
    mean = weights @ (outcomes.chances @ steps)[outcomes.kind]
    reach = _REACH * (std + weights.max(initial=0) * steps[-1])
    first = max(weights.sum() * steps[0], int(mean - reach))
    size = min(weights.sum() * steps[-1], int(mean + reach)) - first + 1
    phases = -2j * np.pi * np.outer(steps, np.fft.rfftfreq(size))
    transform = np.ones(phases.shape[1], complex)
    for weight in np.unique(weights):
        waves, counts = np.exp(weight * phases), np.bincount(outcomes.kind[weights == weight])
        for count in np.unique(counts[counts > 0]):
            kinds = np.flatnonzero(counts == count)
            for chunk in np.split(kinds, range(_CHUNK, kinds.size, _CHUNK)):
                transform *= (outcomes.chances[chunk] @ waves).prod(axis=0) ** count
    below = np.cumsum(np.roll(np.fft.irfft(transform, size), -first))
    ends: Longs = first + np.argmax(below[:, np.newaxis] > [TAIL + _NOISE, 1 - TAIL - _NOISE], 0)
    return ends


def _simulated(*terms: tuple[Outcomes, csc_array]) -> Floats:
    """By row of the weights and by draw: the sum.

    Half of the draws mirror the others. The two of a pair seldom lie in the same tail, so the ends
    are as good as from independent draws.
    """
    first, random = terms[0][0], np.random.default_rng(0)
    goods = np.flatnonzero(np.sum([np.diff(weights.indptr) for _, weights in terms], axis=0))
    pairs = int(np.clip(_SIMULATED_SCORES // max(1, goods.size), _FEWEST_DRAWS, _MOST_DRAWS)) // 2
    common = random.standard_normal((first.circle.max() + 1, pairs), np.float32)
    common *= np.sqrt(first.correlation / (1 - first.correlation))
    cuts = [(it.cuts / np.sqrt(1 - first.correlation)).astype(np.float32) for it, _ in terms]
    sums = np.zeros((2, terms[0][1].shape[0], pairs))
    for chunk in np.split(goods, range(_CHUNK, goods.size, _CHUNK)):
        normal = random.standard_normal((chunk.size, pairs), np.float32)
        normal += common[first.circle[chunk]]
        for (outcomes, weights), own_cuts in zip(terms, cuts, strict=True):
            columns = weights[:, chunk]
            rows = np.unique(columns.indices)
            counts = columns.toarray()[rows].astype(float)
            for side, drawn in zip(sums, (normal, -normal), strict=True):
                classes = np.zeros(drawn.shape, np.uint16)
                for cut in own_cuts[outcomes.kind[chunk]].T:
                    classes += drawn > cut[:, np.newaxis]
                side[rows] += counts @ outcomes.scores.take(classes)
    return np.hstack(tuple(sums))
