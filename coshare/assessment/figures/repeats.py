"""The products that the rule for PhD committees counts more often than they are filed."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection

from coshare.assessment.game import Assessment
from coshare.assessment.membership import gather
from coshare.graph_store.results import Repeat
from coshare.graph_store.selection import SelectedProduct


class DoubleCounting:
    """Names the products behind `Official.committee_scores`, which leaves ties open.

    A member counts as many places as are expected of them: with 2.5, the third by half.
    """

    def __init__(self, assessment: Assessment, filing: Collection[SelectedProduct]) -> None:
        self._assessment, self._publications = assessment, assessment.dataset.publications
        self._filed: Counter[str] = Counter()
        for row in filing:
            self._filed[row.publication_id] += row.weight
        seated = {seat.researcher_id for seat in assessment.dataset.seats}
        self._own = gather((key, item) for item, key, *_ in filing if key in seated)
        self._written = gather(
            (key, item)
            for key, item in assessment.authorships
            if key in seated and item in self._filed
        )

    def of(self, committee: str, members: Collection[str]) -> tuple[float, list[Repeat]]:
        """The points that a committee counts beyond those filed, and a `Repeat` for each case."""
        excess, repeats = [], []
        for item, weights in sorted(self._counted(members).items()):
            beyond = round(sum(weights.values()) - self._filed[item], 9)
            if (points := self._publications[item].score * beyond) > 0:
                excess.append(points)
                repeats += [Repeat(committee, item, *counted) for counted in weights.items()]
        return math.fsum(excess), repeats

    def _counted(self, members: Collection[str]) -> dict[str, dict[str, float]]:
        """By product, how many times it counts for each member.

        Among products of equal score a member takes their own first, and then one that no
        other member has, so that a mere tie is not reported as double counting.
        """
        assessment = self._assessment
        counted: dict[str, dict[str, float]] = defaultdict(dict)
        claimed = {item for key in members for item in self._own.get(key, ())}
        for key in sorted(members):
            own, room = self._own.get(key, ()), float(assessment.expected[assessment.agent[key]])
            choices = sorted(
                (-self._publications[item].score, item not in own, item in claimed, item)
                for item in self._written.get(key, ())
            )
            for *_, item in choices:
                if room <= 0:
                    break
                halves = assessment.problem.halves[assessment.product[item]]
                counted[item][key] = float(min(halves, self._filed[item], room))
                room -= counted[item][key]
                claimed.add(item)
        return counted
