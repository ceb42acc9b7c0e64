"""What the panel may award to a list of filed products, by department and in all."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csc_array

from coshare.analytics.grades.outcomes import KNOWN
from coshare.analytics.grades.totals import likely_ranges
from coshare.analytics.runtime.compiled import Floats, Indices
from coshare.assessment.game import Assessment
from coshare.assessment.grades.outcomes import Guesses
from coshare.assessment.grades.scale import Scale
from coshare.assessment.selection.official import official_scores
from coshare.assessment.selection.rows import moved_in
from coshare.graph_store.model import Publication
from coshare.graph_store.selection import Forecast, Forecasts, SelectedProduct


def forecasts(
    assessment: Assessment, guesses: Guesses, rows: Sequence[SelectedProduct]
) -> Forecasts:
    """The forecast of each department and of the institution, if these rows are filed.

    A product that fills several slots has one grade, which counts in each of them. The range leaves
    at most 5% on either side, and is widened where need be to hold the expected score.
    `analytics.grades.totals` says when it is exact.
    """
    products, weights = _slots_filled(assessment, rows)
    items = [assessment.publications[number] for number in products]
    expected = _by_department(assessment, official_scores(assessment, rows))
    expected += _with_total(moved_in(assessment, rows)[1])
    owed = _by_department(assessment, assessment.quota) + _with_total(assessment.problem.lendable)
    slots = np.maximum(owed, weights.sum(axis=1))

    is_guessed = guesses.number[products] != KNOWN
    is_awarded = np.array([bool(item.awarded) for item in items], bool)
    counts = weights @ np.column_stack((is_guessed, ~is_guessed & ~is_awarded, is_awarded))
    std, ends = _std_and_range(guesses, products, weights)
    sure = expected - weights @ (np.array([item.score for item in items]) * is_guessed)
    # A skewed score can have its mean outside its middle nine tenths, which nobody would follow.
    lower, upper = np.minimum(sure + ends[0], expected), np.maximum(sure + ends[1], expected)
    classes, plain = (weights @ it for it in _classes(guesses, products, items))

    found = []
    points = (np.column_stack((expected, std, lower, upper)).round(9) + 0.0).tolist()
    for row, owes in enumerate(slots.astype(int).tolist()):
        shares = (classes[row] / max(1, owes)).round(6).tolist()
        profile = dict(zip(guesses.scale.names[::-1], shares[::-1], strict=True))
        average = round(float(plain[row]) / owes, 6) if owes else None
        (mean, spread, low, high), (guessed, given, awarded) = points[row], counts[row].tolist()
        found.append(
            Forecast(mean, spread, low, high, owes, guessed, given, awarded, profile, average)
        )
    departments = dict(zip(assessment.departments, found[:-1], strict=True))
    return Forecasts(found[-1], departments, guesses.assumed)


def _slots_filled(
    assessment: Assessment, rows: Sequence[SelectedProduct]
) -> tuple[Indices, csc_array]:
    """The filed products, and a matrix of the slots that each fills.

    It has a column for each product, a row for each department, and a last row for their total.
    """
    pools = [assessment.pool[assessment.placement.department(*row[:2])] for row in rows]
    numbers = np.array([assessment.product[row.publication_id] for row in rows], np.int64)
    products, column = np.unique(numbers, return_inverse=True)
    in_all = len(assessment.pool)
    places = np.array(pools + [in_all] * len(rows), np.int64), np.tile(column, 2)
    filled = np.array([row.weight for row in rows] * 2, np.int64)
    return products, csc_array((filled, places), shape=(in_all + 1, products.size))


def _std_and_range(
    guesses: Guesses, products: Indices, weights: csc_array
) -> tuple[Floats, Floats]:
    """By row of `weights`: the standard deviation of its guessed part, and that part's range."""
    numbers = guesses.number[products]
    if not (guessed := numbers != KNOWN).any():
        return np.zeros(weights.shape[0]), np.zeros((2, weights.shape[0]))
    outcomes, weights = guesses.outcomes.only(numbers[guessed]), weights[:, np.flatnonzero(guessed)]
    std = np.sqrt(outcomes.variances(weights).clip(0))
    return std.round(4), likely_ranges(outcomes, weights).T


def _classes(
    guesses: Guesses, products: Indices, items: Sequence[Publication]
) -> tuple[Floats, Floats]:
    """By product: its chance of each class, and its expected score without weights for funding."""
    scale, outcomes = guesses.scale, guesses.outcomes
    classes, numbers = np.zeros((len(items), len(scale))), guesses.number[products]
    guessed = numbers != KNOWN
    classes[guessed] = outcomes.chances[outcomes.kind[numbers[guessed]]]
    for row in np.flatnonzero(~guessed).tolist():
        if (place := _known_class(items[row], scale)) is not None:
            classes[row, place] = 1
    scores = [item.score for item in items]
    return classes, np.where(classes.any(axis=1), classes @ np.array(scale.plain_scores), scores)


def _known_class(item: Publication, scale: Scale) -> int | None:
    """The position of the class of a product that is no guess. None if its score is no class's."""
    if name := item.awarded or item.merit_class:
        return scale.place(name)
    is_a_class = item.score in scale.scores and not item.unscored
    return scale.scores.index(item.score) if is_a_class else None


def _by_department(assessment: Assessment, by_agent: Floats | Indices) -> Floats:
    """The sum of a figure over each department's members, and lastly over all."""
    return _with_total(np.bincount(assessment.department, by_agent, len(assessment.pool)))


def _with_total(by_pool: Floats | Indices) -> Floats:
    return np.append(by_pool, by_pool.sum()).astype(float)
