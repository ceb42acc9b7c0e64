"""Checking a selection that was made by hand, against the rules and against the best one."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from coshare.analytics.filing.exchanges import exchanges
from coshare.assessment.game import Assessment
from coshare.assessment.rules.model import Rules
from coshare.assessment.selection.breaches import against_approvals, breaches, unknown_records
from coshare.assessment.selection.choice import Choice
from coshare.assessment.selection.notes import on_window
from coshare.assessment.selection.official import official_total
from coshare.assessment.selection.rows import rows_of, weighed, weights_of
from coshare.graph_store.model import Dataset
from coshare.graph_store.office import Filed
from coshare.graph_store.selection import Remark, SelectedProduct, Swap


@dataclass(frozen=True)
class Appraisal:
    """The verdict on a list that was made by hand."""

    broken: tuple[Remark, ...]
    """The rules, decisions and approvals that it breaks."""
    total: float
    """The score of the rows as they stand, whether or not they may be filed."""
    best: float
    """The score of the best selection."""
    swaps: tuple[Swap, ...]
    """The swaps that lead to a best selection. If no rule is broken, each can be made alone."""
    notes: tuple[Remark, ...] = ()
    """What is doubtful about the rows, though no fault."""
    shortfall: float = 0.0
    """The most points that the best selection may score above `best`, which is the best found."""

    @property
    def gap(self) -> float:
        """The points by which the list falls short of the best."""
        return round(self.best - self.total, 9)


def check(dataset: Dataset, rules: Rules, rows: Iterable[Filed]) -> Appraisal:
    """Judge a list of products and names. The swaps keep as many of its rows as can be kept.

    Preferences are set aside, or a list that is as good as any would still get swaps.
    """
    rows = list(rows)
    without_preferences = replace(dataset.office, preferences=frozenset(), rankings=frozenset())
    assessment = Assessment(replace(dataset, office=without_preferences), rules)
    given = weighed(assessment, rows)
    best = Choice(assessment, given)
    broken = (
        *unknown_records(assessment, rows),
        *breaches(assessment, given, best.applied),
        *against_approvals(assessment, given, assessment.departments),
    )
    total = official_total(assessment, given)
    swaps = sorted(_swaps(best, given), key=lambda swap: (-swap.gain, swap.add, swap.remove))
    notes = tuple(on_window(dataset, rules, (row.publication_id for row in given)))
    return Appraisal(broken, total, best.submitted_total, tuple(swaps), notes, best.shortfall)


def _swaps(best: Choice, given: Sequence[SelectedProduct]) -> Iterator[Swap]:
    """The swaps from the given rows to the best. What can never be filed is just withdrawn."""
    assessment = best.assessment

    def row(publication_id: str, researcher_id: str, weight: int) -> SelectedProduct:
        score = assessment.dataset.publications[publication_id].score
        return SelectedProduct(publication_id, researcher_id, score * weight, weight)

    def swap(remove: Sequence[SelectedProduct], add: Sequence[SelectedProduct]) -> Swap:
        penalty = assessment.rules.missing_penalty
        signed = [(-1, one) for one in remove] + [(1, one) for one in add]
        gain = math.fsum(sign * (one.score + penalty * one.weight) for sign, one in signed)
        return Swap(tuple(sorted(remove)), tuple(sorted(add)), round(gain, 9))

    weights = weights_of(assessment, given)
    possible = {one[:2]: one.weight for one in rows_of(assessment, weights)}
    for one in given:
        if surplus := one.weight - possible.get(one[:2], 0):
            yield swap([row(one.publication_id, one.researcher_id, surplus)], [])
    for exchange in exchanges(assessment.network, weights, best.filing.weights):
        changes = [(*assessment.authorship(edge), change) for edge, change in exchange.items()]
        yield swap(
            [row(key, name, -change) for name, key, change in changes if change < 0],
            [row(key, name, change) for name, key, change in changes if change > 0],
        )
