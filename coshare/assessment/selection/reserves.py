"""Reserves: products that a department can file in place of one that it withdraws."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import islice

import numpy as np

from coshare.analytics.filing.network import ArcBounds
from coshare.analytics.filing.optimum import Filing
from coshare.assessment.game import UNITS, Assessment
from coshare.graph_store.selection import Reserve

RESERVE_SHARE = 0.1
"""A department's reserves as a share of the products that it owes."""
FEWEST_RESERVES = 5
"""The reserves that even a small department gets, if it has so many products left over."""


def reserves_for(assessment: Assessment, filing: Filing, bounds: ArcBounds) -> tuple[Reserve, ...]:
    """Each department's best products left over, each with a filed one that it can replace.

    Any of the swaps can be made, alone or together, with no rule or decision broken. Someone at
    their maximum can replace only a product of their own, so half of each list is offered first
    to those with room, who can also stand in for a colleague.

    `bounds` are those of the decisions alone, so that an approved department keeps its reserves.
    """
    candidates, reserves = _Candidates(assessment, filing, bounds), []
    for department, members in enumerate(assessment.departments.values()):
        owed = assessment.owed(assessment.agents(members))
        wanted = math.ceil(max(FEWEST_RESERVES, RESERVE_SHARE * owed))
        found = list(
            islice(candidates.offers(department, only_with_room=True), math.ceil(wanted / 2))
        )
        found += islice(candidates.offers(department, only_with_room=False), wanted - len(found))
        reserves += sorted(found, key=lambda reserve: (-reserve.score, reserve.publication_id))
    return tuple(reserves)


class _Candidates:
    """The products left over and the filed ones, as edges. Each is offered in one swap only.

    A pinned product is never replaced, and nor is one that fills two slots under one name.
    """

    def __init__(self, assessment: Assessment, filing: Filing, bounds: ArcBounds) -> None:
        self._assessment = assessment
        network, problem = assessment.network, assessment.problem
        weights, value = filing.weights, problem.value[problem.edge_good]
        department, pools = problem.edge_pool, problem.lendable.size
        # What is moved to a department is held by one more member, who only borrows its slots.
        agent = np.where(problem.away, problem.own.size + department, problem.edge_agent)
        self._agent, self._product = agent.tolist(), problem.edge_good.tolist()
        filled = np.bincount(agent, weights, problem.own.size + pools).astype(np.int64)
        self._room = (np.append(assessment.maximum, problem.lendable) - filled).tolist()
        self._borrowed = (filled - np.pad(problem.own, (0, pools))).tolist()
        rank = assessment.class_rank[problem.edge_good]

        filed = np.flatnonzero(weights)
        self._taken = {(self._product[edge], int(department[edge])) for edge in filed.tolist()}
        self._filings = Counter(product for product, _ in self._taken)

        allowed = bounds.upper[network.first_half] > 0
        spare = np.flatnonzero(allowed & (weights == 0) & (value + rank > 0))
        self._spare = defaultdict(list)
        for edge in spare[np.lexsort((filled[agent[spare]], -rank[spare], -value[spare]))].tolist():
            self._spare[department[edge]].append(edge)

        pinned = bounds.lower[network.first_half] + bounds.lower[network.filing][problem.edge_good]
        loose = np.flatnonzero((weights == 1) & (pinned == 0))
        self._own, self._shared = defaultdict(list), defaultdict(list)
        for edge in loose[np.lexsort((-rank[loose], -value[loose]))].tolist():  # the weakest last
            self._own[self._agent[edge]].append(edge)
            self._shared[department[edge]].append(edge)
        self._replaced: set[int] = set()

    def offers(self, department: int, *, only_with_room: bool) -> Iterator[Reserve]:
        """Reserves of a department that have not been offered yet, the best first."""
        problem = self._assessment.problem
        for edge in self._spare[department]:
            agent, product = self._agent[edge], self._product[edge]
            if only_with_room and self._room[agent] <= 0:
                continue
            if (product, department) in self._taken:
                continue
            if self._filings[product] >= problem.most_pools[product]:
                continue
            if (replaced := self._weakest(agent, department)) is not None:
                self._taken.add((product, department))
                self._filings[product] += 1
                yield self._swap(edge, replaced)

    def _weakest(self, agent: int, department: int) -> int | None:
        """The filed edge of least value whose slot this agent can use; their own on a tie."""
        own, shared = self._own[agent], self._shared[department]
        while own and own[-1] in self._replaced:
            own.pop()
        while shared and (
            shared[-1] in self._replaced or self._borrowed[self._agent[shared[-1]]] <= 0
        ):
            shared.pop()
        options = own[-1:] + (shared[-1:] if self._room[agent] > 0 else [])
        return min(options, key=self._merit, default=None)

    def _merit(self, edge: int) -> tuple[float, int]:
        """The key by which an edge's product is better than another's."""
        product = self._product[edge]
        return self._assessment.problem.value[product], self._assessment.class_rank[product]

    def _swap(self, edge: int, replaced: int) -> Reserve:
        """Record that one edge stands in for another, and return that as a reserve."""
        self._replaced.add(replaced)
        if self._agent[edge] != self._agent[replaced]:
            self._room[self._agent[edge]] -= 1
            self._borrowed[self._agent[replaced]] -= 1
        assessment, value = self._assessment, self._assessment.problem.value
        new, old = assessment.authorship(edge), assessment.authorship(replaced)
        return Reserve(
            publication_id=new.publication_id,
            researcher_id=new.researcher_id,
            score=assessment.publications[self._product[edge]].score,
            replaces=old.publication_id,
            replaces_researcher_id=old.researcher_id,
            cost=float(value[self._product[replaced]] - value[self._product[edge]]) / UNITS,
        )
