"""What to review next: the products whose true grade would add most to the expected total."""

import numpy as np

from coshare.analytics.filing.optimum import Filing
from coshare.analytics.filing.prices import thresholds
from coshare.analytics.grades.outcomes import KNOWN
from coshare.assessment.game import UNITS, Assessment
from coshare.assessment.grades.outcomes import Guesses
from coshare.graph_store.selection import ReviewGain


def review_gains(assessment: Assessment, guesses: Guesses, best: Filing) -> tuple[ReviewGain, ...]:
    """The guesses that could change the selection, the greatest gain first.

    Each gain is that of learning one grade for certain and choosing again under the same
    decisions. A review tells less than that, and the gains of several products do not add up.

    A product is worth filing above a *threshold* t, the score of what it displaces or what would
    replace it. Knowing its grade X adds E[max(X, t)] − max(E[X], t). Where it could fill several
    slots, each is priced by itself, and the gain is marked as inexact. So are all gains where
    colleagues compete for a double weight.
    """
    if not guesses.any:
        return ()
    product, value, slots = thresholds(best)
    guessed = guesses.number[product] != KNOWN
    product, points = product[guessed], (value[guessed] - assessment.penalty) / UNITS
    gain = slots[guessed] * guesses.outcomes.only(guesses.number[product]).value_of_knowing(points)

    problem = assessment.problem
    once = problem.halves * assessment.most_filers == 1
    exact = once & ~best.contested.any()
    totals = np.bincount(product, gain, problem.value.size).round(4)
    # Of a product's several thresholds, the one that matters most comes last and stays.
    order = np.argsort(gain, kind="stable")
    threshold = dict(zip(product[order].tolist(), points[order].round(9).tolist(), strict=True))
    ranked = np.argsort(-totals, kind="stable")[: np.count_nonzero(totals > 0)].tolist()
    return tuple(
        ReviewGain(
            assessment.publications[it].id, float(totals[it]), threshold[it], bool(exact[it])
        )
        for it in ranked
    )
