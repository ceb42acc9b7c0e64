"""The game on the filed products alone, as section 3 of the paper defines it.

The ordinary game asks what each coalition could have filed. This one divides what was filed: any
author may bring a filed product, and no other product counts. Its values add up to the score of
the `filed` table, provided that the table obeys the rules and has no moved product.
"""

from collections import Counter
from dataclasses import replace
from functools import cached_property

import numpy as np

from coshare.analytics.filing.game import game_of
from coshare.analytics.game.allocation import Game
from coshare.analytics.game.worth import optimum
from coshare.analytics.runtime.compiled import Indices
from coshare.assessment.game import UNITS, Assessment
from coshare.assessment.selection.rows import weighed, weights_of
from coshare.assessment.settings import Settings
from coshare.errors import InputError
from coshare.graph_store.model import Dataset


def assessment_for(dataset: Dataset, settings: Settings) -> Assessment:
    """The institution with the game that these settings divide.

    Raises `InputError` for `filed_only` without a `filed` table.
    """
    if not settings.filed_only:
        return Assessment(dataset, settings.rules)
    if not dataset.office.filed:
        raise InputError.coded("grades.nothing_filed")
    return FiledAssessment(dataset, settings.rules)


class FiledAssessment(Assessment):
    """An assessment whose game has only the filed products. Its filing problem is unchanged."""

    @property
    def total(self) -> float:
        """The optimum of this game, in points, which its values add up to."""
        return round(float(optimum(self.game) + self.baseline.sum()) / UNITS, 9)

    @cached_property
    def _game_and_products(self) -> tuple[Game, Indices]:
        """The game, and each good's product. A product is there as often as it is filed.

        The two halves of a double weight are separate goods, since they may be filed unequally
        often.
        """
        problem, rows = self.problem, weighed(self, self.dataset.office.filed)
        slots = Counter[tuple[int, int]]()
        for key, name, _, weight in rows:
            slots[self.product[key], self.pool[self.placement.department(key, name)]] += weight
        filings = np.zeros((problem.value.size, 2), np.int64)
        for (product, _), weight in slots.items():
            filings[product, :weight] += 1

        is_open = self.unsteered | ((weights_of(self, rows) > 0) & ~problem.away)
        if not self.pools:  # only a pooled game can leave it open which departments have a copy
            ends = zip(problem.edge_good.tolist(), problem.edge_pool.tolist(), strict=True)
            is_open &= (filings[problem.edge_good, 0] == 1) | [end in slots for end in ends]
        edge, half = np.nonzero(is_open[:, np.newaxis] & (filings[problem.edge_good] > 0))
        halves = replace(
            problem,
            value=problem.value.repeat(2),
            halves=np.ones(filings.size, np.int64),
            most_pools=filings.ravel().clip(1),
            edge_agent=problem.edge_agent[edge],
            edge_good=2 * problem.edge_good[edge] + half,
            edge_pool=problem.edge_pool[edge],
        )
        game, origin = game_of(halves, np.ones(edge.size, bool), self.pools)
        return game, origin // 2
