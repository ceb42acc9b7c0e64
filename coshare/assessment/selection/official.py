"""The scores that the official rules read off a filing, and how far they depend on ties."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from coshare.analytics.filing.optimum import Filing
from coshare.analytics.filing.ranges import Ties
from coshare.analytics.runtime.compiled import Floats, Indices, Mask
from coshare.assessment.game import UNITS, Assessment, to_units
from coshare.assessment.selection.rows import filled_slots, lent_slots, moved_in, rows_of, weighed
from coshare.graph_store.selection import SelectedProduct


class Official:
    """The official scores of the `filed` table if there is one, and otherwise of the selection.

    A person's is what is filed under their name, and a department's is the sum of its people's.
    Equally good selections can divide one total very differently, hence the ranges.
    """

    def __init__(self, assessment: Assessment, filing: Filing) -> None:
        self._assessment, self._filing = assessment, filing
        filed = assessment.dataset.office.filed
        self.is_filed = bool(filed)
        self.submissions = (
            weighed(assessment, filed) if filed else rows_of(assessment, filing.weights)
        )

    @cached_property
    def own_scores(self) -> Floats:
        """By agent: what its own department files under its name."""
        return official_scores(self._assessment, self.submissions)

    @cached_property
    def scores(self) -> Floats:
        """By agent: all that is filed under its name, even where a move has taken it."""
        away = self._assessment.placement.points_away(self.submissions)
        points: Floats = np.array([away.get(key, 0.0) for key in self._assessment.agent])
        return self.own_scores + points

    @property
    def total(self) -> float:
        return official_total(self._assessment, self.submissions)

    @cached_property
    def committee_scores(self) -> Floats:
        """By agent: the best that it wrote of all that is filed, under whatever name.

        Committees are judged by these, so one product can count for several members.

        That is the rule of the VQR 2011-2014. Where 2.5 are expected, the third counts by half.
        """
        assessment, problem = self._assessment, self._assessment.problem
        products = np.array([assessment.product[row[0]] for row in self.submissions], np.int64)
        filed = np.bincount(products, [row.weight for row in self.submissions], problem.value.size)
        counts = np.minimum(filed, problem.halves)
        return np.array(
            [
                self._best_of(agent, problem.value[written], counts[written])
                for agent, written in enumerate(self._written)
            ]
        )

    def ranges(self, groups: Sequence[Indices]) -> Floats:
        """The lowest and highest sum of `scores` of each set of agents, over all best selections.

        Those are the selections of the greatest score that obey the decisions: preferences and the
        previous selection are set aside. With a `filed` table each range is a point.
        """
        agent = self._assessment.problem.edge_agent
        sums = [self.scores[members].sum() for members in groups]
        return self._ranges(groups, sums, (np.isin(agent, members) for members in groups))

    def department_ranges(self) -> Floats:
        """The `ranges` of the departments, with each moved product where it was moved to."""
        problem, pools = self._assessment.problem, range(len(self._assessment.departments))
        groups = [np.flatnonzero(problem.pool == pool) for pool in pools]
        gained = moved_in(self._assessment, self.submissions)[1]
        sums = [self.own_scores[groups[pool]].sum() + gained[pool] for pool in pools]
        return self._ranges(groups, sums, (problem.edge_pool == pool for pool in pools))

    def _ranges(
        self, groups: Sequence[Indices], sums: Sequence[float], credited: Iterable[Mask]
    ) -> Floats:
        """The ranges around these present `sums`, given the edges that score for each group."""
        ranges = np.array([[points] * 2 for points in sums]).reshape(-1, 2)
        if self.is_filed:
            return ranges.round(9)
        assessment, network = self._assessment, self._assessment.network
        problem, ties = assessment.problem, Ties(self._filing)
        flow = network.flow_of(self._filing.weights)
        half_score = (problem.value - assessment.penalty)[problem.edge_good[network.half_edge]]
        shares = _pool_shares(assessment)
        for index, (members, edges) in enumerate(zip(groups, credited, strict=True)):
            halves = np.flatnonzero(edges[network.half_edge])
            pools = np.bincount(problem.pool[members], shares[members], network.lend.size)
            arcs = np.concatenate((network.half[halves], network.own[members], network.lend))
            avoided = assessment.penalty * np.append(np.ones(members.size), pools)
            weights = np.append(half_score[halves], avoided)
            ranges[index] += (np.array(ties.range_of(arcs, weights)) - weights @ flow[arcs]) / UNITS
        return ranges.round(9)

    def committee_ranges(self, groups: Sequence[Indices]) -> Floats:
        """Bounds on each set's sum of `committee_scores`, over all best selections.

        They add up the members' own extremes, which one selection need not reach together.
        """
        extremes = np.column_stack((self.committee_scores, self.committee_scores))
        if not self.is_filed:
            ties = Ties(self._filing)
            for agent in {int(agent) for members in groups for agent in members}:
                extremes[agent] = self._committee_extremes(agent, ties)
        return (
            np.array([extremes[members].sum(axis=0) for members in groups]).reshape(-1, 2).round(9)
        )

    def _committee_extremes(self, agent: int, ties: Ties) -> tuple[float, float]:
        """The least and the most of an agent's `committee_scores`, over all best selections.

        Ties trade products of equal value only, so one flow is extreme at every value at once. A
        flow counts a product for each department that files it, and a committee only once. So where
        such a product is not settled, these are outer bounds.
        """
        network, problem = self._assessment.network, self._assessment.problem
        products, filers = self._written[agent], self._assessment.most_filers
        arcs = network.filing[products]
        value, halves = problem.value[products], problem.halves[products]
        least, most = ties.extreme_flows(arcs, value)
        fewest, greatest = np.minimum(least, halves), np.minimum(most, halves)
        shared = ties.free[arcs] & (filers[products] > 1)
        for level in np.unique(value[shared]):
            tied = np.flatnonzero(ties.free[arcs] & (value == level))
            fewest[tied] = greatest[tied] = 0
            fewest[tied[0]] = math.ceil(least[tied].sum() / filers[products[tied]].max())
            greatest[tied[0]] = min(most[tied].sum(), halves[tied].sum())
        return self._best_of(agent, value, fewest), self._best_of(agent, value, greatest)

    @cached_property
    def _written(self) -> list[Indices]:
        """By agent: its eligible products, the best first."""
        problem, eligible = self._assessment.problem, self._assessment.unsteered
        agent, product = problem.edge_agent[eligible], problem.edge_good[eligible]
        ends = np.cumsum(np.bincount(agent, minlength=problem.own.size))
        return np.split(product[np.lexsort((-problem.value[product], agent))], ends)[:-1]

    def _best_of(self, agent: int, values: Floats, counts: Indices | Floats) -> float:
        """The points of as many of these values, best first, as are expected of an agent."""
        expected = self._assessment.expected[agent]
        taken = np.clip(expected - (np.cumsum(counts) - counts), 0, counts)
        return float(taken @ values - self._assessment.penalty * expected) / UNITS


def official_total(assessment: Assessment, rows: Sequence[SelectedProduct]) -> float:
    """The institution's score: that of its people, and that of the moved products."""
    return round(math.fsum((*official_scores(assessment, rows), *moved_in(assessment, rows)[1])), 9)


def official_scores(assessment: Assessment, rows: Sequence[SelectedProduct]) -> Floats:
    """By agent: its points in its own department, less the penalty for the slots that stay empty.

    A person bears their own empty slots, and those of their pool in proportion to their share.
    """
    problem = assessment.problem
    filled, points = filled_slots(assessment, rows)
    unlent = np.maximum(0, problem.lendable - lent_slots(assessment, rows, filled))[problem.pool]
    empty = np.maximum(0, problem.own - filled) + unlent * _pool_shares(assessment)
    units = np.array([to_units(score) for score in points.tolist()])
    scores: Floats = (units - assessment.penalty * empty) / UNITS
    return scores


def _pool_shares(assessment: Assessment) -> Floats:
    """By agent: its part of what its department is expected to file."""
    expected, department = assessment.expected, assessment.department
    totals = np.bincount(department, expected)[department]
    shares: Floats = np.divide(expected, totals, out=np.zeros_like(expected), where=totals > 0)
    return shares
