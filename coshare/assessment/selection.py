"""What to submit, and the scores that the official rules read off it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from coshare.analytics.game.matching import NOBODY
from coshare.analytics.game.worth import allocation
from coshare.analytics.runtime.compiled import Floats, Indices, Ints
from coshare.assessment.game import UNITS, Assessment
from coshare.graph_store.results import Submission

RESERVE_SHARE = 0.1
FEWEST_RESERVES = 5


@dataclass(frozen=True)
class Selection:
    """One optimal selection. It fills every slot that it can, with scores of 0 if need be."""

    assessment: Assessment

    @cached_property
    def holder(self) -> Ints:
        return allocation(self.assessment.game)

    @cached_property
    def _goods(self) -> Indices:
        return np.flatnonzero(self.holder != NOBODY)

    def total(self) -> float:
        game, baseline = self.assessment.game, self.assessment.baseline
        return math.fsum([*game.value[self._goods], *baseline]) / UNITS

    def submissions(self) -> tuple[Submission, ...]:
        return tuple(self._submission(good, self.holder[good]) for good in self._goods)

    def assigned_scores(self) -> Floats:
        """By agent: the products filed under its name. Departments are judged by these."""
        game, goods = self.assessment.game, self._goods
        scores = np.bincount(self.holder[goods], game.value[goods], game.size)
        return (scores + self.assessment.baseline) / UNITS

    def best_submitted_scores(self) -> Floats:
        """By agent: the best it wrote of all that is submitted, under whatever name.

        Committees are judged by these, so that one product can count for several members.
        """
        game = self.assessment.game
        submitted = game.keeping(self.holder[game.edge_good] != NOBODY)
        start, goods = submitted.graph.goods_of
        agent = submitted.edge_agent
        rank = np.arange(goods.size) - start[agent]
        weight = np.clip(self.assessment.expected[agent] - rank, 0, 1)
        scores = np.bincount(agent, weight * game.value[goods], game.size)
        return (scores + self.assessment.baseline) / UNITS

    def reserves(self) -> tuple[Submission, ...]:
        """Each department's best products left over, under the author who has filed fewest."""
        game, department = self.assessment.game, self.assessment.department
        expected = self.assessment.expected
        filed = np.bincount(self.holder[self._goods], minlength=game.size)
        agent, good = game.edge_agent, game.edge_good
        usable = (self.holder[good] == NOBODY) & (expected[agent] > 0) & (game.value[good] > 0)
        agent, good = agent[usable], good[usable]
        wanted = np.maximum(FEWEST_RESERVES, RESERVE_SHARE * np.bincount(department, expected))
        lists: list[dict[int, int]] = [{} for _ in wanted]
        for edge in np.lexsort((agent, filed[agent], good, -game.value[good])):
            chosen = lists[department[agent[edge]]]
            if len(chosen) < wanted[department[agent[edge]]]:
                chosen.setdefault(good[edge], agent[edge])
        return tuple(sorted(self._submission(*pair) for chosen in lists for pair in chosen.items()))

    def _submission(self, good: int, agent: int) -> Submission:
        publication = self.assessment.publications[good]
        return Submission(publication.id, self.assessment.researchers[agent].id, publication.score)
