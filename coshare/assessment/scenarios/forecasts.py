"""How far the grades may move the difference between two selections' scores.

A product gets one grade whichever selection files it, so those that are filed alike cancel.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csc_array

from coshare.analytics.grades.outcomes import KNOWN, Outcomes
from coshare.analytics.grades.totals import simulated_ranges
from coshare.analytics.runtime.compiled import Floats, Indices
from coshare.assessment.grades.chances import is_guess
from coshare.assessment.scenarios.comparison import FiledUnder, Pair
from coshare.assessment.selection.choice import Choice

Filings = Mapping[str, tuple[FiledUnder, ...]]
"""By product: the names under which it is filed."""


def change_spreads(
    sides: Pair[Choice], filings: Pair[Filings], units: Sequence[Collection[str]]
) -> Floats:
    """By set of departments: the ends of the 90% range of its change, less the expected change.

    The ends are simulated, with one draw of each product's grade for both sides. `units` are the
    sets.
    """
    guessed = [_guessed(*side) for side in zip(sides, filings, strict=True)]
    old, new = (
        {key: (side.dataset.publications[key].chances, it) for key, it in own.items()}
        for side, own in zip(sides, guessed, strict=True)
    )
    alike = sides.before.guesses.scale.scores == sides.after.guesses.scale.scores
    keys = sorted(key for key in {*old, *new} if not alike or old.get(key) != new.get(key))
    if not keys:
        return np.zeros((len(units), 2))
    circle, terms = _circles(sides, keys), []
    correlation = sides.after.guesses.outcomes.correlation
    for sign, side, own in zip((-1, 1), sides, guessed, strict=True):
        if own:
            outcomes = replace(_outcomes(side, keys), circle=circle, correlation=correlation)
            terms.append((outcomes, csc_array(sign * _slots(own, keys, units))))
    means = np.sum([weights @ outcomes.means for outcomes, weights in terms], axis=0)
    spreads: Floats = simulated_ranges(*terms) - means[:, np.newaxis]
    return spreads


def _guessed(side: Choice, filings: Filings) -> Filings:
    """The part of one side's filings whose products are guesses."""
    return {key: it for key, it in filings.items() if is_guess(side.dataset.publications[key])}


def _slots(filings: Filings, keys: Sequence[str], units: Sequence[Collection[str]]) -> csc_array:
    """By set of departments and product: the slots that it fills there."""
    cells = [
        (row, column, filing.weight)
        for column, key in enumerate(keys)
        for filing in filings.get(key, ())
        for row, names in enumerate(units)
        if filing.department in names
    ]
    rows, columns, slots = np.array(cells, np.int64).reshape(-1, 3).T
    return csc_array((slots, (rows, columns)), shape=(len(units), len(keys)))


def _numbers(side: Choice, keys: Sequence[str]) -> Indices:
    """By product: its number among this side's outcomes, or `KNOWN` if it has none there."""
    product, number = side.assessment.product, side.guesses.number
    return np.array([number[product[key]] if key in product else KNOWN for key in keys], np.int64)


def _outcomes(side: Choice, keys: Sequence[str]) -> Outcomes:
    """These products' outcomes. One that is no guess on this side gets another's, and no slot."""
    return side.guesses.outcomes.only(_numbers(side, keys))


def _circles(sides: Pair[Choice], keys: Sequence[str]) -> Indices:
    """By product: a number for the department that judged it, before the change if it was there."""
    homes = [""] * len(keys)
    for side in reversed(sides):
        names, circle = list(side.assessment.pool), side.guesses.outcomes.circle
        for place, number in enumerate(_numbers(side, keys).tolist()):
            homes[place] = homes[place] if number == KNOWN else names[circle[number]]
    return np.unique(homes, return_inverse=True)[1]
