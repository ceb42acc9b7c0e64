"""A run seen through its publications: who wrote, who files, and whom other rules would credit."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from coshare.assessment.membership import Members, gather
from coshare.assessment.rules.model import Rules
from coshare.graph_store.model import Publication, Researcher
from coshare.graph_store.results import ResearcherResult, Results, Submission


@dataclass(frozen=True)
class Person:
    """One researcher's row."""

    researcher: Researcher
    result: ResearcherResult
    publications: int
    filed: int
    """Products submitted under this name."""
    unfilled: int
    """Slots of this person's own that stay empty. A pool's slots are nobody's own."""
    fractional: float
    """Each submitted product divided equally among its assessed authors."""

    @property
    def label(self) -> str:
        return self.researcher.name or self.researcher.id


class Product(NamedTuple):
    """A publication with the people that a list names beside it."""

    publication: Publication
    people: list[Person]


class Credit:
    def __init__(self, results: Results, rules: Rules) -> None:
        self._results, self._rules = results, rules
        self._publications = results.dataset.publications
        self._written = gather(results.dataset.authorships)
        self._filed = _by_researcher(results.selection)
        self._reserved = _by_researcher(results.reserves)
        self._submitted = {item.publication_id for item in results.selection}
        shares = self._equal_shares()
        self.people = {key: self._person(key, shares[key]) for key in sorted(results.researchers)}

    def ranked(self, members: Collection[str]) -> list[Person]:
        """These people, the highest value first."""
        people = [self.people[key] for key in sorted(members)]
        return sorted(people, key=lambda person: -round(person.result.value.shapley, 9))

    def selection(self, members: Collection[str]) -> list[Product]:
        """The products submitted under these people, the best first."""
        return self._products(self._filed, members)

    def reserves(self, members: Collection[str]) -> list[Product]:
        """The products held in reserve under these people, the best first."""
        return self._products(self._reserved, members)

    def repeated(self, members: Collection[str]) -> list[Product]:
        """The products that the committee rule counts more than once, with whom it counts for."""
        return [
            Product(self._publications[item], [self.people[key] for key in weights])
            for item, weights in sorted(self._counted(members).items())
            if self._excess(item, weights) > 0
        ]

    def counted_twice(self, members: Collection[str]) -> float:
        """The points that the committee rule gives beyond each product's score once."""
        return math.fsum(self._excess(*counted) for counted in self._counted(members).items())

    def _products(self, held: Members, members: Collection[str]) -> list[Product]:
        theirs = sorted(
            (-self._publications[item].score, item, key)
            for key in members
            for item in held.get(key, ())
        )
        return [Product(self._publications[item], [self.people[key]]) for _, item, key in theirs]

    def _excess(self, item: str, weights: Mapping[str, float]) -> float:
        return self._publications[item].score * max(0.0, round(sum(weights.values()) - 1, 9))

    def _counted(self, members: Collection[str]) -> dict[str, dict[str, float]]:
        """By product, how much it counts for each member: with 2.5 expected, the third by half.

        Among products of equal score a member takes their own first, and then one that no
        other member has, so that a mere tie is not reported as double counting.
        """
        counted: dict[str, dict[str, float]] = defaultdict(dict)
        claimed = {item for key in members for item in self._filed.get(key, ())}
        for key in sorted(members):
            own, expected = self._filed.get(key, ()), self._results.researchers[key].expected
            choices = sorted(
                (-self._publications[item].score, item not in own, item in claimed, item)
                for item in self._written.get(key, frozenset()) & self._submitted
            )
            for place, (*_, item) in enumerate(choices[: math.ceil(expected)]):
                counted[item][key] = min(1.0, expected - place)
                claimed.add(item)
        return counted

    def _equal_shares(self) -> dict[str, list[float]]:
        results = self._results
        authors = gather(
            (item, key)
            for key, item in results.dataset.authorships
            if item in self._submitted and results.researchers[key].expected > 0
        )
        shares = defaultdict(list)
        for item, keys in authors.items():
            # A submitted product also averts a penalty, and its authors share that too.
            worth = self._publications[item].score + self._rules.missing_penalty
            for key in keys:
                shares[key].append(worth / len(keys))
        return shares

    def _person(self, key: str, shares: list[float]) -> Person:
        result, pool = self._results.researchers[key], self._rules.pool
        filed = len(self._filed.get(key, ()))
        own_slots = math.ceil(result.expected)
        if pool:
            own_slots = min(own_slots, pool.minimum)
        return Person(
            researcher=self._results.dataset.researchers[key],
            result=result,
            publications=len(self._written.get(key, ())),
            filed=filed,
            unfilled=max(0, own_slots - filed),
            fractional=math.fsum(shares) - result.expected * self._rules.missing_penalty,
        )


def _by_researcher(submissions: Iterable[Submission]) -> Members:
    return gather((item.researcher_id, item.publication_id) for item in submissions)
