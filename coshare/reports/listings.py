"""The people and the products that a page lists, looked up in stored results."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from coshare.assessment.membership import Members, gather
from coshare.assessment.moves import Placement
from coshare.graph_store.model import Publication, Researcher
from coshare.graph_store.results import ResearcherResult, Results
from coshare.graph_store.selection import LeftOut, Reserve, SelectedProduct, SelectionAdvice


class ResearcherRow(NamedTuple):
    """A researcher with their results, under the names that the templates use."""

    researcher: Researcher
    result: ResearcherResult

    @property
    def label(self) -> str:
        return self.researcher.name or self.researcher.id

    @property
    def publications(self) -> int:
        return self.result.publications

    @property
    def filed(self) -> int:
        return self.result.slots_filled

    @property
    def unfilled(self) -> int:
        return self.result.slots_empty

    @property
    def fractional(self) -> float:
        return self.result.fractional


@dataclass(slots=True)
class Product:
    """A publication with the people that a list names beside it."""

    publication: Publication
    people: list[ResearcherRow]
    weight: int = 1
    pinned: bool = False
    also_filed_by: tuple[str, ...] = ()
    """The other departments that file it."""
    replaces: Publication | None = None
    """For a reserve or a product left out, the filed one that would make way for it."""
    replaces_under: ResearcherRow | None = None
    cost: float | None = None
    """The points lost by filing it."""
    reason: str | None = None
    """Why it is left out."""
    moved_from: str | None = None
    """The department of the person beside it, if the office has moved it from there."""
    moved_to: str | None = None
    """The department that it was moved to, in a list of the one that it has left."""

    def __iter__(self) -> Iterator[Publication | list[ResearcherRow]]:
        """Users' templates unpack a row as `publication, people`."""
        return iter((self.publication, self.people))


@dataclass(slots=True, kw_only=True)
class RepeatedProduct(Product):
    """A product that a committee counts more often than it is filed."""

    counts: list[float]
    """How often it counts for each of `people`: 0.5 in half a slot, 2 with double weight."""
    filed: int
    """The slots that it fills in the whole institution."""

    @property
    def excess(self) -> float:
        """The points that this product adds to the committee's `counted_twice`."""
        return self.publication.score * (sum(self.counts) - self.filed)


class Listings:
    """The lists of people and products on the pages of one run. It only looks them up."""

    def __init__(self, results: Results) -> None:
        self._results, self._advice = results, results.advice or SelectionAdvice()
        self._publications, researchers = results.dataset.publications, results.dataset.researchers
        self._placement = Placement.advised(results.dataset, results.advice)
        self.people = {
            key: ResearcherRow(researchers[key], result)
            for key, result in sorted(results.researchers.items())
        }
        self.points_away = self._placement.points_away(results.filing)
        """By researcher id: what other departments file under that name, after a move."""

    def ranked(self, members: Collection[str]) -> list[ResearcherRow]:
        """These people, the highest value first."""
        people = [self.people[key] for key in sorted(members)]
        return sorted(people, key=lambda person: -round(person.result.value.shapley, 9))

    def selection(self, department: str) -> list[Product]:
        """The products that a department's official score rests on, the best first."""
        return _best_first(
            Product(
                self._publications[row.publication_id],
                [self.people[row.researcher_id]],
                row.weight,
                pinned=row.publication_id in self._pinned,
                also_filed_by=self._other_departments(row),
                moved_from=self._origin(row),
            )
            for row in self._filed_in.get(department, ())
        )

    def reserves(self, department: str) -> list[Product]:
        """The products that a department holds in reserve, the best first."""
        if self._results.advice is None:  # release 1.0 did not say what a reserve replaces
            return _best_first(
                Product(self._publications[row.publication_id], [self.people[row.researcher_id]])
                for row in self._results.reserves
                if self._department(row) == department
            )
        return _best_first(
            Product(
                self._publications[row.publication_id],
                [self.people[row.researcher_id]],
                replaces=self._publications[row.replaces],
                replaces_under=self.people[row.replaces_researcher_id],
                cost=row.cost,
                moved_from=self._origin(row),
            )
            for row in self._advice.reserves
            if self._department(row) == department
        )

    def moved_away(self, members: Collection[str]) -> list[Product]:
        """What these people wrote and the office has moved to another department, best first."""
        authors = gather((item, key) for key in members for item in self._away.get(key, ()))
        return _best_first(
            Product(
                self._publications[item],
                [self.people[key] for key in sorted(keys)],
                self._slots[item],
                moved_to=self._placement.moves[item],
            )
            for item, keys in authors.items()
        )

    def left_out(self, members: Collection[str], most: int) -> list[Product]:
        """The best products of these people that would score, but are filed nowhere.

        Those moved away are not among them. The product that one would displace is named only if
        it is filed under one of them.
        """
        authors = gather((item, key) for key in members for item in self._unfiled.get(key, ()))
        rows = sorted((self._left_out[item] for item in authors), key=self._most_missed)
        own = {row.publication_id for key in members for row in self._filed.get(key, ())}
        return [
            Product(
                self._publications[row.publication_id],
                [self.people[key] for key in sorted(authors[row.publication_id])],
                replaces=self._publications[row.displaces] if row.displaces in own else None,
                cost=row.cost,
                reason=row.reason,
            )
            for row in rows[:most]
        ]

    def repeated(self, committee: str) -> list[RepeatedProduct]:
        """The products that the committee rule counts more than once, with whom it counts for."""
        counts: dict[str, dict[str, float]] = defaultdict(dict)
        for row in sorted(row for row in self._results.repeats if row.committee == committee):
            counts[row.publication_id][row.researcher_id] = row.weight
        return [
            RepeatedProduct(
                self._publications[item],
                [self.people[key] for key in members],
                counts=list(members.values()),
                filed=self._slots[item],
            )
            for item, members in counts.items()
        ]

    def _most_missed(self, row: LeftOut) -> tuple[float, float, str]:
        return -self._publications[row.publication_id].score, row.cost or 0.0, row.publication_id

    def _other_departments(self, row: SelectedProduct) -> tuple[str, ...]:
        if departments := self._filed_by.get(row.publication_id):
            return tuple(sorted(departments - {self._department(row)}))
        return ()

    def _department(self, row: SelectedProduct | Reserve) -> str:
        return self._placement.department(row.publication_id, row.researcher_id)

    def _origin(self, row: SelectedProduct | Reserve) -> str | None:
        """The department that a product was moved out of, or None if it was not."""
        is_away = self._placement.is_away(row.publication_id, row.researcher_id)
        return self._placement.home(row.researcher_id) if is_away else None

    @cached_property
    def _away(self) -> Members:
        """The ids of the products that are moved out of an author's department, by author."""
        links = self._results.dataset.authorships if self._placement.moves else ()
        return gather((key, item) for key, item in links if self._placement.is_away(item, key))

    @cached_property
    def _filed_in(self) -> dict[str, list[SelectedProduct]]:
        rows = defaultdict(list)
        for row in self._results.filing:
            rows[self._department(row)].append(row)
        return rows

    @cached_property
    def _filed(self) -> dict[str, list[SelectedProduct]]:
        rows = defaultdict(list)
        for row in self._results.filing:
            rows[row.researcher_id].append(row)
        return rows

    @cached_property
    def _slots(self) -> Counter[str]:
        """How many slots each product fills."""
        return Counter(
            row.publication_id for row in self._results.filing for _ in range(row.weight)
        )

    @cached_property
    def _filed_by(self) -> Members:
        """The departments of each product that is filed more than once."""
        times = Counter(row.publication_id for row in self._results.filing)
        repeated = (row for row in self._results.filing if times[row.publication_id] > 1)
        return gather((row.publication_id, self._department(row)) for row in repeated)

    @cached_property
    def _pinned(self) -> set[str]:
        """The ids of the pinned products. Beside a `filed` table, a pin has decided nothing."""
        applied = (entry.decision for entry in self._advice.decisions if entry.status == "applied")
        pinned = {decision.publication_id for decision in applied if decision.decision == "pin"}
        return set() if self._results.dataset.office.filed else pinned

    @cached_property
    def _left_out(self) -> dict[str, LeftOut]:
        """The products that would score and are filed nowhere, by id."""
        rows = {row.publication_id: row for row in self._advice.left_out}
        return {item: row for item, row in rows.items() if self._publications[item].score > 0}

    @cached_property
    def _unfiled(self) -> Members:
        """The ids of the products that are filed nowhere, by author."""
        links = self._results.dataset.authorships
        unfiled = (link for link in links if link.publication_id in self._left_out)
        return gather(
            (key, item) for key, item in unfiled if not self._placement.is_away(item, key)
        )


def _best_first(products: Iterable[Product]) -> list[Product]:
    return sorted(
        products,
        key=lambda row: (-row.publication.score, row.publication.id, row.people[0].researcher.id),
    )
